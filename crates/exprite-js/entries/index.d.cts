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
  export import Coercion = library.Coercion;
  export import Dialect = library.Dialect;
  export import EngineOptions = library.EngineOptions;
  export import Explanation = library.Explanation;
  export import HostFunction = library.HostFunction;
  export import Part = library.Part;
  export import Step = library.Step;
  export import Verdicts = library.Verdicts;
}
export = exprite;
