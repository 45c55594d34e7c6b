//! Rhai.

use super::in_backticks;
use crate::contest::{Contest, leak};
use exprite_benches::Workload;
use serde_json::Value as Json;

pub fn enter(contest: &mut Contest, workload: Workload) {
    use rhai::{Dynamic, Engine, Scope};
    const NAME: &str = "rhai";
    let (engine, source, rows) = (&*leak(Engine::new()), in_backticks(workload), contest.rows);
    let tree =
        &*leak(engine.compile_expression(&source).or_else(|_| engine.compile(&source)).unwrap());
    let scope_of = |row: &Json| {
        let mut scope = Scope::new();
        for (name, value) in row.as_object().unwrap() {
            scope.push_dynamic(name, rhai::serde::to_dynamic(value).unwrap());
        }
        scope
    };
    let evaluate =
        move |scope: &mut Scope<'_>| engine.eval_ast_with_scope::<Dynamic>(scope, tree).unwrap();
    let to_json = |result| serde_json::to_value(result).unwrap();
    let mut scopes: Vec<_> = rows.iter().map(scope_of).collect();
    contest.enter("prepared", NAME, move |row, answers| {
        answers.give(evaluate(&mut scopes[row]), to_json)
    });
    contest.enter("json", NAME, move |row, answers| {
        answers.give(evaluate(&mut scope_of(&rows[row])), to_json)
    });
    contest.enter_compiler(NAME, move || engine.compile(&source).unwrap());
}
