//! The code that the compiler emits.

use crate::support::json_e;
use exprite::{Dialect, Engine, Program};
use serde_json::json;

/// Each instruction's name and operands.
fn listing(program: &Program) -> Vec<String> {
    let words = |line: &str| line.split_whitespace().skip(1).collect::<Vec<_>>().join(" ");
    program.disassemble().lines().map(words).collect()
}

#[track_caller]
fn assert_code(engine: &Engine, source: &str, code: &[&str]) {
    assert_eq!(listing(&engine.compile(source).unwrap()), code, "{source}");
}

#[test]
fn constants_fold() {
    assert_code(&json_e(), "2 * 3 + x", &["add result = 6 + x"]);
    assert_code(&json_e(), "max(1, len('ab')) * x", &["multiply result = 2 * x"]);
    let engine =
        Engine::builder(Dialect::Apl).constant("rates", json!({"vat": 2})).build().unwrap();
    assert_code(&engine, "Math.pow(rates.vat, 3) - x", &["subtract result = 8 - x"]);
}

#[test]
fn dead_branches_go() {
    assert_code(&json_e(), "true || missing", &["set_bool result = true"]);
    assert_code(&json_e(), "false && 1 / 0", &["set_bool result = false"]);
    assert_code(&Engine::new(Dialect::Apl), "1 > 2 ? a : b", &["move result = b"]);
}

#[test]
fn what_could_change_an_outcome_does_not_fold() {
    assert_code(&json_e(), "x + 0", &["add_number result = x + 0"]);
    assert_code(&json_e(), "1 / 0", &["divide_number result = 1 / 0"]);
    assert_code(&json_e(), "now", &["move result = now"]);
    assert_code(&Engine::new(Dialect::Apl), "Math.random()", &["call result = Math.random()"]);
    let sum = listing(&json_e().compile("x + 1 + 2").unwrap());
    assert_eq!(sum, ["add_number r0 = x + 1", "add_number result = r0 + 2"]);
}

#[test]
fn nothing_folds_without_optimizing() {
    let engine = Engine::builder(Dialect::JsonE).optimize(false).build().unwrap();
    assert_code(&engine, "2 * 3 + x", &["multiply r0 = 2 * 3", "add result = r0 + x"]);
}

#[test]
fn a_path_its_comparison_and_its_branch_are_one_instruction() {
    let code = [
        r#"branch_text if a.b[0] != "x": goto 2"#,
        "compare_number result = n > 1",
        "set_bool result = false",
    ];
    assert_code(&json_e(), "a.b[0] == 'x' && n > 1", &code);
    assert_code(&json_e(), "x in ['a', 'b']", &["in_set result = x in {2 keys}"]);
}

#[test]
fn registers_are_reused() {
    let code = json_e().compile(&["len(a)"; 50].join(" + ")).unwrap().disassemble();
    assert!(code.contains("r1") && !code.contains("r2"), "{code}");
}

#[test]
fn constant_parts_of_a_template_are_built_once() {
    let template = json!({"$let": {"n": 2}, "in": {"fixed": [{"$eval": "n * 2"}, "${n}"], "given": {"$eval": "x"}}});
    let code = listing(&json_e().compile_template(&template).unwrap());
    assert_eq!(code, ["record result = record([2 items], x, {2 keys})"]);
}

#[test]
fn a_register_is_not_reused_while_its_value_is_needed() {
    let program = Engine::new(Dialect::Apl).compile("(-a ?? -b) - (b + b) + a").unwrap();
    assert_eq!(program.eval(&json!({"a": 1, "b": 10})).unwrap(), -20);
}

#[test]
fn dividing_by_a_constant_is_exact() {
    for divisor in [2.0, -0.25, 3.0, 10.0, 2_f64.powi(1023), f64::MIN_POSITIVE] {
        let engine = Engine::builder(Dialect::JsonE).constant("k", divisor).build().unwrap();
        let program = engine.compile("x / k + zero").unwrap();
        for x in [0.3, 3.5, 1.5e-323] {
            let result = program.eval(&json!({"x": x, "zero": 0})).unwrap();
            assert_eq!(result.as_f64(), Some(x / divisor), "{x} / {divisor}");
        }
    }
}
