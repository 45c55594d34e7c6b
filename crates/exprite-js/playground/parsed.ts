// The text of an editor as a value, and the way back from a place in that value to the text.

import type { JSONTemplateError } from "exprite";
import { type Document, isMap, isNode, isScalar, isSeq, parseDocument } from "yaml";
import type { Problem } from "./report";

type Range = Pick<Problem, "from" | "to">;

export class Parsed {
  readonly value: unknown;
  readonly problems: Problem[];
  readonly #document: Document;

  /** JSON is YAML too, so one parser reads both. */
  constructor(
    private readonly text: string,
    editor: Problem["editor"],
  ) {
    this.#document = parseDocument(text, { merge: true, prettyErrors: false });
    this.problems = this.#document.errors
      .slice(0, 1)
      .map(({ pos: [from, to], message }) => ({ editor, from, to, severity: "error", message }));
    try {
      this.value = this.problems.length === 0 ? this.#document.toJS() : undefined;
    } catch (error) {
      this.problems.push({ editor, from: 0, to: 0, severity: "error", message: String(error) });
    }
  }

  /** Where `error` is. In a string with escapes or folded lines, that is the whole string. */
  find({ pointer = "", isInKey, text, span }: JSONTemplateError): Range {
    let node: unknown = this.#document.contents;
    const steps = pointer.split("/").slice(1);
    for (const [at, step] of steps.entries()) {
      const key = step.replaceAll("~1", "/").replaceAll("~0", "~");
      const pair = isMap(node)
        ? node.items.find((own) => isScalar(own.key) && String(own.key.value) === key)
        : undefined;
      const inner = isSeq(node)
        ? node.items[Number(key)]
        : isInKey && at === steps.length - 1
          ? pair?.key
          : pair?.value;
      node = inner ?? node;
    }
    const [from, to] = (isNode(node) && node.range) || [0, 0];
    const written = this.text.slice(from, to);
    const start = isScalar(node) && text ? written.indexOf(text) : -1;
    if (span && start >= 0) return { from: from + start + span[0], to: from + start + span[1] };
    return { from, to: isScalar(node) ? to : from + written.search(/$/m) };
  }
}
