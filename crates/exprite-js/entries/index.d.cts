import * as library from "../dist/index.js";

declare function exprite(template: unknown, context?: object): ReturnType<typeof library.render>;
declare namespace exprite {
  export import BuiltinError = library.BuiltinError;
  export import Engine = library.Engine;
  export import InputError = library.InputError;
  export import InterpreterError = library.InterpreterError;
  export import JSONTemplateError = library.JSONTemplateError;
  export import LimitError = library.LimitError;
  export import Program = library.Program;
  export import RuleSet = library.RuleSet;
  export import SyntaxError = library.SyntaxError;
  export import TemplateError = library.TemplateError;
  export import render = library.render;
  export type Coercion = library.Coercion;
  export type Dialect = library.Dialect;
  export type EngineOptions = library.EngineOptions;
  export type Explanation = library.Explanation;
  export type HostFunction = library.HostFunction;
  export type Part = library.Part;
  export type Step = library.Step;
  export type Verdicts = library.Verdicts;
}
export = exprite;
