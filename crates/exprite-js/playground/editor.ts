// A CodeMirror editor for expressions, JSON or YAML.

import type { CompletionSource } from "@codemirror/autocomplete";
import { json } from "@codemirror/lang-json";
import { yaml } from "@codemirror/lang-yaml";
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, type Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import { EditorView, basicSetup } from "codemirror";
import type { Problem } from "./report";

const TOKENS: [RegExp, string][] = [
  [/^('[^']*'?|"[^"]*"?)/, "string"],
  [/^\d[\w.]*/, "number"],
  [/^(true|false|null|in)\b/, "keyword"],
  [/^@?[a-zA-Z_][\w.]*(?=\()/, "propertyName"],
  [/^@?[a-zA-Z_]\w*/, "variableName"],
];

const LANGUAGES = {
  expression: StreamLanguage.define({
    token: (stream) => TOKENS.find(([pattern]) => stream.match(pattern))?.[1] ?? (stream.next(), null),
  }),
  json: json(),
  yaml: yaml(),
};

const COLORS = HighlightStyle.define([
  { tag: [tags.string, tags.content], color: "var(--string)" },
  { tag: tags.number, color: "var(--number)" },
  { tag: [tags.keyword, tags.bool, tags.null], color: "var(--keyword)" },
  { tag: tags.propertyName, color: "var(--accent)" },
  { tag: tags.comment, color: "var(--faint)" },
]);

export class Editor {
  /** The words to complete. */
  names: string[] = [];
  readonly #view: EditorView;
  readonly #language = new Compartment();

  constructor(parent: HTMLElement, label: string, onChange: () => void) {
    const complete: CompletionSource = (context) => {
      const word = context.matchBefore(/[$@]?[\w.]*/);
      const isWanted = word !== null && (word.from < word.to || context.explicit);
      return isWanted ? { from: word.from, options: this.names.map((name) => ({ label: name })) } : null;
    };
    const sources = [{ autocomplete: complete }];
    const extensions: Extension = [
      basicSetup,
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.updateListener.of((update) => update.docChanged && onChange()),
      EditorState.languageData.of(() => sources),
      syntaxHighlighting(COLORS),
      this.#language.of([]),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  set text(insert: string) {
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert } });
  }

  highlight(isExpression: boolean): void {
    const language = LANGUAGES[isExpression ? "expression" : /^\s*[[{]/.test(this.text) ? "json" : "yaml"];
    if (this.#language.get(this.#view.state) !== language) {
      this.#view.dispatch({ effects: this.#language.reconfigure(language) });
    }
  }

  underline(problems: Problem[]): void {
    const { state } = this.#view;
    const within = (at: number): number => Math.min(at, state.doc.length);
    const diagnostics = problems.map((one) => ({ ...one, from: within(one.from), to: within(one.to) }));
    this.#view.dispatch(setDiagnostics(state, diagnostics));
  }
}
