// The page: its controls, and the report on their state. Users' text only ever becomes text nodes.

import { Editor } from "./editor";
import { Evaluator } from "./evaluator";
import { EXAMPLES, FIRST } from "./examples";
import type { Node, Report } from "./report";
import { type State, fromFragment, toFragment } from "./state";

const OPERATORS =
  "eval if let map reduce find match switch merge mergeDeep flatten flattenDeep fromNow json sort reverse"
    .split(" ")
    .map((name) => `$${name}`);
const TITLES = {
  expression: "Expression",
  template: "Template, as JSON or YAML",
  document: "Document, as JSON or YAML",
};
/** Browsers refuse to change the address more often than a few times a second. */
const SAVE_MILLISECONDS = 300;
/** Where the state is kept between a keystroke and the change of the address. */
const DRAFT = "exprite-draft";

function byId<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

function element(tag: string, className: string, ...children: (HTMLElement | string)[]): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function tree({ label, note, children }: Node): HTMLElement {
  const row = [label, element("span", "note", note)];
  if (children.length === 0) return element("div", "node", ...row);
  return Object.assign(element("details", "node", element("summary", "", ...row), ...children.map(tree)), {
    open: true,
  });
}

const dialect = byId<HTMLSelectElement>("dialect");
const form = byId<HTMLSelectElement>("form");
const extras = byId<HTMLInputElement>("extras");
const examples = byId<HTMLSelectElement>("examples");
const status = byId("status");
// An editor may not be changed while it reports a change.
const edited = (): void => queueMicrotask(update);
const editors = {
  source: new Editor(byId("source"), "Source", edited),
  data: new Editor(byId("data"), "Data", edited),
};
const evaluator = new Evaluator(show);
let screens: string[] = [];
let saving: ReturnType<typeof setTimeout> | undefined;

function current(): State {
  const choices = { dialect: dialect.value, form: form.value } as Pick<State, "dialect" | "form">;
  return {
    ...choices,
    extras: extras.checked,
    source: editors.source.text,
    data: editors.data.text,
    screens,
  };
}

function load(state: State): void {
  [dialect.value, form.value, extras.checked, screens] = [
    state.dialect,
    state.form,
    state.extras,
    state.screens,
  ];
  [editors.source.text, editors.data.text] = [state.source, state.data];
  update();
}

function save(): void {
  clearTimeout(saving);
  saving = undefined;
  history.replaceState(null, "", toFragment(current()));
}

function update(): void {
  const state = current();
  const isDocument = state.form === "document";
  dialect.disabled = isDocument;
  byId("screens").hidden = !isDocument;
  byId("explanation-panel").hidden = byId("bytecode-panel").hidden = isDocument;
  byId("source-title").textContent = TITLES[state.form];
  editors.source.highlight(state.form === "expression");
  editors.data.highlight(false);
  status.textContent = "…";
  saving ??= setTimeout(save, SAVE_MILLISECONDS);
  evaluator.evaluate(state);
}

function showScreens(names: string[]): void {
  const group = byId("screens");
  if (group.querySelector("input") === null) {
    const box = (value: string): HTMLElement =>
      Object.assign(element("input", ""), { type: "checkbox", value });
    group.append(...names.map((name) => element("label", "", box(name), ` ${name}`)));
  }
  for (const box of group.querySelectorAll("input")) box.checked = screens.includes(box.value);
}

function show(report: Report | string): void {
  status.textContent = typeof report === "string" ? report : "";
  if (typeof report === "string") return;
  const { result, problems } = report;
  byId("result").replaceChildren(...(typeof result === "string" ? [result] : result.map(tree)));
  byId("problems").replaceChildren(
    ...problems.map(({ severity, message }) => element("li", severity, `${severity}: ${message}`)),
  );
  byId("explanation").replaceChildren(...report.explanation.map(tree));
  byId("bytecode").textContent = report.bytecode;
  for (const [name, editor] of Object.entries(editors))
    editor.underline(problems.filter((one) => one.editor === name));
  editors.source.names = [
    ...report.names,
    ...(form.value === "template" && dialect.value === "json-e" ? OPERATORS : []),
  ];
  showScreens(report.screens);
}

/** The state of the link, or that which a reload cut off before it reached the link. */
function restored(): State {
  try {
    const [address, draft = ""] = sessionStorage.getItem(DRAFT)?.split(" ") ?? [];
    sessionStorage.removeItem(DRAFT);
    if (address === location.hash) return fromFragment(draft) ?? FIRST;
  } catch {
    // Storage may be switched off, and the link still holds all but the last moment.
  }
  return fromFragment(location.hash) ?? FIRST;
}

examples.append(...Object.keys(EXAMPLES).map((name) => new Option(name)));
examples.addEventListener("change", () => {
  // An entry in the history, so that going back restores what the example replaced.
  save();
  history.pushState(null, "");
  load(EXAMPLES[examples.value] ?? current());
});
for (const control of [dialect, form, extras]) control.addEventListener("change", update);
byId("screens").addEventListener("change", () => {
  screens = Array.from(
    byId("screens").querySelectorAll<HTMLInputElement>("input:checked"),
    (box) => box.value,
  );
  update();
});
byId("share").addEventListener("click", () => {
  save();
  Promise.resolve()
    .then(() => navigator.clipboard.writeText(location.href))
    .then(
      () => (status.textContent = "the link is copied"),
      () => (status.textContent = "copy the link from the address bar"),
    );
});
addEventListener("hashchange", () => load(fromFragment(location.hash) ?? current()));
addEventListener("pagehide", () =>
  sessionStorage.setItem(DRAFT, `${location.hash} ${toFragment(current())}`),
);
load(restored());
