//! Wherever a fast path gives an answer, the slow path of each dialect gives the same.

use super::*;
use crate::{AplRules, Arena, Comparison, Dialect, Operation, Primitive, Runtime, Settings};
use serde_json::json;

const DIALECTS: [Dialect; 3] =
    [Dialect::JsonE, Dialect::Apl(&AplRules::DOCUMENTED), Dialect::Apl(&AplRules::DEVICE)];

/// Calls `compare` with each pair of some varied values. It says whether the fast path gave an answer.
fn for_pairs(
    dialects: &[Dialect],
    compare: impl for<'a> Fn(&mut Runtime<'a>, Value<'a>, Value<'a>) -> bool,
) {
    let long = "abcdefgh".repeat(11);
    let samples = json!([
        null, true, false, 0, -0.0, 1, 2, -1, -9, 2.5, 1e10, u64::MAX,
        "", "a", "b", "ab", "abc", "é", "\u{ffff}", "🚀", "abcdefgh", "abcdefgha", "abcdefghé", "abcdefgi",
        long, format!("{long}a"), format!("{long}\u{e000}"), format!("{long}🚀"), long.repeat(2),
        [], [1, "a", null, true], ["abc", [1], 2], vec![7; 20], {}, {"a": 1, "abcdefgha": null, "": 2},
    ]);
    for &dialect in dialects {
        let (settings, arena) = (Settings::new(dialect), Arena::default());
        let copies = arena.import((&samples).into(), &settings).0.unwrap();
        let values = [(&samples).into(), copies].map(|list: Value<'_>| list.as_array().unwrap());
        let values = Vec::from_iter(values.iter().flat_map(|list| list.iter()));
        let mut answered = 0;
        for (&a, &b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            answered += usize::from(compare(&mut Runtime::new(&settings, &arena), a, b));
        }
        assert!(answered > 20, "the fast path gave only {answered} answers");
    }
}

fn agrees<'a>(
    fast_path: Option<Value<'_>>,
    operation: Operation,
    runtime: &mut Runtime<'a>,
    operands: &[Value<'a>],
) -> bool {
    let Some(fast) = fast_path else { return false };
    let slow = operation.apply(runtime, operands).unwrap();
    assert_eq!(fast.to_json(), slow.to_json(), "{operation:?} of {operands:?}");
    true
}

fn builtin(runtime: &mut Runtime<'_>, json_e: &str, apl: &str) -> BuiltinNumber {
    let function = match (runtime.settings.dialect, apl.split_once('.')) {
        (Dialect::Apl(_), Some((library, name))) => {
            runtime.predefined(library).unwrap().as_object().unwrap().get(name).unwrap()
        }
        _ => runtime.predefined(json_e).unwrap(),
    };
    let crate::View::Builtin(builtin) = function.view() else { panic!("{function:?}") };
    BuiltinNumber::of(builtin).unwrap()
}

#[test]
fn comparisons() {
    for op in Comparison::ALL.map(Condition::from).into_iter().flat_map(|op| [op, op.negated()]) {
        for_pairs(&DIALECTS, |runtime, a, b| {
            let in_order = a.fast_text_order(b).map(|order| op.holds(Some(order)));
            let answers = [op.fast(a, b), in_order].map(|holds| holds.map(Value::bool));
            answers.map(|holds| agrees(holds, Operation::Compare(op), runtime, &[a, b]))
                != [false; 2]
        });
    }
}

#[test]
fn membership_and_items() {
    for_pairs(&[Dialect::JsonE], |runtime, a, b| {
        let is_in = b.fast_contains(a).map(Value::bool);
        agrees(is_in, Operation::Primitive(Primitive::In), runtime, &[a, b])
    });
    for_pairs(&DIALECTS, |runtime, a, b| {
        agrees(a.fast_item(b), Operation::Primitive(Primitive::Index), runtime, &[a, b])
    });
}

#[test]
fn slices() {
    for to in [Value::NULL, Value::number(2.0), Value::number(-1.0), Value::number(99.0)] {
        for_pairs(&[Dialect::JsonE], |runtime, a, from| {
            let part = a.fast_slice(from, to).or(a.fast_array_slice(from, to));
            agrees(part, Operation::Primitive(Primitive::Slice), runtime, &[a, from, to])
        });
    }
    for_pairs(&DIALECTS[1..], |runtime, a, b| {
        let slice = builtin(runtime, "", "String.slice");
        call_agrees(slice, runtime, &[a, b])
            & call_agrees(slice, runtime, &[a, Value::number(1.0), b])
    });
}

fn call_agrees<'a>(
    function: BuiltinNumber,
    runtime: &mut Runtime<'a>,
    arguments: &[Value<'a>],
) -> bool {
    agrees(function.fast_call(arguments), Operation::Builtin(function), runtime, arguments)
}

#[test]
fn functions_of_several_numbers() {
    let names = [("min", "Math.min"), ("max", "Math.max"), ("max", "Math.clamp")];
    for ((json_e, apl), c) in
        names.into_iter().flat_map(|names| [-0.0, 1.5, f64::NAN].map(|c| (names, Value::number(c))))
    {
        for_pairs(&DIALECTS, |runtime, a, b| {
            let function = builtin(runtime, json_e, apl);
            let orders = [[a, b, c], [c, a, b], [b, c, a]];
            orders.map(|arguments| call_agrees(function, runtime, &arguments)) != [false; 3]
                || c.as_double().is_some_and(f64::is_nan)
        });
    }
}

#[test]
fn lengths_and_tests_of_strings() {
    for_pairs(&DIALECTS, |runtime, a, _| {
        let length = builtin(runtime, "len", "String.length");
        agrees(length.fast_count(a), Operation::Builtin(length), runtime, &[a])
    });
    for_pairs(&DIALECTS[1..], |runtime, a, b| {
        let includes = builtin(runtime, "", "String.includes");
        let holds = includes.fast_text_test(a, b).map(Value::bool);
        agrees(holds, Operation::Builtin(includes), runtime, &[a, b])
    });
}
