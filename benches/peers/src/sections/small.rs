//! The four small workloads, against every peer and hand-written Rust.

use crate::contest::{Contest, EXPRITE, Measurement, NATIVE, Pace, leak, time_of};
use crate::engines::{self, native};
use crate::findings::Findings;
use crate::options::Options;
use crate::tables;
use exprite_benches::{ROWS, Workload};
use std::io;

const MODES: [&str; 5] = ["prepared", "json", "fresh", "compile", "batch"];
const BATCH_ROWS: usize = 100_000;
/// The peers that know only numbers.
const NUMERIC_CRATES: [&str; 2] = ["exmex", "fasteval"];

pub fn measure(_: &Options) -> io::Result<Findings> {
    let results = Workload::ALL.map(|workload| contest(workload).run(Pace::THOROUGH));
    let report = format!("{}\n{}", against_the_fastest(&results), every_engine(&results));
    Ok(Findings { measurements: results.into_iter().flatten().collect(), report })
}

fn contest(workload: Workload) -> Contest {
    let rows = leak(workload.rows(ROWS));
    let expected = rows.iter().map(|row| native::answer(workload, row)).collect();
    let mut contest = Contest::new(workload.name(), rows, expected);
    engines::exprite::enter(&mut contest, workload, &["prepared", "json", "fresh"]);
    engines::exprite::enter_compiler(&mut contest, workload);
    native::enter(&mut contest, workload);
    engines::PEERS.iter().for_each(|enter| enter(&mut contest, workload));
    if matches!(workload, Workload::Rule | Workload::Arith) {
        let table = native::Table::new(&workload.rows(BATCH_ROWS));
        engines::exprite::enter_batch(&mut contest, workload, table);
        native::enter_batch(&mut contest, workload, table);
    }
    contest
}

fn fastest_peer<'m>(measurements: &'m [Measurement], mode: &str) -> Option<&'m Measurement> {
    measurements
        .iter()
        // Most peers take new variables by converting or reading JSON, which is their `json` figure.
        .filter(|m| m.mode == mode || (mode, m.mode) == ("fresh", "json"))
        .filter(|m| m.engine != NATIVE && m.engine != EXPRITE)
        // A parser of numbers alone does not compare with one of a whole language.
        .filter(|m| mode != "compile" || !NUMERIC_CRATES.contains(&m.engine))
        .min_by(|a, b| a.ns.total_cmp(&b.ns))
}

fn against_the_fastest(results: &[Vec<Measurement>]) -> String {
    let row = |mode: &str, measurements: &[Measurement]| {
        let own = time_of(measurements, mode, EXPRITE)?;
        let peer = fastest_peer(measurements, mode).map_or("| |".to_owned(), |peer| {
            format!("{} | {} | {:.2}× as fast", peer.engine, tables::ns(peer.ns), peer.ns / own)
        });
        let native = time_of(measurements, mode, NATIVE)
            .map_or(String::new(), |native| format!("{:.2}×", own / native));
        let workload = &measurements[0].workload;
        Some(format!("{mode} | {workload} | {} | {peer} | {native}", tables::ns(own)))
    };
    tables::markdown(
        "mode | workload | >Exprite, ns | fastest peer | >its ns | >Exprite is | >time against hand-written",
        MODES.iter().flat_map(|mode| results.iter().filter_map(|result| row(mode, result))),
    )
}

fn every_engine(results: &[Vec<Measurement>]) -> String {
    let mut entries = Vec::new();
    for mode in MODES {
        for m in results.iter().flatten().filter(|m| m.mode == mode && m.engine != EXPRITE) {
            if !entries.contains(&(mode, m.engine)) {
                entries.push((mode, m.engine));
            }
        }
    }
    let row = |(mode, engine)| {
        let times = results.iter().map(|result| time_of(result, mode, engine));
        let cells: Vec<_> = times.map(|time| time.map(tables::ns).unwrap_or_default()).collect();
        format!("{mode} | {engine} | {}", cells.join(" | "))
    };
    let headings =
        format!("mode | engine, ns | >{}", Workload::ALL.map(Workload::name).join(" | >"));
    tables::markdown(&headings, entries.into_iter().map(row))
}
