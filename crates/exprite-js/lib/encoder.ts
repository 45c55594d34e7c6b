// Writing a caller's values as the messages that `src/message.rs` reads.

import { type JSONTemplateError, exception } from "./errors";

/** The engine's default, and the most that the stack of a WebAssembly call has room for. */
export const MOST_DEPTH = 256;
/** Data may share its parts, and so be far larger than it looks. */
const MOST_CHARACTERS = 64 << 20;
const MOST_VALUES = 4 << 20;

/** The way to a value, for messages and for the depth limit. */
export interface Trail {
  parent: Trail | undefined;
  step: string | number;
  depth: number;
}

/** An object, a function or an exception that the module refers to by its position. */
export interface Reference {
  target: unknown;
  trail: Trail;
  /** For a function, the name that no other has in this call. */
  name?: string;
}

export function start(name: string): Trail {
  return { parent: undefined, step: name, depth: 0 };
}

function printed({ parent, step }: Trail): string {
  if (parent === undefined) return String(step);
  const isName = typeof step === "string" && /^[a-zA-Z_$][\w$]*$/.test(step);
  return printed(parent) + (isName ? `.${step}` : `[${JSON.stringify(step)}]`);
}

function pastLimit(message: string): JSONTemplateError {
  return exception({ kind: "limit", reason: "limit", message });
}

export function encodeString(text: string): string {
  return "s" + text.length + ";" + text;
}

/** Whether the own enumerable properties of `value` are all that there is to it. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  return (
    Object.getPrototypeOf(value) === Object.prototype ||
    Object.prototype.toString.call(value) === "[object Object]"
  );
}

export class Encoder {
  /** Whether a `BigInt` was read, so that long integers go back as such. */
  hasBigInt = false;
  #text = "";
  /** How many values this call has converted. */
  #count = 0;
  /** The position of each function, by its name. */
  #functions: Map<string, number> | undefined;

  constructor(readonly references: Reference[]) {}

  /** `value` with all that is in it. */
  whole(value: unknown, name: string): string {
    return this.#message(value, undefined, name, false);
  }

  /** `value`, with references in place of its objects. It is empty for `undefined`. */
  lazily(value: unknown, parent: Trail | undefined, step: string): string {
    return value === undefined ? "" : this.#message(value, parent, step, true);
  }

  #message(value: unknown, parent: Trail | undefined, step: string, isLazy: boolean): string {
    this.#text = "";
    this.#add(value, parent, step, isLazy);
    return this.#text;
  }

  #add(value: unknown, parent: Trail | undefined, step: string | number, isLazy: boolean): void {
    if (++this.#count > MOST_VALUES || this.#text.length > MOST_CHARACTERS) {
      throw pastLimit(`the data has over ${MOST_VALUES} values or ${MOST_CHARACTERS} characters`);
    }
    if (typeof value === "string") {
      this.#text += encodeString(value);
    } else if (typeof value === "number") {
      this.#text += Object.is(value, -0) ? "d-0;" : "d" + value + ";";
    } else if (typeof value === "boolean") {
      this.#text += value ? "t" : "f";
    } else if (value === null || value === undefined) {
      this.#text += "n";
    } else {
      this.#addOther(value, { parent, step, depth: parent ? parent.depth + 1 : 0 }, isLazy);
    }
  }

  #addOther(value: unknown, trail: Trail, isLazy: boolean): void {
    if (trail.depth >= MOST_DEPTH) {
      const place = printed(trail).slice(0, 60);
      throw pastLimit(`${place}… holds itself, or nests deeper than ${MOST_DEPTH} levels`);
    }
    if (Array.isArray(value)) {
      this.#text += "[";
      for (let at = 0; at < value.length; at++) this.#add(value[at], trail, at, isLazy);
      this.#text += "]";
    } else if (isRecord(value)) {
      this.#addRecord(value, trail, isLazy);
    } else if (typeof value === "function") {
      this.#addFunction(value, trail);
    } else if (typeof value === "bigint" && value >= -(2n ** 63n) && value < 2n ** 64n) {
      this.hasBigInt = true;
      this.#text += "i" + value + ";";
    } else {
      const type = Object.prototype.toString.call(value).slice(8, -1);
      const time = type === "Date" ? (value as Date).toJSON() : null;
      if (time === null) {
        const what = { Date: "an invalid Date", BigInt: "a BigInt of over 64 bits" }[type];
        throw new TypeError(`${printed(trail)} is ${what ?? `a ${type}`}, which no expression can read`);
      }
      this.#text += encodeString(time);
    }
  }

  #addRecord(record: Record<string, unknown>, trail: Trail, isLazy: boolean): void {
    if (isLazy) {
      // A lazy object is always truthy, and an empty one must not be.
      this.#text += isEmpty(record)
        ? "{}"
        : "o" + (this.references.push({ target: record, trail }) - 1) + ";";
      return;
    }
    this.#text += "{";
    for (const key of Object.keys(record)) {
      const field = record[key];
      if (field !== undefined) {
        this.#text += encodeString(key);
        this.#add(field, trail, key, false);
      }
    }
    this.#text += "}";
  }

  #addFunction(target: unknown, trail: Trail): void {
    const functions = (this.#functions ??= new Map(
      this.references.flatMap(({ name }, position) => (name === undefined ? [] : [[name, position]])),
    ));
    let name = String(trail.step) || "function";
    let position = functions.get(name);
    if (position !== undefined && this.references[position]?.target !== target) {
      name += `#${this.references.length}`;
      position = undefined;
    }
    position ??= this.references.push({ target, trail, name }) - 1;
    functions.set(name, position);
    this.#text += "c" + position + ";" + encodeString(name);
  }
}

/** Whether `record` has no property but `undefined` ones. No getter is run. */
function isEmpty(record: Record<string, unknown>): boolean {
  for (const key in record) {
    if (isPresent(record, key)) return false;
  }
  return true;
}

export function isPresent(record: object, key: string): boolean {
  const property = Object.getOwnPropertyDescriptor(record, key);
  return property !== undefined && (property.value !== undefined || property.get !== undefined);
}
