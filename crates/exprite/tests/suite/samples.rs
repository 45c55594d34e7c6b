//! Checking against a sample of the variables.

mod generated;

use exprite::{Data, Dialect, Engine, EngineBuilder, HostError, Limits, Object, Reason, Value};
use serde_json::{Value as Json, json};

/// A panic in the host's code would be caught, so a call that must not happen ends the process.
fn never_called() -> ! {
    eprintln!("a check called the host");
    std::process::exit(1)
}

fn builder(dialect: Dialect) -> EngineBuilder {
    let event =
        json!({"ref": "main", "number": 7, "base": null, "commits": [{"id": "a"}, {"id": 2}]});
    Engine::builder(dialect)
        .sample(json!({"event": event, "kind": "push", "none": [], "zero": 0}))
        .variables(["unsampled"])
        .function("host", |_: Value<'_>| -> bool { never_called() })
}

/// The part of the source that each finding points at.
fn found(dialect: Dialect, template: &Json) -> Vec<String> {
    let findings = builder(dialect).build().unwrap().check(template);
    let place = |finding: &exprite::Error| match finding.text().zip(finding.span()) {
        Some((text, span)) => text[span].to_owned(),
        None => finding.pointer(),
    };
    findings.iter().map(place).collect()
}

#[test]
fn fields_and_types_are_followed_through_expressions() {
    let cases: &[(&str, &[&str])] = &[
        ("[event.reff, event.reff, event.commits[0].idd]", &["event.reff", "event.commits[0].idd"]),
        ("event.reff.deeper + 1", &["event.reff"]),
        ("'pr-' + event.number", &["'pr-' + event.number"]),
        ("len(split(event.ref, '/')) + 'x'", &["len(split(event.ref, '/')) + 'x'"]),
        ("uppercase(event.number)", &["event.number"]),
        ("event.base.ref", &["event.base.ref"]),
        ("{a: host(1), b: event}.b.nope", &["{a: host(1), b: event}.b.nope"]),
        ("host(event.reff)", &["event.reff"]),
        ("unsampled.anything && event.reff", &["event.reff"]),
        ("host(kind) || event.reff", &["event.reff"]),
        ("[defined('x'), x]", &["x"]),
        ("len(kind, 1)", &["len"]),
        // Guards, and branches that are ruled out.
        ("defined('x') && x.y", &[]),
        ("'tag' in event && event.tag", &[]),
        ("event.base && event.base.ref", &[]),
        ("typeof(kind) != 'number' || kind * 2", &[]),
        ("event['tag'] != null && event.tag", &[]),
        ("(host(1) && 'tag' in event) && event.tag", &[]),
        ("host(event) && event.tag", &[]),
        // What a sample cannot tell, and what is only wrong for its own values.
        ("[host(1).a + 1, join([host(1)], ','), 1 in [host(1)] || 2, fromNow('1 day')[:4]]", &[]),
        ("[1 / zero, none[0].a, number(kind)]", &[]),
    ];
    for &(expression, wanted) in cases {
        assert_eq!(found(Dialect::JsonE, &json!({"$eval": expression})), wanted, "{expression}");
    }
}

#[test]
fn fields_and_types_are_followed_through_templates() {
    let eval = |expression| json!({"$eval": expression});
    let bind = |names, body| json!({"$let": names, "in": body});
    let map = |items, body| json!({"$map": eval(items), "each(x)": body});
    let choose = |condition| json!({"$if": condition, "then": "${event.a}", "else": "${event.b}"});
    let cases: &[(Json, &[&str])] = &[
        (bind(json!({"e": eval("event")}), json!("${e.reff}")), &["e.reff"]),
        (bind(json!({"${kind}": eval("event")}), json!("${push.a} ${pull}")), &["push.a", "pull"]),
        (bind(json!({"${host(1)}": 1}), json!("${anything.at.all}")), &[]),
        (bind(json!({"b": {"$if": "zero", "then": 1}}), json!("${b}")), &["b"]),
        (bind(json!({"m": {"$merge": [{"a": "${host(1)}"}]}}), json!("${m.a.x}${m.b}")), &["m.b"]),
        (map("event.commits", json!("${x.sha} ${'#' + x.id}")), &["x.sha", "'#' + x.id"]),
        (map("event", json!({"${x.key}": "${x.value}"})), &["x.value"]),
        (map("host(1)", json!("${x.a} ${event.reff}")), &["event.reff"]),
        (map("none", json!("${event.reff}")), &[]),
        (map("kind", json!(1)), &["/$map"]),
        (json!({"$reduce": [1, 2], "initial": "", "each(a, x)": eval("a + x")}), &["a + x"]),
        (json!({"$find": eval("event.commits"), "each(c)": "c.id + '' == 'a'"}), &[]),
        (json!({"$sort": [1, 2], "by(x)": "host(x)"}), &[]),
        (json!("${host(1)} ${event}"), &["event"]),
        (choose("kind == 'pr'"), &["event.b"]),
        (choose("host(1)"), &["event.a", "event.b"]),
        (bind(json!({"ok": eval("host(event)")}), choose("ok")), &[]),
        (json!({"$switch": {"host(1)": "${event.a}", "zero": "${event.b}"}}), &["event.a"]),
        (json!({"$switch": {"kind": 1, "zero.x": "", "$default": "${event.c}"}}), &["zero.x"]),
        (json!({"$match": {"kind": "${event.a}", "zero": "${event.b}"}}), &["event.a"]),
        (json!({"$fromNow": 3}), &["/$fromNow"]),
    ];
    for (template, wanted) in cases {
        assert_eq!(found(Dialect::JsonE, template), *wanted, "{template}");
    }
}

#[test]
fn apl_may_test_for_a_field_but_not_use_a_missing_one() {
    let cases: &[(&str, &[&str])] = &[
        ("${event.reff} ${event.nuber > 1 ? 1 : 2}", &["event.reff", "event.nuber"]),
        ("${event.tag ?? 'none'} ${event.tag.name || 1} ${!event.tag} ${null == event.tag}", &[]),
        ("${event.tag ? event.tag.name : event.commits.length} ${event.base.ref}", &[]),
        ("${Math.random() > 2 ? event.a : Math.flor(1)}", &["event.a", "Math.flor"]),
    ];
    for &(text, wanted) in cases {
        assert_eq!(found(Dialect::Apl, &json!(text)), wanted, "{text}");
    }
}

#[test]
fn a_finding_reads_as_the_failure_of_a_run_does() {
    let template = json!({"$map": {"$eval": "event.commits"}, "each(c)": "${lowercase(c.id)}"});
    let finding = builder(Dialect::JsonE).build().unwrap().compile_template(&template).unwrap_err();
    let variables = json!({"event": {"commits": [{"id": "a"}, {"id": 2}]}});
    let failure = exprite::render(&template, &variables).unwrap_err();
    assert_eq!(format!("{finding:?}"), format!("{failure:?}"));
    assert_eq!(finding.reason(), Reason::WrongType);
}

struct Untouchable;

impl Object for Untouchable {
    fn field(&self, _: &str) -> Result<Option<Data<'_>>, HostError> {
        never_called()
    }

    fn keys(&self) -> Vec<String> {
        never_called()
    }
}

