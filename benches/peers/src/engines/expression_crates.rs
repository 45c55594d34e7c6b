//! The general expression engines: datalogic-rs, zen-expression, cel, rhai and json-e.

use crate::contest::{Contest, leak};
use exprite_benches::Workload;
use serde_json::{Value as Json, json};

pub fn enter(contest: &mut Contest, workload: Workload) {
    datalogic(contest, workload);
    zen(contest, workload);
    cel(contest, workload);
    rhai(contest, workload);
    json_e(contest, workload);
}

fn datalogic(contest: &mut Contest, workload: Workload) {
    const NAME: &str = "datalogic-rs";
    let var = |path: &str| json!({"var": path});
    let source = match workload {
        Workload::Rule => json!({"and": [
            {"or": [{"===": [var("origin"), "MOW"]}, {"===": [var("country"), "RU"]}]},
            {"or": [{">=": [var("value"), 100]}, {"===": [var("adults"), 1]}]},
        ]}),
        Workload::Arith => json!({"+": [
            {"-": [{"*": [{"+": [var("a"), var("b")]}, var("c")]}, {"/": [var("d"), 2]}]},
            {"*": [var("a"), var("a"), 0.5]},
        ]}),
        Workload::Path => json!({"and": [
            {"===": [var("order.customer.tier"), "gold"]},
            {">": [{"*": [var("order.items.0.price"), var("order.items.0.qty")]}, 100]},
        ]}),
        Workload::Text => {
            json!({"cat": ["Hello ", var("user.name"), ", you have ", var("count"), " new messages in ", var("folder")]})
        }
    }
    .to_string();
    let (engine, rows) = (&*leak(datalogic_rs::Engine::new()), contest.rows);
    let logic = &*leak(engine.compile(&*source).unwrap());
    let to_json =
        |value: &datalogic_rs::DataValue<'_>| serde_json::from_str(&value.to_string()).unwrap();
    let parsed: Vec<_> = rows
        .iter()
        .map(|row| datalogic_rs::ParsedData::from_json(&row.to_string()).unwrap())
        .collect();
    let mut arena = bumpalo::Bump::new();
    contest.enter("prepared", NAME, move |row, answers| {
        arena.reset();
        answers.give(engine.evaluate(logic, &parsed[row], &arena).unwrap(), to_json);
    });
    let mut arena = bumpalo::Bump::new();
    contest.enter("json", NAME, move |row, answers| {
        arena.reset();
        answers.give(engine.evaluate(logic, &rows[row], &arena).unwrap(), to_json);
    });
    contest.enter_compiler(NAME, move || engine.compile(&*source).unwrap());
}

/// For the engines that write a string with expressions in backticks.
fn in_backticks(workload: Workload) -> String {
    if workload == Workload::Text {
        format!("`{}`", workload.source())
    } else {
        workload.source().to_owned()
    }
}

fn zen(contest: &mut Contest, workload: Workload) {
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

fn cel(contest: &mut Contest, workload: Workload) {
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

fn rhai(contest: &mut Contest, workload: Workload) {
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

/// It has no form but JSON, and parses on every call.
fn json_e(contest: &mut Contest, workload: Workload) {
    let source = workload.source();
    let (template, rows) = (
        &*leak(if workload == Workload::Text { json!(source) } else { json!({"$eval": source}) }),
        contest.rows,
    );
    for mode in ["prepared", "json"] {
        contest.enter(mode, "json-e", move |row, answers| {
            answers.give(json_e::render(template, &rows[row]).unwrap(), |json| json)
        });
    }
}

pub fn enter_template(contest: &mut Contest, template: Json) {
    let rows = contest.rows;
    contest.enter("json", "json-e", move |row, answers| {
        answers.give(json_e::render(&template, &rows[row]).unwrap(), |json| json);
    });
}
