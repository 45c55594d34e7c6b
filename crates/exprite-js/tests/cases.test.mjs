// The shared JSON-e cases, through `render`.

import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { Engine, render } from "exprite";
import { parse } from "yaml";

const CASES = new URL("../../../../shared/cases/", import.meta.url);
const NAMES = {
  syntax: "SyntaxError",
  template: "TemplateError",
  evaluation: "InterpreterError",
  builtin: "BuiltinError",
  limit: "LimitError",
};

const engine = new Engine();
const read = (name) => readFileSync(new URL(name, CASES), "utf8");

/** A definition such as `twice(x)=x * 2`, as a function of JavaScript's. */
function hostFunction(definition) {
  const [, name, list, body] = /^(\w+)\((.*?)\)=(.*)$/s.exec(definition);
  const program = new Engine().compile(body);
  const parameters = list.split(/[ ,]+/);
  return [
    name,
    (...values) => program.eval(Object.fromEntries(values.map((value, at) => [parameters[at], value]))),
  ];
}

function same(got, wanted) {
  if (typeof wanted === "number")
    return Math.abs(got - wanted) <= Math.abs(wanted) * 1e-13 && typeof got === "number";
  if (typeof wanted !== "object" || wanted === null || got === null) return got === wanted;
  const keys = Object.keys(wanted);
  const isAlike = Array.isArray(got) === Array.isArray(wanted) && typeof got === "object";
  return (
    isAlike && keys.length === Object.keys(got).length && keys.every((key) => same(got[key], wanted[key]))
  );
}

function attempt(work) {
  try {
    return work();
  } catch (error) {
    return error;
  }
}

function passes({ expression, file, template, now, functions = [], context, error, result }, isWarm) {
  const variables = { ...(now && { now }), ...Object.fromEntries(functions.map(hostFunction)), ...context };
  try {
    const whole = file ? parse(read(file), { merge: true, maxAliasCount: -1, uniqueKeys: false }) : template;
    const program = expression === undefined ? undefined : engine.compile(expression);
    // A program's later runs pick their data beforehand.
    if (isWarm) attempt(() => (program ? program.eval(variables) : render(whole, variables)));
    const got = program ? program.eval(variables) : render(whole, variables);
    return !error && same(got, result);
  } catch (thrown) {
    return error === true || thrown.name === NAMES[error];
  }
}

test("the shared cases", { skip: !existsSync(CASES) && "there is no ../shared" }, (t) => {
  const failed = [];
  let count = 0;
  for (const name of readdirSync(CASES).filter((name) => name.startsWith("jsone-"))) {
    let setup = {};
    for (const [at, line] of read(name).trimEnd().split("\n").entries()) {
      const one = JSON.parse(line);
      if (one.setup) setup = one.setup;
      else if ((count++, ![false, true].every((isWarm) => passes({ ...setup, ...one }, isWarm))))
        failed.push(`${name}:${at + 1}`);
    }
  }
  t.diagnostic(`${count} cases`);
  assert.ok(count > 0);
  assert.deepEqual(failed, []);
});
