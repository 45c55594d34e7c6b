// An engine, and `render`, which uses a plain one.

import embedded = require("./modules/core");
import { Call } from "./call";
import { Encoder } from "./encoder";
import { type Description, type JSONTemplateError, exception } from "./errors";
import { Kept, Module } from "./native";
import { type Coercion, type Dialect, ENGINE_TESTS, type EngineOptions, checkOptions } from "./options";
import { type Core, Program } from "./program";
import { RuleSet } from "./rule-set";

/** How much source `render` remembers for each engine, in characters. */
const MOST_REMEMBERED = 1 << 20;
/** What an engine weighs besides its options, as so much source would. */
const ENGINE_WEIGHT = 1024;

const core = new Module(embedded);
let moduleForExtras = (): Module => core;

/** @internal Has engines with `extras` use the module that `load` gives. */
export function loadExtrasWith(load: () => Module): void {
  moduleForExtras = load;
}

function sourceText(source: unknown): string {
  if (typeof source !== "string") throw new TypeError(`the source must be a string, not ${typeof source}`);
  return source;
}

function templateMessage(template: unknown): string {
  const encoder = new Encoder([]);
  const message = encoder.whole(template, "template");
  if (encoder.references.length > 0)
    throw new TypeError("a template cannot hold a function; pass it in the context");
  return message;
}

/** Compiles programs of one dialect, with your declarations and limits. */
export class Engine {
  readonly #core: Core;
  /** By all that they were compiled from, so that a template which has changed is another one. */
  readonly #rendered = new Map<string, Program>();
  #renderedLength = 0;

  constructor(
    readonly dialect: Dialect = "json-e",
    options: EngineOptions = {},
  ) {
    checkOptions(options, ENGINE_TESTS);
    const name = sourceText(dialect);
    const call = new Call([]);
    const message = call.whole(options, "options");
    const kept = new Kept(ENGINE_WEIGHT + message.length, (instance, handle) => {
      instance.exports.makeEngine(handle, name, message);
    });
    const module = options.extras ? moduleForExtras() : core;
    call.into(module, (instance) => String(instance.handleOf(kept)));
    const checksNames = dialect === "json-e" && !options.untrusted;
    this.#core = { module, kept, functions: call.references, checksNames };
  }

  /** The names that it defines: built-in functions, and your declarations. */
  get names(): string[] {
    const { module, kept, functions } = this.#core;
    return new Call(functions).into(module, (instance) => instance.exports.names(instance.handleOf(kept)));
  }

  /** Compiles a bare expression, such as `a + 1`. `coerce` applies an APL coercion last. */
  compile(expression: string, { coerce }: { coerce?: Coercion } = {}): Program {
    return new Program(this.#core, `e${coerce ?? ""} ${sourceText(expression)}`, undefined);
  }

  /** Compiles a string with expressions in it, such as `total: ${a + 1}`. */
  compileText(text: string, { coerce }: { coerce?: Coercion } = {}): Program {
    return new Program(this.#core, `s${coerce ?? ""} ${sourceText(text)}`, undefined);
  }

  /** Compiles a copy of a template. */
  compileTemplate(template: unknown): Program {
    return new Program(this.#core, `t ${templateMessage(template)}`, template);
  }

  /** Evaluates `template`, which is compiled unless an equal one was lately. */
  render(template: unknown, context: object = {}): unknown {
    const recipe = `t ${templateMessage(template)}`;
    let program = this.#rendered.get(recipe);
    if (program === undefined) {
      program = new Program(this.#core, recipe, template);
      this.#remember(program);
    }
    return program.eval(context);
  }

  /** Every problem in `template` that shows without running it. A string is a template too. */
  check(template: unknown): JSONTemplateError[] {
    return this.#check(false, templateMessage(template)).map((problem) => exception(problem, template));
  }

  /** The same for a bare expression. */
  checkExpression(expression: string): JSONTemplateError[] {
    return this.#check(true, sourceText(expression)).map((problem) => exception(problem));
  }

  /** Indexes `rules`, each a program of this engine or an expression, to try them together. */
  ruleSet(rules: Iterable<Program | string>): RuleSet {
    if (typeof rules === "string") throw new TypeError("the rules must be a list, not one string");
    return new RuleSet(this.#core, (expression) => this.compile(expression), rules);
  }

  #check(isExpression: boolean, source: string): Description[] {
    const { module, kept, functions } = this.#core;
    return new Call(functions).into(module, (instance) =>
      instance.exports.check(instance.handleOf(kept), isExpression, source),
    );
  }

  /** When there are too many, the older half goes. */
  #remember(program: Program): void {
    this.#renderedLength += program.kept.weight;
    if (this.#renderedLength > MOST_REMEMBERED) {
      for (const [recipe, { kept }] of this.#rendered) {
        if (this.#renderedLength <= MOST_REMEMBERED / 2) break;
        this.#rendered.delete(recipe);
        this.#renderedLength -= kept.weight;
        kept.instance?.release(kept);
      }
    }
    this.#rendered.set(program.recipe, program);
  }
}

let plain: Engine | undefined;

/** Renders a JSON-e template, as npm's json-e does. */
// The result is `any`, as it is in json-e's own types.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export function render(template: unknown, context: object = {}): any {
  return (plain ??= new Engine()).render(template, context);
}
