//! A failed run says why: as a reason for programs, and in words for people.

use crate::support::{eval, json_e};
use exprite::{Dialect, Engine, Reason};
use serde_json::{Value as Json, json};

fn variables() -> Json {
    json!({"event": {"ref": "main", "none": null}, "items": [{"n": 1}, {"n": 2}, {}], "count": 2})
}

#[test]
fn each_failure_has_its_reason() {
    let engine = Engine::builder(Dialect::JsonE)
        .function("fails", || Err::<bool, _>("down"))
        .function("panics", || -> bool { panic!("down") })
        .formula("field", ["o"], "o.nope")
        .build()
        .unwrap();
    for (reason, sources) in [
        (Reason::MissingVariable, &["nope", "nope.a", "nope()"][..]),
        (Reason::MissingField, &["event.nope", "items[2].n", "items[count].n", "field(event)"]),
        (Reason::OutOfBounds, &["items[3]", "event.ref[count * 9]"]),
        (Reason::WrongType, &["event.none.a", "count + 'a'", "len(count)", "count()", "-event"]),
        (Reason::InvalidValue, &["count / 0", "number('x')", "sqrt(-count)", "fromNow('soon')"]),
        (Reason::ArgumentCount, &["len()", "field()"]),
        (Reason::Host, &["fails()", "panics()"]),
        (Reason::Limit, &["range(0, 10000000000)"]),
        (Reason::Other, &["1 +"]),
    ] {
        for source in sources {
            let error = engine.compile(source).and_then(|p| p.eval(&variables())).unwrap_err();
            assert_eq!(error.reason(), reason, "{source}: {error}");
            let in_loop = json!({"$map": [1], "each(x)": {"$eval": source}});
            assert_eq!(
                engine.render(&in_loop, &variables()).unwrap_err().reason(),
                reason,
                "{source}"
            );
        }
    }
}

/// The message of `template`, which is the same from JSON and from a context.
fn message(template: &Json) -> String {
    let engine = json_e();
    let program = engine.compile_template(template).unwrap();
    let mut context = engine.context();
    context.set_all(variables()).unwrap();
    let message = program.eval(&variables()).unwrap_err().message().to_owned();
    assert_eq!(program.run(&mut context).unwrap_err().message(), message);
    message
}

#[test]
fn a_misspelt_name_gets_a_suggestion() {
    for (source, wanted) in [
        ("event.reff", "`event` has no property `reff`; did you mean `ref`?"),
        ("[event][0].reff", "`[event][0]` has no property `reff`; did you mean `ref`?"),
        ("evnet.ref", "unknown variable `evnet`; did you mean `event`?"),
        ("lowercas(event.ref)", "unknown variable `lowercas`; did you mean `lowercase`?"),
    ] {
        assert_eq!(message(&json!({"$eval": source})), wanted);
    }
    let bound = json!({"$let": {"branch": 1}, "in": {"$eval": "brnach"}});
    assert_eq!(message(&bound), "unknown variable `brnach`; did you mean `branch`?");
    let engine = Engine::builder(Dialect::JsonE).function("geo.distance", || 1).build().unwrap();
    assert!(eval(&engine, "geo.distanse()").unwrap_err().message().ends_with("`distance`?"));
}

#[test]
fn a_switch_says_which_conditions_held() {
    let switch = json!({"$switch": {"count > 0": 1, "count > 1": 2, "count > 2": 3}});
    assert_eq!(
        message(&switch),
        "$switch needs at most one true condition, but got 2: `count > 0`, `count > 1`"
    );
}

#[test]
fn a_loop_says_which_item_failed() {
    let items = json!({"$eval": "items"});
    for template in [
        json!({"$map": items, "each(x)": {"$eval": "x.n"}}),
        json!({"$reduce": items, "initial": 0, "each(sum, x)": {"$eval": "sum + x.n"}}),
        json!({"$find": items, "each(x)": "x.n > 5"}),
        json!({"$sort": items, "by(x)": "x.n"}),
    ] {
        let message = message(&template);
        assert!(
            message.starts_with("`x` has no property `n`") && message.contains("item 2"),
            "{message}"
        );
    }
    let inner = json!({"$map": items, "each(x)": "${x.n}"});
    let nested = message(&json!({"$map": {"only": 1}, "each(v, k)": {"a": inner}}));
    assert!(nested.contains("item 2") && nested.contains("only"), "{nested}");
}

#[test]
fn a_name_that_a_false_if_dropped_is_explained() {
    for condition in ["count > 5", "false"] {
        let template = json!({"$let": {"tag": {"$if": condition, "then": 1}}, "in": "${tag}"});
        assert!(message(&template).contains("`tag`: `$let` dropped it"), "{}", message(&template));
    }
}
