//! Errors as their readers see them, in snapshots under `snapshots/`.
//!
//! After a deliberate change, run the tests with `INSTA_UPDATE=always` and read the difference.

use exprite::{Dialect, Engine, Error, Limits};
use insta::assert_snapshot;
use serde_json::{Value as Json, json};

fn variables() -> Json {
    json!({"n": 2, "name": "Åsa", "xs": [1, 2, 3], "order": {"buyer": null, "total": 9.5}})
}

/// A source, and the error that it must give.
fn entry(source: &str, result: Result<Json, Error>) -> String {
    let error = result.expect_err(source);
    format!("> {}\nerror[{}]: {error:#}\n\n", source.replace('\n', "\\n"), error.kind())
}

fn expressions(engine: &Engine, sources: &[&str]) -> String {
    let run = |source| engine.compile(source)?.eval(&variables());
    sources.iter().map(|source| entry(source, run(source))).collect()
}

fn templates(engine: &Engine, templates: &Json) -> String {
    let report =
        |template: &Json| entry(&template.to_string(), engine.render(template, &variables()));
    templates.as_array().unwrap().iter().map(report).collect()
}

#[test]
fn json_e_syntax() {
    let engine = Engine::new(Dialect::JsonE);
    let sources = [
        "n +",
        "n 1",
        "(n + 1",
        "[1, 2",
        "[1, ]",
        "max(1 2)",
        "xs[1:2:3]",
        "{a 1}",
        "{1: 2}",
        "order.",
        "order.in",
        "'é' + 'open",
        "1e3",
        "n +\n\t# 1",
        "n = 2",
        "n !== 2",
        "n % 2",
        "n ?? 0",
        "n > 1 and n < 3",
        "n or 0",
        "not n",
        "n not in xs",
        "n & 1",
        "n <> 1",
        "n ? 1 : 0",
    ];
    let strings = json!(["total: ${n + 1", "${}", {"title": "${n n}"}]);
    assert_snapshot!(expressions(&engine, &sources) + &templates(&engine, &strings));
}

#[test]
fn apl_syntax() {
    let engine = Engine::new(Dialect::Apl);
    let sources = [
        "n ? 1",
        "007",
        "@",
        "{a: 1}",
        "{'a': 1,}",
        "xs[1:]",
        "'a ${n",
        "'a ${n}",
        "n ** 2",
        "n in xs",
        "order?.buyer",
        "n mod 2",
        "'${n and 1}'",
    ];
    let only_on_a_device = ["px + 1", "! n", "order .total", "xs [0]", "(order).total", "'#{n +}'"];
    let device = Engine::new(Dialect::AplDevice);
    assert_snapshot!(expressions(&engine, &sources) + &expressions(&device, &only_on_a_device));
}

#[test]
fn evaluation() {
    let sources = [
        "1 + missing",
        "order.shipping",
        "order.buyer.city",
        "n.size",
        "xs[3]",
        "xs[0.5]",
        "xs['a']",
        "order[1:]",
        "name * 2",
        "'No. ' + n",
        "-name",
        "n < name",
        "n in n",
        "n / 0",
        "10 ** 400",
        "n(1)",
    ];
    assert_snapshot!(expressions(&Engine::new(Dialect::JsonE), &sources));
}

#[test]
fn built_ins() {
    let sources = [
        "len()",
        "abs(1, 2)",
        "min()",
        "range(1)",
        "len(order)",
        "max(1, n, name)",
        "sqrt(-n)",
        "range(0, 5, 0)",
        "range(0, order.total)",
        "number(name)",
        "str(xs)",
        "join([order], ',')",
        "split(name, null)",
        "fromNow('soon')",
        "fromNow('1 day', 'today')",
    ];
    assert_snapshot!(expressions(&Engine::new(Dialect::JsonE), &sources));
}

#[test]
fn template_operators() {
    let sources = json!([
        {"$evil": "n"},
        {"$eval": 1},
        {"$if": "true", "otherwise": 1},
        {"$let": {"a": 1}},
        {"$let": {"a-b": 1}, "in": 1},
        {"$map": 1, "each(x)": 1},
        {"$map": [1], "each x": 1},
        {"$merge": [{}, 1]},
        {"$flatten": "text"},
        {"$sort": [1, "a"]},
        {"$switch": {"n == 2": 1, "n > 1": 2}},
        {"$fromNow": 1},
        {"title": "items: ${xs}"},
        {"key ${missing}": 1},
        {"tasks": [0, {"$let": {"a": 1}, "in": {"$if": "a > b", "then": 1}}]},
        {"$map": [1, "two"], "each(x)": {"double": {"$eval": "x * 2"}}},
    ]);
    assert_snapshot!(templates(&Engine::new(Dialect::JsonE), &sources));
}

#[test]
fn limits() {
    let limited = |limits| Engine::builder(Dialect::JsonE).limits(limits).build().unwrap();
    let default = Limits::default();
    let reports = [
        expressions(&limited(default.max_source(8)), &["n + n + n + n"]),
        expressions(&limited(default.max_depth(4)), &["[[[[[n]]]]]"]),
        templates(
            &limited(default.max_depth(4)),
            &json!([{"a": {"b": {"c": {"d": {"e": "${n}"}}}}}]),
        ),
        expressions(&limited(default.max_work(1000)), &["1 + len(range(0, n * 5000))"]),
        expressions(&limited(default.max_memory(4096)), &["1 + len(range(0, n * 5000))"]),
    ];
    assert_snapshot!(reports.concat());
}
