//! datalogic-rs, which runs JSONLogic.

use crate::contest::{Contest, leak};
use exprite_benches::Workload;
use serde_json::json;

pub fn enter(contest: &mut Contest, workload: Workload) {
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
