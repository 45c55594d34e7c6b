//! `any`, `all`, `count`, `filter`, `map` and `has`, and prefixes with the extra functions on.

use crate::support::generate::DIALECTS;
use exprite::{Batch, Column, Dialect, Engine, Event, Limits, Reason};
use serde_json::json;

fn engines() -> impl Iterator<Item = Engine> {
    let engine = |dialect, optimize| {
        Engine::builder(dialect).extras(true).optimize(optimize).build().unwrap()
    };
    DIALECTS.into_iter().flat_map(move |dialect| [engine(dialect, true), engine(dialect, false)])
}

#[test]
fn they_give_the_same_in_every_dialect() {
    let event = json!({"xs": [{"n": 1, "tags": ["a"]}, {"n": 5, "tags": []}], "x": 9, "nil": null, "key": "n"});
    let cases = json!({
        "[any(xs, x, x.n > 4), any([], x, true), all(xs, x, x.n > 1), all([], x, false)]": [true, false, false, true],
        "count(xs, x, any(x.tags, x, x == 'a'))": 1,
        "[map(xs, x, x.n * 2), x]": [[2, 10], 9],
        "filter(xs, i, i.n < x - 5)": [{"n": 1, "tags": ["a"]}],
        "any([1, 'x'], n, log(n) == 0)": true,
        "[has(xs[1].n), has(xs[2]), has(xs[-1][key]), has(nil), has(nil.a), has(gone), has(gone.a), has(x.a)]": [true, false, true, true, false, false, false, false],
        "[gone_too(), has(gone)][1] || map(xs, i, has(i.tags[0]))[0]": true,
        "[!xs[0].n, -xs[1].n, !has(x)]": [false, -5, false],
    });
    for engine in engines() {
        for (source, wanted) in cases.as_object().unwrap() {
            let source = if engine.dialect() == Dialect::JsonE {
                &source.replace("gone_too()", "0")
            } else {
                &source.replace("gone_too()", "gone")
            };
            let program = engine.compile(source).unwrap();
            assert_eq!(&program.eval(&event).unwrap(), wanted, "{source}");
            assert_eq!(&program.eval_str(&event.to_string()).unwrap(), wanted, "{source}");
        }
    }
}

#[test]
fn a_failure_names_its_item_and_a_loop_is_charged() {
    for engine in engines() {
        let error = engine
            .compile("any([0, 1], i, all([1, i - 1], j, log(j) > 0 || j == 1))")
            .unwrap()
            .eval(&json!({}))
            .unwrap_err();
        assert!(error.message().ends_with("(at item 1 of `all`, in item 0 of `any`)"), "{error}");
        assert_eq!(
            engine.compile("any(1, i, i)").unwrap().eval(&json!({})).unwrap_err().reason(),
            Reason::WrongType
        );
    }
    let engine = Engine::builder(Dialect::JsonE)
        .extras(true)
        .limits(Limits::default().max_work(10_000))
        .build()
        .unwrap();
    let cubic = engine.compile("count(xs, a, any(xs, b, any(xs, c, false)))").unwrap();
    assert_eq!(cubic.eval(&json!({"xs": vec![0; 30]})).unwrap_err().reason(), Reason::Limit);
}

#[test]
fn only_the_fields_that_are_read_of_each_item_are_built() {
    let engine = engines().next().unwrap();
    let program = engine.compile("any(xs, x, any(x.parts, p, p.n > 1)) && xs[0].id == 1").unwrap();
    assert!(program.reads().item_paths().eq(["xs[*].parts[*].n"]));
    // A repeated key is an error only where it is kept.
    let text = r#"{"xs": [{"id": 1, "z": 1, "z": 2, "parts": [{"n": 2, "m": 1, "m": 2}]}]}"#;
    assert_eq!(program.run_event(&mut engine.context(), Event::record(text)).unwrap(), true);
}

#[test]
fn an_explanation_shows_the_item_that_decided() {
    let program = engines().next().unwrap().compile("any(xs, x, x > 9 || x == 2)").unwrap();
    let text = program.explain(json!({"xs": [1, 20, 2]})).to_string();
    assert!(text.contains("→ 20") && text.contains("(not evaluated)"), "{text}");
}

#[test]
fn a_batch_goes_on_in_columns_after_a_loop_or_a_test_for_a_name() {
    for engine in engines() {
        let context = engine.context();
        let mut batch = Batch::new(&context, 3);
        batch.bind("n", Column::numbers(&[1.0, 2.0, 3.0])).unwrap();
        batch.reorder_calls(true);
        let program = engine
            .compile(
                "count([1, 2, 3], i, i <= n) * 10 + choose(has(m), 1, n) + choose(has(n), 100, 0)",
            )
            .unwrap();
        assert_eq!(program.run_batch(&batch).unwrap().as_numbers().unwrap(), [111.0, 122.0, 133.0]);
    }
}

#[test]
#[cfg(feature = "zones")]
fn a_zone_has_its_summer_time() {
    let program = engines()
        .next()
        .unwrap()
        .compile("map(times, t, datePart(t, 'hour', 'America/New_York'))")
        .unwrap();
    assert_eq!(
        program.eval(&json!({"times": ["2026-03-08T06:59:59Z", "2026-03-08T07:00:00Z"]})).unwrap(),
        json!([1, 3])
    );
}
