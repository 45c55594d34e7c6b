//! Runs that fail on a missing field, in JSON-e. In APL what is missing is null.

use crate::contest::{Contest, EXPRITE, Pace, leak};
use crate::engines::exprite::Entrant;
use crate::engines::native;
use crate::findings::{Case, Findings, Ratio};
use crate::options::Options;
use exprite::{Dialect, Engine, Error, ErrorKind};
use exprite_benches::{ROWS, Workload, compile, contexts};
use serde_json::Value as Json;
use std::io;

const FAILING: &str = "exprite-failing";

/// A workload, and a field that it reads on every row, as a JSON pointer.
const MISSING: [(Workload, &str); 5] = [
    (Workload::Rule, "/origin"),
    (Workload::Arith, "/d"),
    (Workload::Path, "/order/customer"),
    (Workload::Path, "/order/customer/tier"),
    (Workload::Text, "/user/name"),
];

pub fn measure(options: &Options) -> io::Result<Findings> {
    let cases = MISSING.map(|(workload, pointer)| case(workload, pointer));
    let ratios = ["prepared", "json"].map(|mode| Ratio::Time((mode, FAILING), (mode, EXPRITE)));
    let mut findings = Findings::default();
    findings.summarize("failures", cases.into(), &ratios, options.each);
    Ok(findings)
}

fn without(pointer: &str, rows: &[Json]) -> Vec<Json> {
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    let mut rows = rows.to_vec();
    for row in &mut rows {
        row.pointer_mut(parent).and_then(Json::as_object_mut).unwrap().remove(key);
    }
    rows
}

/// A failing run includes dropping its error, but not reading the message.
fn case(workload: Workload, pointer: &str) -> Case {
    let engine = &Engine::new(Dialect::JsonE);
    let program = &*leak(compile(engine, workload.source()));
    let rows = leak(workload.rows(ROWS)).as_slice();
    let expected = rows.iter().map(|row| native::answer(workload, row)).collect();
    let mut contest =
        Contest::new(&format!("failures/{}{pointer}", workload.name()), rows, expected);
    let entrant = Entrant { name: EXPRITE, engine, program, result: workload.result(), rows };
    ["prepared", "json"].into_iter().for_each(|mode| entrant.enter(&mut contest, mode));

    let broken = without(pointer, rows);
    let is_expected = |error: Error| Json::Bool(error.kind() == ErrorKind::Evaluation);
    contest.expect(vec![Json::Bool(true); ROWS]);
    let mut contexts = contexts(engine, &broken);
    contest.enter("prepared", FAILING, move |row, answers| {
        answers.give(program.run(&mut contexts[row]).unwrap_err(), is_expected);
    });
    let mut context = engine.context();
    contest.enter("json", FAILING, move |row, answers| {
        answers.give(program.run_on(&mut context, &broken[row]).unwrap_err(), is_expected);
    });
    let label = format!("`{}` without `{pointer}`", workload.name());
    Case { label, measurements: contest.run(Pace::THOROUGH) }
}
