//! Slots, contexts and threads.

use crate::support::json_e;
use exprite::{Context, Dialect, Engine, Error, ErrorKind, Program, Slot};
use serde_json::json;

#[test]
fn the_shared_types_cross_threads() {
    fn is_shareable<T: Send + Sync + Clone + 'static>() {}
    fn is_movable<T: Send + 'static>() {}
    is_shareable::<(Engine, Program, Slot, Error)>();
    is_movable::<Context>();

    let engine = json_e();
    let square = engine.compile("n * n").unwrap();
    let spawn = |n: i64| {
        let (square, mut context) = (square.clone(), engine.context());
        std::thread::spawn(move || {
            context.set("n", n).unwrap();
            square.run(&mut context).unwrap().as_i64().unwrap()
        })
    };
    assert_eq!([2, 3, 4].map(spawn).map(|thread| thread.join().unwrap()), [4, 9, 16]);
}

#[test]
fn a_program_outlives_its_engine_and_its_source() {
    let program = json_e().compile(&String::from("'a' + b")).unwrap();
    assert_eq!(program.eval(&json!({"b": "b"})).unwrap(), "ab");
}

#[test]
fn a_context_serves_programs_compiled_after_it_was_filled() {
    let engine = json_e();
    let mut context = engine.context();
    context.set("order", json!({"items": [{"price": 5}]})).unwrap();
    let later = engine.compile("order.items[0].price + fee").unwrap();
    assert_eq!(later.run(&mut context).unwrap_err().message(), "unknown variable `fee`");
    context.set("fee", 1).unwrap();
    assert_eq!(later.run(&mut context).unwrap(), 6);
    context.set("order", json!({"items": [{"price": 7}]})).unwrap();
    assert_eq!(later.run(&mut context).unwrap(), 8);
    context.set("order", json!({"items": []})).unwrap();
    assert_eq!(later.run(&mut context).unwrap_err().kind(), ErrorKind::Evaluation);
}

#[test]
fn a_slot_or_context_of_another_engine_is_an_error() {
    let (ours, theirs) = (json_e(), json_e());
    let mut context = theirs.context();
    context.set("a", 1).unwrap();
    assert_eq!(context.set(&ours.slot("a"), 2).unwrap_err().kind(), ErrorKind::Input);
    let program = ours.compile("a").unwrap();
    assert_eq!(program.run(&mut context).unwrap_err().kind(), ErrorKind::Input);
    let variables = json!({"a": 3});
    assert_eq!(program.run_on(&mut context, &variables).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn variables_can_be_unset_and_cleared() {
    let engine = Engine::new(Dialect::Apl);
    let program = engine.compile("a.k ?? b ?? 'none'").unwrap();
    let mut context = engine.context();
    context.set_all(json!({"a": {"k": 1}, "b": 2})).unwrap();
    assert_eq!(program.run(&mut context).unwrap(), 1);
    context.unset("a").unwrap();
    assert_eq!(program.run(&mut context).unwrap(), 2);
    context.clear();
    assert_eq!(program.run(&mut context).unwrap(), "none");
    assert_eq!(context.variables().count(), 0);
}

#[test]
fn a_context_shadows_a_built_in_that_was_folded() {
    let engine = json_e();
    let program = engine.compile("typeof(len) + str(max(1, 2))").unwrap();
    let mut context = engine.context();
    assert_eq!(program.run(&mut context).unwrap(), "function2");
    context.set("len", 7).unwrap();
    assert_eq!(program.run(&mut context).unwrap(), "number2");
    context.unset("len").unwrap();
    assert_eq!(program.run(&mut context).unwrap(), "function2");
    assert_eq!(program.eval(&json!({"len": "x"})).unwrap(), "string2");
}

#[test]
fn a_reused_slot_number_never_shows_another_variable() {
    let engine = json_e();
    let kept = engine.compile("kept.k").unwrap();
    let mut context = engine.context();
    context.set_all(json!({"kept": {"k": 1}, "idle": 2})).unwrap();
    for n in 0..3000 {
        let (name, source) = (format!("v{n}"), format!("v{n}.k{n}"));
        let program = engine.compile(&source).unwrap();
        assert_eq!(
            program.run(&mut context).unwrap_err().message(),
            format!("unknown variable `{name}`")
        );
        context.set(&name, json!({format!("k{n}"): n})).unwrap();
        assert_eq!(program.run(&mut context).unwrap(), n);
        context.unset(&name).unwrap();
    }
    assert_eq!(kept.run(&mut context).unwrap(), 1);
    assert_eq!(engine.compile("idle").unwrap().run(&mut context).unwrap(), 2);
}

#[test]
fn variables_must_be_an_object() {
    let error = json_e().compile("1").unwrap().eval(&json!([1])).unwrap_err();
    assert_eq!(error.message(), "the variables must be an object, but were an array");
}

#[test]
fn arithmetic_sees_each_change_of_a_variable() {
    let engine = Engine::new(Dialect::Apl);
    let program = engine.compile("(a + o.b) * 2 + a").unwrap();
    let mut context = engine.context();
    let mut after = |name: &str, value: Option<serde_json::Value>| {
        match value {
            Some(value) => context.set(name, value).unwrap(),
            None => context.unset(name).unwrap(),
        }
        program.run(&mut context).unwrap().to_string()
    };
    after("o", Some(json!({"b": 10})));
    assert_eq!(after("a", Some(json!(1))), "23");
    assert_eq!(after("a", Some(json!(2))), "26");
    assert_eq!(after("a", Some(json!("x"))), r#""nanx""#);
    assert_eq!(after("a", Some(json!(3))), "29");
    assert_eq!(after("o", Some(json!(7))), "null");
    assert_eq!(after("o", Some(json!({"b": 20}))), "49");
    assert_eq!(after("a", None), r#""nan""#);
}

#[test]
fn arithmetic_tells_like_names_apart() {
    let long = "n".repeat(40);
    let names = ["a", "A", "aa", "ab", "axb", "ayb", "n", &long, &long.replacen("nn", "no", 9), ""];
    let variables: serde_json::Value = names.iter().zip(1..).map(|(name, n)| (*name, n)).collect();
    let names = &names[..names.len() - 1];
    for (first, window) in (1..).zip(names.windows(4)) {
        let source = format!(
            "{} * 1000 + {} * 100 + {} * 10 + {}",
            window[0], window[1], window[2], window[3]
        );
        let result = json_e().compile(&source).unwrap().eval(&variables).unwrap();
        assert_eq!(result, 1111 * first + 123, "{source}");
    }
    let lacking = json!({"a": 1, "ayb": 2});
    let error = json_e().compile("a * axb").unwrap().eval(&lacking).unwrap_err();
    assert_eq!(error.message(), "unknown variable `axb`; did you mean `ayb`?");
}

#[test]
fn a_string_equals_only_itself() {
    // The last two have one fingerprint, which covers only the ends of a long string.
    let texts =
        ["", "a", "a\0", "abcdefgh", "abcdefghi", "abcdefgh-1-stuvwxyz", "abcdefgh-2-stuvwxyz"];
    let engine = json_e();
    let mut context = engine.context();
    for wanted in texts {
        let program = engine.compile(&format!("s == '{wanted}'")).unwrap();
        for text in texts {
            context.set("s", text).unwrap();
            assert_eq!(
                program.run(&mut context).unwrap(),
                text == wanted,
                "{text:?} == {wanted:?}"
            );
        }
        context.set("s", wanted).unwrap();
        context.set("s", 1).unwrap();
        assert_eq!(program.run(&mut context).unwrap(), false);
    }
}
