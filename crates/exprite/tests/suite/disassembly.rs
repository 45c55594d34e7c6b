//! Whole listings of bytecode, in snapshots under `snapshots/`.
//!
//! After a deliberate change, run the tests with `INSTA_UPDATE=always` and read the difference.

use crate::support::json_e;
use exprite::{Dialect, Engine};
use insta::assert_snapshot;
use serde_json::{Value as Json, json};

fn expressions(engine: &Engine, sources: &[&str]) -> String {
    let entry =
        |source: &&str| format!("> {source}\n{}\n", engine.compile(source).unwrap().disassemble());
    sources.iter().map(entry).collect()
}

/// The keys of each template are in sorted order, so that `preserve_order` changes nothing.
fn templates(engine: &Engine, templates: &Json) -> String {
    let entry = |template: &Json| {
        format!("> {template}\n{}\n", engine.compile_template(template).unwrap().disassemble())
    };
    templates.as_array().unwrap().iter().map(entry).collect()
}

#[test]
fn json_e_expressions() {
    let sources = [
        "-(a + b) * (c - 2 ** 3) / d",
        "user.age >= 18 && (user.plan == 'pro' || !(user.trial))",
        "low < high || name != 'root'",
        "order.items[0].price * order.items[i].count",
        "name[1:] + name[:-1]",
        "role in ['admin', 'owner'] && 'id' in user",
        "sqrt(x * x + y * y) < max(radius, 1)",
        "min(a, b, c) + len(xs)",
        "range(a, b, c)",
        "join(split(lowercase(title), ' '), '-')",
        "{id: id, tags: [tag, 'new']}",
        "first + second * 2",
        "(+a + 1) * b - 2",
        "defined('x') && lookup(x, 1)",
    ];
    assert_snapshot!(expressions(&json_e(), &sources));
}

#[test]
fn apl_expressions() {
    let sources = [
        "index % 2 == 0 ? 'even' : 'odd'",
        "a < b ? -1 : a > b ? 1 : 0",
        "data.title ?? data.name ?? 'Untitled'",
        "(a && b) || c",
        "Math.min(Math.floor(width / 2), 10 * 30)",
        "String.length(String.slice(name, 0, n))",
        "'${count} of ${total}'",
        "String.includes(String.toLowerCase(agent), 'bot')",
    ];
    assert_snapshot!(expressions(&Engine::new(Dialect::Apl), &sources));
}

#[test]
fn resources_and_eval() {
    let engine = Engine::builder(Dialect::AplDevice).constant("@spacing", 16).build().unwrap();
    let sources =
        ["@spacing * 2", "@spacing * scale", "'@${name}'", "eval(binding)", "title ?? name"];
    assert_snapshot!(expressions(&engine, &sources));
}

#[test]
fn json_e_templates() {
    let sources = json!([
        {"name": "build-${branch}", "ref": "${ref}", "retries": {"$if": "attempt < 3", "else": 0, "then": 5}},
        {"$let": {"rate": {"$eval": "tax + 1"}}, "in": {"$map": {"$eval": "items"}, "each(item)": {"$eval": "item.price * rate"}}},
        {"$let": {"tag": {"$if": "release", "then": "latest"}}, "in": "${tag}"},
        {"$merge": [{"$eval": "defaults"}, {"debug": true}]},
        {"$if": "ok", "else": {"$eval": "1 +"}, "then": "fine"},
    ]);
    assert_snapshot!(templates(&json_e(), &sources));
}

#[test]
fn apl_templates() {
    let sources = json!([
        {"text": "Page ${page + 1}", "type": "Text", "when": "${page < last}"},
        ["first", "${rest}"],
    ]);
    assert_snapshot!(templates(&Engine::new(Dialect::Apl), &sources));
}

#[test]
fn the_architecture_page_shows_real_code() {
    let page = include_str!("../../../../docs/architecture.md");
    let (_, example) = page.split_once("$ exprite disasm \"").unwrap();
    let (source, rest) = example.split_once("\"\n").unwrap();
    let (listing, _) = rest.split_once("```").unwrap();
    assert_eq!(json_e().compile(source).unwrap().disassemble(), listing);
}
