// One instance of a WebAssembly module, and the objects that it keeps for JavaScript.

import { type Host, host } from "./call";

/** What `src` exports. Each gives JSON text, or throws that of an error. */
export interface Exports {
  makeEngine(handle: number, dialect: string, options: string): string;
  makeProgram(handle: number, engine: number, recipe: string): string;
  makeRuleSet(handle: number, engine: number, recipes: string): string;
  release(handle: number): void;
  names(engine: number): string;
  check(engine: number, isExpression: boolean, source: string): string;
  run(program: number, variables: string): string;
  explain(program: number, variables: string): string;
  describe(program: number, property: string): string;
  judge(rules: number, question: string, event: string): string;
  screens(): string;
  openDocuments(file: string, datasources: string, options: string, inflates: boolean): string;
}

/** A script that `scripts/build.mjs` writes. */
export interface Embedded {
  bytes: string;
  link(host: Host): Exports & { initSync(from: { module: object }): unknown };
}

declare const WebAssembly: { Module: new (bytes: Uint8Array) => object };

/** Must agree with `scripts/build.mjs`. */
const BYTE_SHIFT = 40;
/** How much source the kept objects may have together, in characters. */
const MOST_WEIGHT = 4 << 20;
/** What an object weighs besides its source. */
const BASE_WEIGHT = 128;

/**
 * An object in a module's memory, and how to build it. Finalizers run too late to bound that memory,
 * so an instance releases what was not used lately, and it is built again when it is needed.
 */
export class Kept {
  handle = 0;
  instance: Instance | undefined;
  isRecent = false;
  readonly weight: number;

  constructor(
    sourceLength: number,
    readonly build: (instance: Instance, handle: number) => void,
  ) {
    this.weight = BASE_WEIGHT + sourceLength;
  }
}

export class Instance {
  readonly #kept = new Set<Kept>();
  #weight = 0;
  readonly #freeHandles: number[] = [];
  #handleCount = 0;

  constructor(readonly exports: Exports) {}

  /** The handle of `object`, which holds until the next call of this method. */
  handleOf(object: Kept): number {
    if (object.instance === this) {
      object.isRecent = true;
      return object.handle;
    }
    const handle = this.#freeHandles.pop() ?? this.#handleCount++;
    try {
      object.build(this, handle);
    } catch (error) {
      this.#freeHandles.push(handle);
      throw error;
    }
    this.#makeRoom(object.weight);
    object.handle = handle;
    object.instance = this;
    this.#kept.add(object);
    this.#weight += object.weight;
    return handle;
  }

  release(object: Kept): void {
    if (this.#kept.delete(object)) {
      this.exports.release(object.handle);
      this.#freeHandles.push(object.handle);
      this.#weight -= object.weight;
      if (object.instance === this) object.instance = undefined;
    }
  }

  /** Frees an eighth at a time, as finding the oldest of a set takes longer with each removal. */
  #makeRoom(weight: number): void {
    if (this.#weight + weight <= MOST_WEIGHT) return;
    for (const oldest of this.#kept) {
      if (this.#weight + weight <= MOST_WEIGHT - MOST_WEIGHT / 8) return;
      if (oldest.isRecent) {
        oldest.isRecent = false;
        this.#kept.delete(oldest);
        this.#kept.add(oldest);
      } else {
        this.release(oldest);
      }
    }
  }
}

/** A module, which is compiled when it is first used. */
export class Module {
  #compiled: object | undefined;
  #instance: Instance | undefined;

  constructor(private readonly embedded: Embedded) {}

  get instance(): Instance {
    if (this.#instance === undefined) {
      const exports = this.embedded.link(host);
      exports.initSync({ module: (this.#compiled ??= this.#compile()) });
      this.#instance = new Instance(exports);
    }
    return this.#instance;
  }

  /** Gives up an instance that has trapped, so that the next call starts afresh. */
  discard(instance: Instance): void {
    if (this.#instance === instance) this.#instance = undefined;
  }

  #compile(): object {
    const text = this.embedded.bytes;
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at) - BYTE_SHIFT;
    return new WebAssembly.Module(bytes);
  }
}
