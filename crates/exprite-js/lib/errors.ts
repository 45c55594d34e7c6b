// The exceptions, which have the names and the `location` of npm's json-e.

/** @internal What the module says about an error or a warning. */
export interface Description {
  kind: string;
  message: string;
  reason?: string;
  text?: string | null;
  span?: [number, number] | null;
  path?: string | null;
  pointer?: string | null;
  package?: string | null;
  isInKey?: boolean;
  isWarning?: boolean;
}

/** A failure to compile or to evaluate, or a finding of a check. */
export class JSONTemplateError extends Error {
  /** The steps to the place in a template, less its operators: `[".tasks", "[0]"]`. */
  location: string[] = [];
  /** A cause that is finer than the class, such as `missing_field` or `wrong_type`. */
  reason = "other";
  /** The place with its operators, as `tasks.$let.in[0].$if`. */
  path: string | undefined;
  /** The same place as a JSON Pointer. */
  pointer: string | undefined;
  /** Whether the fault is in the last key of that place, and not in its value. */
  isInKey = false;
  /** The expression or the string at fault. */
  text: string | undefined;
  /** The start and the end of the fault in `text`, in UTF-16 units. */
  span: [number, number] | undefined;
  /** The position of the rule of a set that did not compile. */
  rule: number | undefined;
  /** The APL package that it is in, if it is not in the document. */
  package: string | undefined;
  /** Whether it is only a warning about an APL document. */
  isWarning = false;

  override toString(): string {
    const rule = this.rule === undefined ? "" : ` in rule ${this.rule}`;
    const place = this.location.length > 0 ? ` at template${this.location.join("")}` : "";
    return `${this.name}${rule}${place}: ${this.message}`;
  }
}

/** An expression or a string does not parse. This is not the global class of that name. */
export class SyntaxError extends JSONTemplateError {
  override name = "SyntaxError";
}

/** A template is malformed, or one of its operators was given the wrong kind of value. */
export class TemplateError extends JSONTemplateError {
  override name = "TemplateError";
}

/** An expression failed. */
export class InterpreterError extends JSONTemplateError {
  override name = "InterpreterError";
}

/** A built-in function was given the wrong arguments. */
export class BuiltinError extends JSONTemplateError {
  override name = "BuiltinError";
}

/** One of the engine's limits was passed. */
export class LimitError extends JSONTemplateError {
  override name = "LimitError";
}

/** What was passed in does not fit. */
export class InputError extends JSONTemplateError {
  override name = "InputError";
}

const CLASSES: Record<string, typeof JSONTemplateError> = {
  syntax: SyntaxError,
  template: TemplateError,
  evaluation: InterpreterError,
  builtin: BuiltinError,
  limit: LimitError,
  input: InputError,
};

/** @internal `span`, which counts the bytes of `text` in UTF-8, in UTF-16 units. */
export function inUnits(text: string, [start, end]: [number, number]): [number, number] {
  const units = (bytes: number): number => {
    let at = 0;
    for (let seen = 0; seen < bytes && at < text.length; at++) {
      const unit = text.charCodeAt(at);
      seen += unit < 0x80 ? 1 : unit < 0x800 || (unit >= 0xd800 && unit < 0xe000) ? 2 : 3;
    }
    return at;
  };
  return [units(start), units(end)];
}

/** @internal The exception for an error in `template`. */
export function exception(description: Description, template?: unknown): JSONTemplateError {
  const { kind, text, span, pointer } = description;
  const message = description.message.replace(
    /`Limits::max_(\w)(\w+)` or `[\w-]+`/,
    (_, first: string, rest: string) => `\`max${first.toUpperCase()}${rest}\``,
  );
  const error = new (CLASSES[kind] ?? JSONTemplateError)(message);
  error.reason = description.reason ?? "other";
  error.path = description.path ?? undefined;
  error.pointer = pointer ?? undefined;
  error.isInKey = description.isInKey ?? false;
  error.text = text ?? undefined;
  error.span = typeof text === "string" && span ? inUnits(text, span) : undefined;
  error.package = description.package ?? undefined;
  error.isWarning = description.isWarning ?? false;
  error.location = location(pointer ?? "", error.isInKey, template);
  return error;
}

/** The steps of `pointer` in `template`, less operators and their conditions. */
function location(pointer: string, isInKey: boolean, template: unknown): string[] {
  const steps: string[] = [];
  let here = template;
  let holdsConditions = false;
  for (const step of pointer.split("/").slice(1, isInKey ? -1 : undefined)) {
    if (typeof here !== "object" || here === null) break;
    const key = step.replaceAll("~1", "/").replaceAll("~0", "~");
    if (Array.isArray(here)) {
      steps.push(`[${key}]`);
    } else if (!holdsConditions && !Object.keys(here).some((own) => /^\$[a-zA-Z]/.test(own))) {
      steps.push(/^[a-zA-Z][a-zA-Z0-9]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`);
    }
    holdsConditions = key === "$match" || key === "$switch";
    here = (here as Record<string, unknown>)[key];
  }
  return steps;
}
