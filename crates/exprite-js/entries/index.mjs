import library from "./index.cjs";

export const {
  BuiltinError,
  Engine,
  InputError,
  InterpreterError,
  JSONTemplateError,
  LimitError,
  Program,
  RuleSet,
  SyntaxError,
  TemplateError,
  render,
} = library;
export default render;
