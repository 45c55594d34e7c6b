// Evaluates each state that the page sends. The page ends this worker if that takes too long.

import "exprite/extras";
import { Engine, type Explanation, JSONTemplateError } from "exprite";
import { type Component, check, inflate, screens } from "exprite/apl";
import { Parsed } from "./parsed";
import type { Node, Problem, Report } from "./report";
import type { State } from "./state";

/** More would make the page slow to draw. */
const MOST_CHARACTERS = 100_000;
const MOST_NODES = 2000;
const MOST_PROBLEMS = 50;
const MOST_PATHS = 500;

function shown(value: unknown, indent?: number): string {
  const isSpecial = (part: unknown): boolean => typeof part === "number" && !Number.isFinite(part);
  const text = isSpecial(value)
    ? String(value)
    : JSON.stringify(value, (_, part: unknown) => (isSpecial(part) ? String(part) : part), indent);
  return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text;
}

/** The paths into `data`, the shortest first. */
function paths(data: unknown): string[] {
  const found: [string, unknown][] = [["", data]];
  for (const [path, value] of found) {
    if (typeof value !== "object" || value === null || Array.isArray(value) || found.length > MOST_PATHS)
      continue;
    for (const [key, field] of Object.entries(value)) found.push([path ? `${path}.${key}` : key, field]);
  }
  return found.slice(1).map(([path]) => path);
}

function explained({ steps }: Explanation): Node[] {
  return steps.flatMap(({ operator, path, branch, expressions }) => {
    const step: Node = { label: path ?? operator ?? "", note: branch ? `takes ${branch}` : "", children: [] };
    for (const { text, parts } of expressions) {
      const open = [step];
      for (const { span, depth, state, value, cut } of parts) {
        const note = state === "evaluated" ? `= ${shown(value ?? null)}${cut ? "…" : ""}` : state;
        const node: Node = { label: text.slice(...span), note, children: [] };
        open.length = Math.min(open.length, depth + 1);
        open.at(-1)?.children.push(node);
        open.push(node);
      }
    }
    return step.label ? [step] : step.children;
  });
}

function component({ type, items, ...properties }: Component): Node {
  const note = Object.entries(properties).map(([name, value]) => `${name}=${shown(value).slice(0, 200)}`);
  return { label: type, note: note.join(" "), children: items.map(component) };
}

function trimmed(nodes: Node[], room = { left: MOST_NODES }): Node[] {
  const kept: Node[] = [];
  for (const node of nodes) {
    if (room.left-- <= 0) return [...kept, { label: "…", note: "", children: [] }];
    kept.push({ ...node, children: trimmed(node.children, room) });
  }
  return kept;
}

function evaluate(state: State, report: Report): void {
  const data = new Parsed(state.data, "data");
  const source = state.form === "expression" ? undefined : new Parsed(state.source, "source");
  const context: unknown = data.value ?? {};
  const engine = new Engine(state.form === "document" ? "apl-device" : state.dialect, {
    extras: state.extras,
  });
  report.names = [...engine.names, ...paths(context)];
  report.problems.push(...data.problems, ...(source?.problems ?? []));
  if (typeof context !== "object" || context === null || Array.isArray(context)) {
    report.problems.push({
      editor: "data",
      from: 0,
      to: state.data.length,
      severity: "error",
      message: "the data must be an object",
    });
    return;
  }
  if (report.problems.length > 0 || state.source.trim() === "") return;

  const add = (error: unknown, severity: Problem["severity"] = "error"): void => {
    if (!(error instanceof JSONTemplateError)) throw error;
    const [from, to] = error.span ?? [0, state.source.length];
    const problem: Problem = {
      editor: "source",
      ...(source?.find(error) ?? { from, to }),
      severity,
      message: error.message,
    };
    const isNew = report.problems.every(
      (known) => known.from !== problem.from || known.message !== problem.message,
    );
    if (isNew && report.problems.length < MOST_PROBLEMS) report.problems.push(problem);
  };
  try {
    if (state.form === "document") {
      const file = (source?.value ?? {}) as object;
      const options = { extras: state.extras, datasources: data.value ? context : undefined };
      const addAll = (found: JSONTemplateError[]): void =>
        found.forEach((one) => add(one, one.isWarning ? "warning" : "error"));
      addAll(check(file, options));
      const trees = report.screens
        .filter((screen) => state.screens.includes(screen))
        .map((screen): Node => {
          const { roots, warnings } = inflate(file, { ...options, screen });
          addAll(warnings);
          const children = roots.flatMap((root) => (root ? [component(root)] : []));
          return { label: screen, note: children.length > 0 ? "" : "shows nothing", children };
        });
      report.result = trimmed(trees);
      return;
    }
    const program = source ? engine.compileTemplate(source.value) : engine.compile(state.source);
    const explanation = program.explain(context);
    if (explanation.error) add(explanation.error);
    else report.result = shown(explanation.result, 2);
    for (const warning of [...program.warnings, ...program.lints]) add(warning, "warning");
    report.explanation = trimmed(explained(explanation));
    report.bytecode = program.disassemble().slice(0, MOST_CHARACTERS);
  } catch (error) {
    add(error);
  }
}

addEventListener("message", ({ data: state }: MessageEvent<State>) => {
  const report: Report = {
    result: "",
    problems: [],
    explanation: [],
    bytecode: "",
    names: [],
    screens: screens(),
  };
  postMessage("started");
  try {
    evaluate(state, report);
  } catch (error) {
    report.problems.push({ editor: "source", from: 0, to: 0, severity: "error", message: String(error) });
  }
  postMessage(report);
});
