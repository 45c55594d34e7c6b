import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import render, { Engine, InterpreterError, LimitError } from "exprite";
import jsone from "json-e";

const caught = (work) => {
  try {
    work();
  } catch (error) {
    return error;
  }
  assert.fail("nothing was thrown");
};

test("require and import give one function and the same classes", () => {
  const required = createRequire(import.meta.url)("exprite");
  assert.equal(required, render);
  assert.equal(required.Engine, Engine);
  assert.deepEqual(required({ a: "${x + 1}" }, { x: 1 }), { a: "2" });
});

test("errors have the names and the places of json-e", () => {
  for (const part of ["${1 2}", { $eval: "x.y" }, { $eval: "len(1)" }, { $map: 1, "each(x)": 1 }]) {
    const template = { a: [{ b_c: { $if: "true", then: { d: part } } }] };
    const [ours, theirs] = [render, jsone].map((run) => caught(() => run(template, { x: {} })));
    assert.ok(ours instanceof Error);
    assert.deepEqual([ours.name, ours.location], [theirs.name, theirs.location]);
    assert.ok(String(ours).startsWith(`${ours.name} at template.a[0]["b_c"].d: `));
  }
  assert.equal(caught(() => render(1, { "odd key": 1 })).name, "TemplateError");
});

test("a span counts UTF-16 units", () => {
  const { text, span } = caught(() => render("😀é ${nope}", {}));
  assert.equal(text.slice(...span), "nope");
});

test("times may be dates, and the clock follows a faked one", (t) => {
  const day = new Date("2024-02-28T00:00:00Z");
  const wanted = "2024-02-29T00:00:00.000Z";
  assert.equal(render({ $fromNow: "1 day" }, { now: day }), wanted);
  assert.equal(render({ $fromNow: "1 day", from: day }), wanted);
  t.mock.timers.enable({ apis: ["Date"], now: day });
  assert.equal(render({ $fromNow: "1 day" }), wanted);
});

test("functions may be passed and returned, render again, and throw anything", () => {
  const context = {
    a: { f: (n) => n + 1 },
    b: { f: (n) => n * 10 },
    twice: (f) => (n) => f(f(n)),
    again: (text) => render(text, { x: "in" }),
    fail: (thrown) => {
      throw thrown;
    },
  };
  const template = [{ $eval: "[twice(a.f)(1), twice(b.f)(1)]" }, "${again('$' + '{x}')}"];
  assert.deepEqual(render(template, context), [[3, 100], "in"]);
  assert.equal(
    caught(() => render("${fail('text')}", context)),
    "text",
  );
  const endless = { again: () => render("${again()}", endless) };
  assert.ok(caught(endless.again) instanceof RangeError);
});

test("only own properties exist, and only those that are read are touched", () => {
  const data = JSON.parse('{"__proto__": {"a": 1}}');
  const result = render({ $eval: "[data, 'toString' in data]" }, { data });
  assert.deepEqual([Object.keys(result[0]), result[1]], [["__proto__"], false]);
  const cyclic = {
    n: 1,
    map: new Map(),
    get boom() {
      return assert.fail("read");
    },
  };
  cyclic.self = cyclic;
  for (let run = 0; run < 3; run++) {
    assert.equal(
      render({ $if: "c.n", then: "${c.self.self.n}", else: "${c.boom}${c.map}" }, { c: cyclic }),
      "1",
    );
    assert.match(caught(() => render("${c.nmae}", { c: { name: 1 } })).message, /did you mean `name`/);
    assert.match(caught(() => render("${nmae}", { name: 1 })).message, /did you mean `name`/);
    assert.match(caught(() => render("${c.bom}", { c: cyclic })).message, /did you mean `boom`/);
  }
  assert.match(caught(() => render("${c.self.map}", { c: cyclic })).message, /^context.c.self.map is a Map/);
});

test("values that JSON lacks", () => {
  const context = { big: 2n ** 64n - 1n, list: [undefined], empty: { gone: undefined }, rest: 1e300 };
  const wanted = [2n ** 64n - 1n, [null], {}, true, 1e300];
  assert.deepEqual(render({ $eval: "[big, list, empty, !empty, rest]" }, context), wanted);
  assert.ok(caught(() => render("${x}", { x: undefined })) instanceof InterpreterError);
  assert.deepEqual(new Engine("apl").compile("[1 / 0, [0 / 0]]").eval(), [Infinity, [NaN]]);
});

test("a template that was changed in place is compiled again", () => {
  const template = { a: { b: ["${x}"] } };
  assert.deepEqual(render(template, { x: 1 }), { a: { b: ["1"] } });
  template.a.b[0] = "${x + 1}";
  assert.deepEqual(render(template, { x: 1 }), { a: { b: ["2"] } });
});

test("no input leaves the module unusable", () => {
  const [list, record] = [[], {}];
  list.push(list);
  record.self = record;
  let shared = [];
  for (let level = 0; level < 60; level++) shared = [shared, shared];
  const runaway = { $reduce: { $eval: "range(0, 99)" }, initial: "ab", "each(s, n)": "${s}${s}" };
  const attempts = [
    () => render(record),
    () => render({ $eval: "x" }, { x: list }),
    () => render({ $json: { $eval: "x" } }, { x: record }),
    () => render({ $eval: "x" }, { x: shared }),
    () => render({ $eval: "x" }, { x: new Array(2 ** 32 - 1) }),
    () => render({ $eval: "(".repeat(100_000) }),
    () => render(runaway),
  ];
  const kept = new Engine().compile("1 + x");
  for (const attempt of attempts) {
    assert.ok(caught(attempt) instanceof LimitError, String(attempt));
    assert.equal(kept.eval({ x: 1 }), 2);
  }
  // The stack may end anywhere, inside the module too.
  const dive = () => (render({ a: [{ b: "${[[x]][0][0]}" }] }, { x: 1 }), dive());
  assert.ok(caught(dive) instanceof Error);
  assert.equal(kept.eval({ x: 2 }), 3);
});

test("memory stays flat without a turn of the event loop", () => {
  const engine = new Engine();
  const first = engine.compile("x + 1");
  const round = (from) => {
    for (let n = from; n < from + 50_000; n++) {
      engine.compile(`x + ${n}`);
      render(`\${x} ${n}`, { x: 1 });
      for (let again = 0; again < 6; again++) render("${f(x.y)}", { x: { y: n }, f: String });
    }
    return process.memoryUsage().external;
  };
  const sizes = [0, 50_000, 100_000].map(round);
  assert.ok(sizes[2] - sizes[1] < 8 << 20, String(sizes));
  assert.equal(first.eval({ x: 1 }), 2);
});
