//! JSON-e compares 64-bit integers exactly, so that one ID never passes for another.

use crate::support::{eval, json_e, render};
use exprite::{Batch, Column, Dialect, Engine};
use serde_json::{Value as Json, json};

/// Neighbours that round to the same double.
const ID: u64 = 1_234_567_890_123_456_789;
const OTHER: u64 = ID - 1;

/// Checks `source`, whose `A` and `B` stand for `a` and `b`, with each as a literal and as a variable.
#[track_caller]
fn assert_every_way(source: &str, a: &Json, b: &Json, wanted: &Json) {
    let variables = json!({"a": a, "b": b});
    for optimize in [true, false] {
        let engine = Engine::builder(Dialect::JsonE).optimize(optimize).build().unwrap();
        let mut context = engine.context();
        context.set_all(&variables).unwrap();
        for left in ["a", &a.to_string()] {
            for right in ["b", &b.to_string()] {
                let source = source.replace('A', left).replace('B', right);
                let program = engine.compile(&source).unwrap();
                assert_eq!(&program.eval(&variables).unwrap(), wanted, "{source} with {variables}");
                assert_eq!(&program.run(&mut context).unwrap().to_json(), wanted, "{source}");
            }
        }
    }
}

/// Pairs of numbers that one double stands for, the smaller first.
fn neighbours() -> [(Json, Json); 5] {
    [
        (json!(OTHER), json!(ID)),
        (json!(1_u64 << 53), json!((1_u64 << 53) + 1)),
        (json!(u64::MAX - 1), json!(u64::MAX)),
        (json!(i64::MIN), json!(i64::MIN + 1)),
        (json!(-(1_i64 << 53) - 1), json!(-(1_i64 << 53))),
    ]
}

#[test]
fn neighbours_differ_and_are_ordered() {
    for (a, b) in &neighbours() {
        for holds in ["A != B", "A < B", "A <= B", "B > A", "B >= A", "B == B", "A >= A"] {
            assert_every_way(holds, a, b, &json!(true));
            assert_every_way(&format!("{holds} && true"), a, b, &json!(true));
        }
        for fails in ["A == B", "A >= B", "B <= A", "[A] == [B]", "{id: A} == {id: B}"] {
            assert_every_way(fails, a, b, &json!(false));
            assert_every_way(&format!("{fails} || false"), a, b, &json!(false));
        }
    }
}

#[test]
fn a_list_holds_only_its_own_ids() {
    for (a, b) in &neighbours() {
        let source = "[A in [B], B in [A], A in [1, B, 'x'], A in [B, 7, A], B in [0.5, B, A]]";
        assert_every_way(source, a, b, &json!([false, false, false, true, true]));
    }
}

#[test]
fn min_and_max_give_the_id_itself() {
    for (a, b) in &neighbours() {
        assert_every_way(
            "[min(A, B), min(B, A), max(A, B), max(B, A, A)]",
            a,
            b,
            &json!([a, a, b, b]),
        );
    }
}

#[test]
fn sorting_tells_neighbours_apart() {
    let ids = json!([ID, u64::MAX, i64::MIN + 1, OTHER, 1.5, i64::MIN]);
    let sorted = json!([i64::MIN, i64::MIN + 1, 1.5, OTHER, ID, u64::MAX]);
    assert_eq!(render(&json!({"$sort": ids})).unwrap(), sorted);
    for template in
        [json!({"$sort": {"$eval": "ids"}}), json!({"$sort": {"$eval": "ids"}, "by(x)": "x"})]
    {
        assert_eq!(exprite::render(&template, &json!({"ids": ids})).unwrap(), sorted);
    }
}

#[test]
fn columns_are_compared_exactly() {
    let engine = json_e();
    let context = engine.context();
    let signed = [OTHER as i64, ID as i64, -(ID as i64), -(OTHER as i64)].repeat(300);
    let unsigned = [ID, ID, u64::MAX, u64::MAX - 1].repeat(300);
    let mut batch = Batch::new(&context, signed.len());
    batch.bind("i", Column::integers(&signed)).unwrap();
    batch.bind("u", Column::numeric(&unsigned)).unwrap();
    for (source, wanted) in [
        (format!("i == {ID}"), 1),
        (format!("i == -{ID}"), 2),
        (format!("i > 0 && i < {ID}"), 0),
        (format!("i in [5, -{OTHER}]"), 3),
        (format!("u > {}", u64::MAX - 1), 2),
        ("i == u".to_owned(), 1),
        (format!("max(i, 0) == {OTHER}"), 0),
    ] {
        let rows = engine.compile(&source).unwrap().filter(&batch).unwrap();
        assert!(rows.into_iter().eq((wanted..signed.len()).step_by(4)), "{source}");
    }
    let output = engine.compile("u").unwrap().run_batch(&batch).unwrap();
    assert_eq!(output.get(3).unwrap(), u64::MAX - 1);
}

#[test]
fn arithmetic_and_apl_work_on_doubles() {
    assert_eq!(eval(&json_e(), &format!("{ID} + 0 == {OTHER} + 0")).unwrap(), true);
    for dialect in [Dialect::Apl, Dialect::AplDevice] {
        let source = format!("[a == b, a == {OTHER}, b < a, Array.indexOf([b], a), a]");
        let program = Engine::new(dialect).compile(&source).unwrap();
        let result = program.eval(&json!({"a": ID, "b": OTHER})).unwrap();
        assert_eq!(result, json!([true, true, false, 0, ID]));
    }
}
