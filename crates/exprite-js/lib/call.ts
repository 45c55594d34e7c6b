// One call into a module, and what the module asks of JavaScript during it.

import { Encoder, type Reference, encodeString, isPresent, start } from "./encoder";
import { type Description, exception } from "./errors";
import type { Instance, Module } from "./native";

/** A caller's function may start another call, and each takes a good part of the stack. */
const MOST_NESTED_CALLS = 32;

/** A value as `src/reply.rs` writes it: whether it is tagged, and its JSON. */
export type Reply = [boolean, unknown];
export type Failure = Description | { thrown: number };

const calls: Call[] = [];

export class Call extends Encoder {
  /** Whether code of the caller's may have run: a function, or a getter. */
  hasCalledBack = false;
  /** The first value that could not be converted. A rule set must not pass over it. */
  #refusal: { error: unknown } | undefined;

  /**
   * @param functions Those that the engine and the program refer to.
   * @param template Gives what an error's `location` is in.
   */
  constructor(
    functions: readonly Reference[],
    private readonly template?: () => unknown,
  ) {
    super(functions.slice());
  }

  /** The parsed answer of `work`. Nothing in it may throw, but for the module. */
  into<T>(module: Module, work: (instance: Instance) => string): T {
    if (calls.length >= MOST_NESTED_CALLS) {
      throw new RangeError(`more than ${MOST_NESTED_CALLS} runs were started within each other`);
    }
    const instance = module.instance;
    let answer: string;
    calls.push(this);
    try {
      answer = work(instance);
    } catch (thrown) {
      calls.length--;
      if (typeof thrown === "string") {
        throw this.#refusal ? this.#refusal.error : this.exception(JSON.parse(thrown) as Failure);
      }
      module.discard(instance);
      const message = `the engine ran out of stack or memory: ${String(thrown)}`;
      throw Object.assign(exception({ kind: "limit", reason: "limit", message }), { cause: thrown });
    }
    calls.length--;
    if (this.#refusal) throw this.#refusal.error;
    return JSON.parse(answer) as T;
  }

  exception(failure: Failure): unknown {
    if ("thrown" in failure) return this.references[failure.thrown]?.target;
    return exception(failure, failure.pointer ? this.template?.() : undefined);
  }

  value([isTagged, json]: Reply): unknown {
    return isTagged ? this.#untagged(json) : json;
  }

  #untagged(json: unknown): unknown {
    if (typeof json !== "object" || json === null) return json;
    if (!Array.isArray(json)) {
      return Object.fromEntries(Object.entries(json).map(([key, field]) => [key, this.#untagged(field)]));
    }
    const [tag, content] = json as [string, string | unknown[]];
    if (typeof content !== "string") return content.map((item) => this.#untagged(item));
    if (tag !== "function") return tag === "integer" && this.hasBigInt ? BigInt(content) : Number(content);
    const own = this.references.find(({ name }) => name === content);
    if (own === undefined) throw new TypeError("a built-in function cannot be handed to JavaScript");
    return own.target;
  }

  /** The message for an exception, which the module hands back if that ends the run. */
  thrown(error: unknown): string {
    return `!${this.references.push({ target: error, trail: start("") }) - 1}`;
  }

  refuse(error: unknown): string {
    this.#refusal ??= { error };
    return this.thrown(error);
  }
}

function current(position: number): [Call, Reference] {
  const call = calls[calls.length - 1];
  const reference = call?.references[position];
  if (call === undefined || reference === undefined) throw new Error("the reference is stale");
  call.hasCalledBack = true;
  return [call, reference];
}

/** What `src/host.rs` imports. No exception of a caller's may pass through the module. */
export const host = {
  field(object: number, name: string): string {
    const [call, { target, trail }] = current(object);
    try {
      const record = target as Record<string, unknown>;
      return Object.hasOwn(record, name) ? call.lazily(record[name], trail, name) : "";
    } catch (error) {
      return call.refuse(error);
    }
  },

  keys(object: number): string {
    const [call, { target }] = current(object);
    try {
      const keys = Object.keys(target as object).filter((key) => isPresent(target as object, key));
      return keys.map(encodeString).join("");
    } catch (error) {
      call.refuse(error);
      return "";
    }
  },

  // Unlike `keys`, this reads no property, so no getter runs.
  suggestions(object: number): string {
    try {
      return Object.keys(current(object)[1].target as object).map(encodeString).join("");
    } catch {
      return "";
    }
  },

  call(callee: number, list: string): string {
    const [call, { target, name }] = current(callee);
    try {
      const values = (JSON.parse(list) as Reply[]).map((reply) => call.value(reply));
      const result = (target as (...values: unknown[]) => unknown)(...values);
      return call.lazily(result, undefined, `${name ?? ""}(…)`);
    } catch (error) {
      return call.thrown(error);
    }
  },

  now: (): number => new Date().getTime(),
  random: (): number => Math.random(),
};

export type Host = typeof host;