#[test]
fn a_lazy_object_is_not_looked_into() {
    let sample = Data::object([("o", Data::object([("lazy", Data::lazy(Untouchable))]))]);
    let engine = Engine::builder(Dialect::JsonE).sample(sample).build().unwrap();
    let template = json!([
        {"$eval": "[o.lazy.a, o == o, 'k' in o.lazy, o.lasy]"},
        {"$mergeDeep": {"$eval": "[o, o]"}},
        {"$let": {"$eval": "o.lazy"}, "in": "${a}"},
        {"$map": {"$eval": "o"}, "each(v, k)": {"$eval": "v"}},
    ]);
    assert_eq!(engine.check(&template).len(), 1);
    assert!(Engine::builder(Dialect::JsonE).sample(3).build().is_err());
}

#[test]
fn the_limits_end_a_long_check_and_keep_its_findings() {
    let engine =
        builder(Dialect::JsonE).limits(Limits::default().max_work(100_000)).build().unwrap();
    let repeat = |body| json!({"$map": {"$eval": "range(0, 1000)"}, "each(i)": body});
    assert_eq!(engine.check(repeat(repeat(repeat(json!("${event.reff}"))))).len(), 1);
    let chain = format!("{} + kind", vec!["zero"; 10_000].join(" + "));
    assert_eq!(engine.compile(&chain).unwrap_err().reason(), Reason::WrongType);
}
