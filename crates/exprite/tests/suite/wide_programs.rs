//! Programs with more constants, registers, slots or instructions than 16 bits can number.

use crate::support::underlined;
use exprite::{Dialect, Engine, Limits, Program};
use serde_json::{Value as Json, json};

const COUNT: i64 = 66_000;

fn engine(dialect: Dialect) -> Engine {
    Engine::builder(dialect).limits(Limits::default().max_source(16 << 20)).build().unwrap()
}

fn joined(separator: &str, term: impl Fn(i64) -> String) -> String {
    (0..COUNT).map(term).collect::<Vec<_>>().join(separator)
}

fn array(item: impl Fn(i64) -> i64) -> Json {
    (0..COUNT).map(item).collect()
}

fn object(prefix: &str, value: impl Fn(i64) -> Json) -> Json {
    (0..COUNT).map(|n| (format!("{prefix}{n}"), value(n))).collect()
}

/// Runs `program` from JSON and from a context. A failure does not print the huge results.
#[track_caller]
fn assert_gives(engine: &Engine, program: &Program, variables: &Json, result: &Json) {
    assert!(program.eval(variables).unwrap() == *result, "a wrong result from JSON");
    let mut context = engine.context();
    context.set_all(variables).unwrap();
    assert!(
        program.run(&mut context).unwrap().to_json() == *result,
        "a wrong result from a context"
    );
}

#[test]
fn many_constants() {
    let engine = engine(Dialect::JsonE);
    let source = format!(
        "[{}, s + 'last', s == 'at ', defined('s'), defined('t'), defined('len')]",
        joined(", ", |n| format!("x * {}", n + 100_000))
    );
    let mut result = array(|n| 3 * (n + 100_000));
    result.as_array_mut().unwrap().extend([
        json!("at last"),
        json!(true),
        json!(true),
        json!(false),
        json!(true),
    ]);
    assert_gives(&engine, &engine.compile(&source).unwrap(), &json!({"x": 3, "s": "at "}), &result);
}

#[test]
fn many_live_names() {
    let engine = engine(Dialect::JsonE);
    let names = object("v", |n| json!({"$eval": format!("x + {}", n % 1000)}));
    let all = format!("[{}]", joined(", ", |n| format!("v{n}")));
    // The loop needs registers of its own, beyond those of the names.
    let each = json!({"$map": [1, 2], "each(i)": {"$eval": "i * v9999 - v65999 + v1"}});
    let template = json!({"$let": names, "in": [each, {"$eval": all}]});
    let result = json!([[6, 1010], array(|n| 5 + n % 1000)]);
    assert_gives(&engine, &engine.compile_template(&template).unwrap(), &json!({"x": 5}), &result);
}

#[test]
fn many_variables() {
    let engine = engine(Dialect::JsonE);
    let program = engine.compile(&format!("[{}]", joined(", ", |n| format!("v{n}")))).unwrap();
    assert_gives(&engine, &program, &object("v", Json::from), &array(|n| n));

    // A small program of the same engine gets slots beyond all of those.
    let small = engine.compile("late.k - v65999").unwrap();
    assert_gives(&engine, &small, &json!({"late": {"k": 5}, "v65999": 3}), &json!(2));
}

#[test]
fn many_paths() {
    let engine = engine(Dialect::Apl);
    let paths = joined(", ", |n| format!("grid[{}].k{}", n / 300, n % 300));
    let program = engine.compile(&format!("[{paths}]")).unwrap();
    let row = |row| (0..300).map(|k| (format!("k{k}"), row * 300 + k)).collect::<Json>();
    let grid: Json = (0..COUNT / 300).map(row).collect();
    assert_gives(&engine, &program, &json!({"grid": grid}), &array(|n| n));
}

/// An expression in `x` of at least [`COUNT`] instructions, whose value is `x + COUNT` for a
/// positive `x`.
fn long_count(abs: &str) -> String {
    format!("x{}", format!(" + {abs}(x) / x").repeat(COUNT as usize))
}

#[test]
fn jumps_across_many_instructions() {
    let engine = engine(Dialect::Apl);
    let source =
        format!("(x < 9 ? (x > 0 && ({})) || 'skipped' : 'other') + '!'", long_count("Math.abs"));
    let program = engine.compile(&source).unwrap();
    assert!(program.disassemble().lines().count() > 1 << 16);
    for (x, result) in [(2, "66002!"), (0, "skipped!"), (9, "other!")] {
        assert_gives(&engine, &program, &json!({"x": x}), &json!(result));
    }
}

#[test]
fn loops_around_many_instructions() {
    let engine = engine(Dialect::JsonE);
    let body =
        json!({"$if": "x != 0", "then": {"$eval": long_count("abs") + " + last"}, "else": "zero"});
    let template = json!({"$map": {"$eval": "xs"}, "each(x)": body});
    let program = engine.compile_template(&template).unwrap();
    let variables = json!({"xs": [1, 0, 2], "last": 10});
    assert_gives(&engine, &program, &variables, &json!([66_011, "zero", 66_012]));
    assert_gives(&engine, &program, &json!({"xs": []}), &json!([]));

    // An instruction beyond the 65,535th still knows its place in the source.
    assert_eq!(underlined(&program.eval(&json!({"xs": [1]})).unwrap_err()), "last");
}

#[test]
fn a_crowded_engine_keeps_its_instructions_narrow_and_its_variables_right() {
    let engine = exprite::Engine::new(exprite::Dialect::JsonE);
    let mut context = engine.context();
    context.set("user", serde_json::json!({"age": 1})).unwrap();
    let _slots: Vec<_> = (0..50_000).map(|n| engine.slot(&format!("v{n}"))).collect();
    let program = engine.compile("user.age + v7").unwrap();
    for age in [2, 3] {
        context.set("user", serde_json::json!({"age": age})).unwrap();
        context.set("v7", 10 * age).unwrap();
        assert_eq!(program.run(&mut context).unwrap(), 11 * age);
        assert_eq!(program.run_on(&mut context, serde_json::json!({"v7": 0})).unwrap(), age);
    }
    context.unset("user").unwrap();
    assert!(program.run(&mut context).is_err());
}
