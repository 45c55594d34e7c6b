// The npm package against npm's json-e, on the real templates.
//
//     cd crates/exprite-js && npm run build && node ../../benches/javascript.mjs

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";

const require = createRequire(new URL("../crates/exprite-js/", import.meta.url));
const { Engine, render } = /** @type {typeof import("../crates/exprite-js/lib/index.js")} */ (
  require("exprite")
);
const jsone = /** @type {typeof render} */ (require("json-e"));
const { parse } = /** @type {{ parse(text: string, options: object): object }} */ (require("yaml"));

const CASES = new URL("../../shared/cases/", import.meta.url);
const ROUNDS = 12;
const ROUND_MILLISECONDS = 15;

/** @param {string} name */
const read = (name) => readFileSync(new URL(name, CASES), "utf8");

/** @type {Map<string, object[]>} The contexts under which each template renders. */
const contexts = new Map();
for (const line of read("jsone-real.jsonl").trimEnd().split("\n")) {
  const { file, context, result } = JSON.parse(line);
  if (result !== undefined) {
    const fixed = {
      now: "2017-01-19T16:27:20.974Z",
      as_slugid: (/** @type {string} */ label) => `slug-${label}`,
    };
    contexts.set(file, [...(contexts.get(file) ?? []), { ...fixed, ...context }]);
  }
}

/**
 * The microseconds that one call takes.
 * @param {(context: object) => unknown} work
 * @param {object[]} rows
 */
function time(work, rows) {
  const start = performance.now();
  let calls = 0;
  for (; performance.now() - start < ROUND_MILLISECONDS; calls += rows.length)
    rows.forEach((row) => work(row));
  return ((performance.now() - start) * 1000) / calls;
}

/** @type {number[][]} */
const ratios = [];
let serial = 0;
console.log("  json-e  compiled    seen     new");
for (const [file, rows] of contexts) {
  const template = parse(read(file), { merge: true, maxAliasCount: -1, uniqueKeys: false });
  const program = new Engine().compileTemplate(template);
  /** @type {((context: object) => unknown)[]} */
  const ways = [
    (context) => jsone(template, context),
    (context) => program.eval(context),
    (context) => render(template, context),
    // The number makes it a template that `render` has never seen.
    (context) => render([template, serial++], context),
  ];
  for (const row of rows) assert.deepEqual(program.eval(row), jsone(template, row), file);
  const rounds = Array.from({ length: ROUNDS }, () => ways.map((way) => time(way, rows)));
  const [peer = 0, ...own] = ways.map((_, at) => Math.min(...rounds.map((round) => round[at] ?? 0)));
  ratios.push(own.map((micros) => peer / micros));
  console.log(`${peer.toFixed(0).padStart(5)} µs ${columns(own.map((micros) => peer / micros))}  ${file}`);
}
const mean = (/** @type {number} */ at) =>
  Math.exp(ratios.reduce((sum, row) => sum + Math.log(row[at] ?? 0), 0) / ratios.length);
console.log(`         ${columns([0, 1, 2].map(mean))}  as a geometric mean`);
const core = readFileSync(new URL("../crates/exprite-js/dist/modules/core.js", import.meta.url));
console.log(`The core is ${(gzipSync(core, { level: 9 }).length / 1000).toFixed(0)} KB gzipped.`);

/** @param {number[]} factors */
function columns(factors) {
  return factors.map((factor) => `${factor.toFixed(2)}x`.padStart(8)).join("");
}
