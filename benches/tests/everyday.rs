//! The `everyday` table is what it says it is. The comparison with peers checks the Lua twins.

use exprite::{Dialect, Engine};
use exprite_benches::everyday::{self, Expression};
use exprite_benches::{DIALECTS, ResultType};
use serde_json::Value as Json;
use std::collections::HashSet;

/// The result for each row, unless the expression fails to compile or to run.
fn answers(expression: &Expression, dialect: Dialect, rows: &[Json]) -> Option<Vec<Json>> {
    let is_text = expression.source.contains("${");
    let compile = if is_text { Engine::compile_text } else { Engine::compile };
    let program = compile(&everyday::engine(dialect), expression.source).ok()?;
    rows.iter().map(|row| program.eval(row).ok()).collect()
}

#[test]
fn the_expressions_are_many_and_different() {
    let expressions = everyday::expressions();
    let sources: HashSet<_> = expressions.iter().map(|expression| expression.source).collect();
    assert_eq!(sources.len(), expressions.len());
    assert!(sources.len() >= 120);
}

#[test]
fn an_expression_is_listed_for_just_the_dialects_that_give_its_answers() {
    let rows = everyday::rows();
    for expression in everyday::expressions() {
        let expected = answers(&expression, expression.dialects[0], &rows);
        assert!(expected.is_some(), "{expression:?} fails");
        let agrees = |&dialect: &Dialect| answers(&expression, dialect, &rows) == expected;
        let agreeing: Vec<_> = DIALECTS.into_iter().filter(agrees).collect();
        assert_eq!(agreeing, expression.dialects, "{expression:?}");
    }
}

#[test]
fn answers_vary_with_the_row_and_have_the_listed_type() {
    let rows = everyday::rows();
    for expression in everyday::expressions() {
        let answers = answers(&expression, expression.dialects[0], &rows).unwrap();
        assert!(answers.iter().any(|answer| *answer != answers[0]), "{expression:?} is constant");
        let has_type = |answer: &Json| match expression.result {
            ResultType::Bool => answer.is_boolean(),
            ResultType::Number => answer.is_number(),
            ResultType::String => answer.is_string(),
            ResultType::Dp => answer.as_str().is_some_and(|text| text.ends_with("dp")),
            ResultType::Any => true,
        };
        assert!(answers.iter().all(has_type), "{expression:?}");
    }
}

#[test]
fn the_texts_are_the_rows_and_about_a_kilobyte() {
    for (text, row) in everyday::texts().iter().zip(everyday::rows()) {
        assert_eq!(serde_json::from_str::<Json>(text).unwrap(), row);
        assert!((900..1500).contains(&text.len()), "{} bytes", text.len());
    }
}
