//! Each engine's entries, in the best form that its API has.

mod expression_crates;
pub mod exprite;
mod lua;
mod native;
pub mod numeric_crates;

use crate::contest::Contest;
use exprite_benches::{ROWS, Workload, mixed, template};

const BATCH_ROWS: usize = 100_000;

pub fn small_workload(workload: Workload) -> Contest {
    let rows = workload.rows(ROWS);
    let expected = rows.iter().map(|row| native::answer(workload, row)).collect();
    let mut contest = Contest::new(workload.name(), rows, expected);
    exprite::enter(&mut contest, workload);
    native::enter(&mut contest, workload);
    lua::enter(&mut contest, workload);
    expression_crates::enter(&mut contest, workload);
    if workload == Workload::Arith {
        numeric_crates::enter(&mut contest);
    }
    if matches!(workload, Workload::Rule | Workload::Arith) {
        let table = native::Table::new(&workload.rows(BATCH_ROWS));
        exprite::enter_batch(&mut contest, workload, table);
        native::enter_batch(&mut contest, workload, table);
    }
    contest
}

/// The reference here is the json-e crate itself.
pub fn template() -> Contest {
    let (source, rows) = (template::template(), template::rows(ROWS));
    let expected = rows.iter().map(|row| json_e::render(&source, row).unwrap()).collect();
    let mut contest = Contest::new("template", rows, expected);
    exprite::enter_template(&mut contest, &source);
    let rows = contest.rows;
    contest.enter("json", "json-e", move |row, answers| {
        answers.give(json_e::render(&source, &rows[row]).unwrap(), |json| json);
    });
    contest
}

/// The reference here is Lua.
pub fn mixed() -> Contest {
    let rows = mixed::rows(ROWS);
    let expected = lua::mixed_answers(&rows);
    let mut contest = Contest::new("mixed", rows, expected);
    exprite::enter_mixed(&mut contest);
    lua::enter_mixed(&mut contest);
    contest
}
