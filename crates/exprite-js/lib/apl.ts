// Whole APL documents: what each screen shows, and what is wrong with them.

import { Call, type Reply } from "./call";
import { isRecord } from "./encoder";
import { type Description, type JSONTemplateError, exception } from "./errors";
import { full } from "./full";
import { COMMON_TESTS, type CommonOptions, type Tests, checkOptions, is } from "./options";

export interface DocumentOptions extends CommonOptions {
  /** A skill's datasources. By default they are those beside the document, if any. */
  datasources?: object;
  /** The imported packages, by name. Nothing is downloaded. */
  packages?: Record<string, object>;
  /** One of `screens()`, in place of `viewport`, `shape` and `mode`. */
  screen?: string;
  /** Also evaluate the bindings in event handlers that do not read `event`. */
  handlers?: boolean;
}

/** A component, with its evaluated properties. Colours and dimensions are strings. */
export interface Component {
  type: string;
  items: Component[];
  [property: string]: unknown;
}

export interface Inflation {
  /** The top component of the first document, or null if it gives none. */
  root: Component | null;
  /** The same for each document, as a skill response may have several. */
  roots: (Component | null)[];
  /** Why a tree may not be what the author meant. */
  warnings: JSONTemplateError[];
}

const TESTS: Tests<DocumentOptions> = {
  ...COMMON_TESTS,
  datasources: isRecord,
  packages: isRecord,
  screen: is.text,
  handlers: is.flag,
};

function open(file: object, options: DocumentOptions, inflates: boolean): Omit<Inflation, "root"> {
  checkOptions(options, TESTS);
  const { datasources, ...rest } = options;
  const call = new Call([]);
  const [document, settings] = [call.whole(file, "document"), call.whole(rest, "options")];
  const data = datasources ? call.whole(datasources, "datasources") : "";
  const [trees, problems] = call.into<[Reply[], Description[]]>(full, (instance) =>
    instance.exports.openDocuments(document, data, settings, inflates),
  );
  const roots = trees.map((tree) => call.value(tree) as Component | null);
  return { roots, warnings: problems.map((problem) => exception(problem)) };
}

/** The component tree that a device makes of a document, a directive or a whole skill response. */
export function inflate(file: object, options: DocumentOptions = {}): Inflation {
  const { roots, warnings } = open(file, options, true);
  const [root] = roots;
  if (root === undefined) {
    throw warnings[0] ?? exception({ kind: "input", message: "there is no document to inflate" });
  }
  return { root, roots, warnings };
}

/** Every problem that shows without inflating, on any screen. Some are only warnings. */
export function check(file: object, options: DocumentOptions = {}): JSONTemplateError[] {
  return open(file, options, false).warnings;
}

/** The names of the viewport profiles, such as `hubRoundSmall`. */
export function screens(): string[] {
  return new Call([]).into(full, (instance) => instance.exports.screens());
}
