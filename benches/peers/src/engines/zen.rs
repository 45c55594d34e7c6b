//! zen-expression.

use super::in_backticks;
use crate::contest::{Contest, leak};
use exprite_benches::Workload;

pub fn enter(contest: &mut Contest, workload: Workload) {
    use zen_expression::{Isolate, Scope, Variable, vm::VM};
    const NAME: &str = "zen-expression";
    let source = in_backticks(workload).replace("||", "or").replace("&&", "and");
    let (mut isolate, rows) = (Isolate::new(), contest.rows);
    let expression = &*leak(isolate.compile_standard(&source).unwrap());
    let to_json = |result: Variable| result.to_value();
    let (scopes, mut vm) =
        (rows.iter().map(|row| Scope::new(row.into())).collect::<Vec<_>>(), VM::new());
    contest.enter("prepared", NAME, move |row, answers| {
        answers.give(expression.evaluate_with_scope(&scopes[row], &mut vm).unwrap(), to_json);
    });
    let mut vm = VM::new();
    contest.enter("json", NAME, move |row, answers| {
        answers.give(expression.evaluate_with((&rows[row]).into(), &mut vm).unwrap(), to_json);
    });
    contest.enter_compiler(NAME, move || isolate.compile_standard(&source).unwrap());
}
