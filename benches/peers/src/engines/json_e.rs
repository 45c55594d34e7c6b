//! The crate json-e.

use crate::contest::{Contest, leak};
use exprite_benches::Workload;
use serde_json::{Value as Json, json};

/// It has no form but JSON, and parses on every call.
pub fn enter(contest: &mut Contest, workload: Workload) {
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
