// Many rules, tried on one event at a time.

import { Call, type Failure } from "./call";
import { encodeString } from "./encoder";
import { JSONTemplateError } from "./errors";
import { Kept } from "./native";
import { type Core, type Program, variables } from "./program";

/** The positions of the rules that matched an event, and what those threw that failed. */
export interface Verdicts {
  matches: number[];
  failures: Map<number, unknown>;
}

/**
 * Rules indexed by the conditions that they test, which `Engine.ruleSet` makes. A rule is known by its
 * position, and matches if its result is truthy. One that fails does not match, and does not stop the rest.
 */
export class RuleSet {
  readonly #core: Core;
  readonly #compile: (expression: string) => Program;
  readonly #rules: Program[] = [];
  /** Built for the first event after a change. */
  #index: { kept: Kept; checksNames: boolean } | undefined;

  /** @internal */
  constructor(core: Core, compile: (expression: string) => Program, rules: Iterable<Program | string>) {
    this.#core = core;
    this.#compile = compile;
    for (const rule of rules) this.push(rule);
  }

  /** Its rules, by position. One that was removed is the program `false`. */
  get rules(): Program[] {
    return [...this.#rules];
  }

  /** Adds `rule` after the others, and gives its position. */
  push(rule: Program | string): number {
    return this.#rules.push(this.#admit(this.#rules.length, rule)) - 1;
  }

  /** Puts `rule` at `position`, and gives the rule that was there. */
  replace(position: number, rule: Program | string): Program {
    const old = this.#rules[position];
    if (old === undefined) throw new RangeError(`there is no rule ${position}`);
    this.#rules[position] = this.#admit(position, rule);
    return old;
  }

  /** Takes out the rule at `position` and gives it. The others keep their positions. */
  remove(position: number): Program {
    return this.replace(position, "false");
  }

  /** The rules that match `event`, in ascending order. */
  matching(event: object): number[] {
    return this.#judge("matching", event).matches;
  }

  /** The first rule that matches `event`. None after it is run. */
  firstMatch(event: object): number | undefined {
    return this.#judge("firstMatch", event).matches[0];
  }

  /** The first rule that matches or fails, so that a deny list can fail closed. */
  firstVerdict(event: object): { rule: number; error?: unknown } | undefined {
    const { matches, failures } = this.#judge("firstVerdict", event);
    return [
      ...matches.map((rule) => ({ rule })),
      ...[...failures].map(([rule, error]) => ({ rule, error })),
    ][0];
  }

  /** The rules that match and those that fail. This is slower than `matching`. */
  verdicts(event: object): Verdicts {
    return this.#judge("verdicts", event);
  }

  #admit(position: number, rule: Program | string): Program {
    let program: Program;
    try {
      program = typeof rule === "string" ? this.#compile(rule) : rule;
    } catch (error) {
      if (error instanceof JSONTemplateError) error.rule = position;
      throw error;
    }
    if (program.core !== this.#core) throw new TypeError(`rule ${position} is no program of this engine`);
    this.#index?.kept.instance?.release(this.#index.kept);
    this.#index = undefined;
    return program;
  }

  #judge(question: string, event: object): Verdicts {
    const { module, functions, kept: engine } = this.#core;
    if (this.#index === undefined) {
      const recipes = this.#rules.map((rule) => encodeString(rule.recipe)).join("");
      this.#index = {
        kept: new Kept(recipes.length, (instance, handle) => {
          instance.exports.makeRuleSet(handle, instance.handleOf(engine), recipes);
        }),
        checksNames: this.#rules.some((rule) => rule.checksNames),
      };
    }
    const { kept, checksNames } = this.#index;
    const call = new Call(functions);
    const message = variables(call, event, checksNames);
    const [matches, failures] = call.into<[number[], [number, Failure][]]>(module, (instance) =>
      instance.exports.judge(instance.handleOf(kept), question, message),
    );
    return { matches, failures: new Map(failures.map(([rule, failure]) => [rule, call.exception(failure)])) };
  }
}
