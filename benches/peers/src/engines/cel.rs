//! The crate cel, for the Common Expression Language.

use crate::contest::{Contest, leak};
use exprite_benches::Workload;
use serde_json::{Value as Json, json};

pub fn enter(contest: &mut Contest, workload: Workload) {
    use cel::{Context, Program, Value};
    const NAME: &str = "cel";
    // CEL has no arithmetic between integers and doubles.
    let source = match workload {
        Workload::Rule => workload.source(),
        Workload::Arith => "(a + b) * c - d / 2.0 + a * a * 0.5",
        Workload::Path => {
            r#"order.customer.tier == "gold" && order.items[0].price * double(order.items[0].qty) > 100.0"#
        }
        Workload::Text => {
            r#""Hello " + user.name + ", you have " + string(count) + " new messages in " + folder"#
        }
    };
    let (root, program, rows) =
        (&*leak(Context::default()), &*leak(Program::compile(source).unwrap()), contest.rows);
    let context_of = move |row: &Json| {
        let mut context = root.new_inner_scope();
        row.as_object()
            .unwrap()
            .iter()
            .for_each(|(name, value)| context.add_variable(name, value).unwrap());
        context
    };
    let to_json = |value| match value {
        Value::Bool(flag) => json!(flag),
        Value::Float(number) => json!(number),
        Value::String(text) => json!(*text),
        other => panic!("cel gave {other:?}"),
    };
    let contexts: Vec<_> = rows.iter().map(context_of).collect();
    contest.enter("prepared", NAME, move |row, answers| {
        answers.give(program.execute(&contexts[row]).unwrap(), to_json)
    });
    contest.enter("json", NAME, move |row, answers| {
        answers.give(program.execute(&context_of(&rows[row])).unwrap(), to_json)
    });
    let environment = cel::Env::stdlib();
    contest.enter_compiler(NAME, move || environment.compile(source).unwrap());
}
