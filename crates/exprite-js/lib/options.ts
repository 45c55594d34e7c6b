// The options of engines and documents.

import { MOST_DEPTH, isRecord } from "./encoder";

export type Dialect = "json-e" | "apl" | "apl-device";
export type Coercion = "boolean" | "number" | "string" | "color" | "dimension";
/** A function that programs may call. Its arguments are copies. */
export type HostFunction = (...values: never[]) => unknown;

/** What engines and APL documents both take. */
export interface CommonOptions {
  /** Functions by name. A name with dots, such as `geo.distance`, is a member of an object. */
  functions?: Record<string, HostFunction>;
  /** Values by name, which are copied now and folded into programs. */
  constants?: Record<string, unknown>;
  /** Functions written in the dialect, as `{ gross: { parameters: ["net"], body: "net * 1.25" } }`. */
  formulas?: Record<string, { parameters: string[]; body: string }>;
  /** Add the functions that the dialects lack, such as `startsWith` and `matches`. */
  extras?: boolean;
  /** APL's screen, as `1024x600@160`. */
  viewport?: string;
  shape?: "rectangle" | "round";
  mode?: "auto" | "hub" | "mobile" | "pc" | "tv";
  theme?: string;
  /** The limit on the size of a source, in bytes; 2 MiB by default. */
  maxSource?: number;
  /** The limit on nesting; 256 by default, and at most. */
  maxDepth?: number;
  /** The limit on the steps of one run; 50 million by default. */
  maxWork?: number;
  /** The limit on the bytes that one run allocates; 256 MiB by default. */
  maxMemory?: number;
}

export interface EngineOptions extends CommonOptions {
  /** The data comes from strangers, so it cannot hide a function or set `now`. */
  untrusted?: boolean;
  /** The names that programs may read. Any other is then an error when compiling. */
  variables?: string[];
  /** A typical context for each kind of event, by which missing fields and wrong types are found. */
  samples?: object[];
  /** Refuse a template with a malformed part, even in a branch that is never taken. */
  denyWarnings?: boolean;
  /** APL resource blocks, or a document or a package that has them. */
  resources?: object;
  /** The `version` of the APL document that the sources belong to. */
  aplVersion?: string;
}

/** @internal The test that each option's value must pass. */
export type Tests<Options> = Record<keyof Options, (value: unknown) => boolean>;

/** @internal */
export const is = {
  flag: (value: unknown): boolean => typeof value === "boolean",
  text: (value: unknown): boolean => typeof value === "string",
  count: (value: unknown): boolean => typeof value === "number" && value >= 0,
  texts: (value: unknown): boolean => Array.isArray(value) && value.every(is.text),
};

/** @internal */
export const COMMON_TESTS: Tests<CommonOptions> = {
  functions: (all) => isRecord(all) && Object.values(all).every((one) => typeof one === "function"),
  constants: isRecord,
  formulas: (all) =>
    isRecord(all) &&
    Object.values(all).every((one) => isRecord(one) && is.texts(one.parameters) && is.text(one.body)),
  extras: is.flag,
  viewport: is.text,
  shape: is.text,
  mode: is.text,
  theme: is.text,
  maxSource: is.count,
  maxDepth: (depth) => is.count(depth) && (depth as number) <= MOST_DEPTH,
  maxWork: is.count,
  maxMemory: is.count,
};

/** @internal */
export const ENGINE_TESTS: Tests<EngineOptions> = {
  ...COMMON_TESTS,
  untrusted: is.flag,
  variables: is.texts,
  samples: (all) => Array.isArray(all) && all.every(isRecord),
  denyWarnings: is.flag,
  resources: (blocks) => typeof blocks === "object",
  aplVersion: is.text,
};

/** @internal A misspelt `untrusted` or limit would otherwise leave the engine open without a word. */
export function checkOptions<Options extends object>(options: Options, tests: Tests<Options>): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(tests, name)) {
      throw new TypeError(`\`${name}\` is no option; they are ${Object.keys(tests).join(", ")}`);
    }
    if (value !== undefined && !tests[name as keyof Options](value)) {
      throw new TypeError(`the option \`${name}\` has a value of the wrong type or size`);
    }
  }
}
