export { Engine, render } from "./engine";
export {
  BuiltinError,
  InputError,
  InterpreterError,
  JSONTemplateError,
  LimitError,
  SyntaxError,
  TemplateError,
} from "./errors";
export type { Coercion, Dialect, EngineOptions, HostFunction } from "./options";
export { type Explanation, type Part, Program, type Step } from "./program";
export { RuleSet, type Verdicts } from "./rule-set";
