import assert from "node:assert/strict";
import { test } from "node:test";
import { Engine } from "exprite";
import { check, inflate, screens } from "exprite/apl";

test("declarations, extras and limits", () => {
  const engine = new Engine("json-e", {
    extras: true,
    constants: { rate: 2 },
    functions: { "geo.half": (n) => n / 2 },
    formulas: { gross: { parameters: ["net"], body: "net * rate" } },
    maxWork: 100_000,
  });
  assert.deepEqual(engine.compile("[gross(geo.half(n)), matches(s, '^a+$')]").eval({ n: 3, s: "aa" }), [
    3,
    true,
  ]);
  assert.throws(() => engine.compile("len(range(0, n))").eval({ n: 1e6 }), {
    name: "LimitError",
    message: /`maxWork`/,
  });
  assert.throws(() => new Engine("json-e", { untrustd: true }), TypeError);
  assert.throws(() => new Engine("lisp"), { name: "InputError" });
});

test("APL has its screen, its coercions and a random source", () => {
  const engine = new Engine("apl-device", { viewport: "480x480@160", shape: "round" });
  assert.equal(engine.compileText("${viewport.shape} ${50vw}").eval(), "round 240dp");
  assert.equal(engine.compile("'red'", { coerce: "color" }).eval(), "#ff0000ff");
  const random = engine.compile("Math.random()");
  assert.notEqual(random.eval(), random.eval());
});

test("a stranger cannot switch a rule off", () => {
  const rules = new Engine("json-e", { untrusted: true }).ruleSet([
    "len(name) > 5",
    "name > 1",
    "name == 'abc'",
  ]);
  const event = { len: 1, name: "abc" };
  assert.deepEqual([rules.matching(event), rules.firstMatch(event)], [[2], 2]);
  assert.equal(rules.firstVerdict(event).error.reason, "wrong_type");
  assert.deepEqual([...rules.verdicts(event).failures.keys()], [1]);
  rules.remove(2);
  assert.deepEqual([rules.push("len(name) == 3"), rules.matching(event)], [3, [3]]);
  assert.throws(() => rules.push("x >"), { name: "SyntaxError", rule: 4 });
  assert.throws(() => rules.matching({ name: new Set() }), TypeError);
});

test("checks and explanations", () => {
  const engine = new Engine("json-e", { samples: [{ user: { age: 1 } }] });
  assert.deepEqual(
    engine.check({ a: "${user.aeg}" }).map(({ reason, location }) => [reason, location]),
    [["missing_field", [".a"]]],
  );
  assert.equal(engine.checkExpression("usr")[0].reason, "missing_variable");
  const program = engine.compile("'é' != '' && user.age > 17");
  assert.deepEqual([program.paths, program.variables], [["user.age"], ["user"]]);
  const { result, steps } = program.explain({ user: { age: 3 } });
  const [{ text, parts }] = steps[0].expressions;
  assert.equal(result, false);
  assert.equal(parts.find(({ span }) => text.slice(...span) === "user.age").value, 3);
  assert.equal(program.explain({}).error.name, "InterpreterError");
  assert.match(program.disassemble(), /user\.age/);
});

test("a document on every screen", () => {
  const document = {
    type: "APL",
    version: "2024.3",
    import: [{ name: "alexa-viewport-profiles", version: "1.6.0" }],
    mainTemplate: {
      parameters: ["shop"],
      item: { type: "Text", text: "${shop.name} ${@viewportProfile}", colour: "red" },
    },
  };
  for (const screen of screens()) {
    assert.equal(
      inflate(document, { screen, datasources: { shop: { name: "Fig" } } }).root.text,
      `Fig ${screen}`,
    );
  }
  const directives = [
    { type: "Alexa.Presentation.APL.RenderDocument", document, datasources: { shop: { name: "" } } },
  ];
  const [{ pointer, isInKey, isWarning }, ...others] = check({ response: { directives } });
  assert.deepEqual(
    [pointer, isInKey, isWarning, others],
    ["/response/directives/0/document/mainTemplate/item/colour", true, true, []],
  );
  assert.throws(() => inflate({}), /mainTemplate/);
});
