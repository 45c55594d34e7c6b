// A compiled expression, string or template.

import { Call, type Failure, type Reply } from "./call";
import { type Reference, isRecord, start } from "./encoder";
import { type Description, JSONTemplateError, exception, inUnits } from "./errors";
import { type Guide, guideTo, picked } from "./guide";
import { Kept, type Module } from "./native";

/** @internal What programs and rule sets need of their engine. */
export interface Core {
  module: Module;
  kept: Kept;
  functions: readonly Reference[];
  /** Whether its templates refuse a context with a key that is no name. */
  checksNames: boolean;
}

/** A part of an expression, and what became of it. */
export interface Part {
  /** Its place in the expression's text, in UTF-16 units. */
  span: [number, number];
  /** How many parts enclose it. */
  depth: number;
  state: "evaluated" | "skipped" | "failed";
  /** Whether it settled the outcome of the `&&`, `||` or condition around it. */
  decided: boolean;
  /** Its value, which is shortened if it was `cut`. */
  value?: unknown;
  cut?: boolean;
}

/** An operator of a template, or a whole expression, that a run reached. */
export interface Step {
  operator: string | null;
  /** Its place in the template. */
  path: string | null;
  pointer: string;
  /** The branch that it took. */
  branch: string | null;
  expressions: { text: string; parts: Part[]; omitted: number }[];
  [detail: string]: unknown;
}

/** The outcome of one run, and how it came about. */
export interface Explanation {
  /** What the run gave, unless it failed. */
  result?: unknown;
  /** What the run would have thrown. */
  error?: unknown;
  /** The tree, for people to read. Its layout may change in any release. */
  text: string;
  steps: Step[];
  /** How many more steps there was no room for. */
  omitted: number;
}

/** @internal The message for `context`. It fails for a key that is no name if it `checksNames`. */
export function variables(call: Call, context: unknown, checksNames: boolean, guide?: Guide): string {
  if (!isRecord(context)) {
    throw exception({ kind: "template", message: "the context must be an object" });
  }
  const odd = checksNames ? Object.keys(context).find((key) => !/^[a-zA-Z_]\w*$/.test(key)) : undefined;
  if (odd !== undefined) {
    const message = `the context has the key ${JSON.stringify(odd)}, which is not the name of a variable`;
    throw exception({ kind: "template", message });
  }
  return (
    (guide && picked(call, context, guide, start("context"))) ?? call.lazily(context, undefined, "context")
  );
}

/** A compiled expression, string or template, which an `Engine` makes. */
export class Program {
  /** @internal */
  readonly core: Core;
  /** @internal What `src/program.rs` compiles. */
  readonly recipe: string;
  /** @internal */
  readonly checksNames: boolean;
  /** @internal */
  readonly kept: Kept;
  readonly #source = (): unknown => this.source;
  #runs = 0;
  #guide: Guide | undefined;

  /** @internal */
  constructor(core: Core, recipe: string, source: unknown) {
    this.core = core;
    this.recipe = recipe;
    this.checksNames = core.checksNames && !recipe.startsWith("e");
    this.kept = new Kept(recipe.length, (instance, handle) => {
      instance.exports.makeProgram(handle, instance.handleOf(core.kept), recipe);
    });
    new Call(core.functions, () => source).into(core.module, (instance) =>
      String(instance.handleOf(this.kept)),
    );
  }

  /**
   * Evaluates the program, with the own properties of `context` as its variables. Only what it reads
   * is converted. An exception of your own function comes through as itself.
   */
  eval(context: object = {}): unknown {
    // Working out what a program reads costs more than one lazy run does.
    if (this.#runs++ === 1) {
      const paths = this.#describe<string[][] | null>("guide");
      this.#guide = paths ? guideTo(paths) : undefined;
    }
    return this.#run(context, this.#guide);
  }

  #run(context: object, guide: Guide | undefined): unknown {
    const call = new Call(this.core.functions, this.#source);
    const message = variables(call, context, this.checksNames, guide);
    try {
      return call.value(
        call.into(this.core.module, (instance) =>
          instance.exports.run(instance.handleOf(this.kept), message),
        ),
      );
    } catch (error) {
      // A guided run sees only the names that are read, so it has none to suggest. A lazy run has, and no
      // code of the caller's has run that could notice a second one.
      const lacksName = error instanceof JSONTemplateError && error.reason.startsWith("missing_");
      if (guide && lacksName && !call.hasCalledBack) return this.#run(context, undefined);
      throw error;
    }
  }

  /** Evaluates the program once, and says how its result or its failure came about. */
  explain(context: object = {}): Explanation {
    const call = new Call(this.core.functions, this.#source);
    const message = variables(call, context, this.checksNames);
    const { text, tree, result, error } = call.into<{
      text: string;
      tree: Pick<Explanation, "steps" | "omitted">;
      result?: Reply;
      error: Failure;
    }>(this.core.module, (instance) => instance.exports.explain(instance.handleOf(this.kept), message));
    for (const { text, parts } of tree.steps.flatMap((step) => step.expressions)) {
      for (const part of parts) part.span = inUnits(text, part.span);
    }
    const outcome = result ? { result: call.value(result) } : { error: call.exception(error) };
    return { ...outcome, text: text.trimEnd(), steps: tree.steps, omitted: tree.omitted };
  }

  /** What it was compiled from: the text of an expression or a string, or a copy of the template. */
  get source(): unknown {
    return new Call([]).value(this.#describe("source"));
  }

  /** The paths that it may read from a context, sorted, such as `order.items[0].price`. */
  get paths(): string[] {
    return this.#describe("paths");
  }

  /** The variables that it may read from a context, sorted. */
  get variables(): string[] {
    return this.#describe("variables");
  }

  /** The malformed parts of a JSON-e template, each of which fails a run that reaches it. */
  get warnings(): JSONTemplateError[] {
    return this.#problems("warnings");
  }

  /** What is valid in it but probably not meant, such as a comparison that is never true. */
  get lints(): JSONTemplateError[] {
    return this.#problems("lints");
  }

  /** Its bytecode, for people to read. The format may change in any release. */
  disassemble(): string {
    return this.#describe("bytecode");
  }

  #describe<T>(property: string): T {
    return new Call(this.core.functions).into(this.core.module, (instance) =>
      instance.exports.describe(instance.handleOf(this.kept), property),
    );
  }

  #problems(property: string): JSONTemplateError[] {
    const source = this.source;
    return this.#describe<Description[]>(property).map((one) => exception(one, source));
  }
}
