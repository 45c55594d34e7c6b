//! The measurements as Markdown tables or JSON Lines.

use crate::contest::{EXPRITE, Measurement, NATIVE};
use crate::engines::numeric_crates;

const MODES: [&str; 4] = ["prepared", "json", "compile", "batch"];

pub fn print_json(measurements: &[Measurement]) {
    for Measurement { workload, mode, engine, ns } in measurements {
        println!(
            r#"{{"workload": "{workload}", "mode": "{mode}", "engine": "{engine}", "ns": {ns:.2}}}"#
        );
    }
}

pub fn find(all: &[Measurement], mode: &str, workload: &str, engine: &str) -> Option<f64> {
    all.iter().find(|m| (m.mode, m.workload, m.engine) == (mode, workload, engine)).map(|m| m.ns)
}

/// No peer has batches, so those compare with `prepared`. A parser of numbers alone does not compare
/// with one of a whole language.
fn fastest_peer<'m>(all: &'m [Measurement], own: &Measurement) -> Option<&'m Measurement> {
    let mode = if own.mode == "batch" { "prepared" } else { own.mode };
    all.iter()
        .filter(|m| (m.mode, m.workload) == (mode, own.workload))
        .filter(|m| m.engine != NATIVE && !m.engine.starts_with(EXPRITE))
        .filter(|m| mode != "compile" || !numeric_crates::NAMES.contains(&m.engine))
        .min_by(|a, b| a.ns.total_cmp(&b.ns))
}

fn time(ns: f64) -> String {
    format!("{ns:.0$}", if ns < 3.0 { 2 } else { usize::from(ns < 100.0) })
}

fn distinct(names: impl Iterator<Item = &'static str>) -> Vec<&'static str> {
    names.fold(Vec::new(), |mut seen, name| {
        seen.extend((!seen.contains(&name)).then_some(name));
        seen
    })
}

pub fn print_tables(all: &[Measurement], extras: &[(&str, String)]) {
    println!(
        "| mode | workload | Exprite, ns | fastest peer | its ns | Exprite is | time against hand-written |"
    );
    println!("| --- | --- | ---: | --- | ---: | ---: | ---: |");
    for own in MODES
        .iter()
        .flat_map(|&mode| all.iter().filter(move |m| m.mode == mode && m.engine == EXPRITE))
    {
        let peer = fastest_peer(all, own).map_or("| |".to_owned(), |peer| {
            format!("{} | {} | {:.1}× as fast", peer.engine, time(peer.ns), peer.ns / own.ns)
        });
        let native = find(all, own.mode, own.workload, NATIVE)
            .map(|native| format!("{:.2}×", own.ns / native));
        println!(
            "| {} | {} | {} | {peer} | {} |",
            own.mode,
            own.workload,
            time(own.ns),
            native.unwrap_or_default()
        );
    }
    let compared = || all.iter().filter(|m| m.engine != EXPRITE);
    let workloads = distinct(compared().map(|m| m.workload));
    println!(
        "\n| mode | engine, ns | {} |\n| --- | --- |{}",
        workloads.join(" | "),
        " ---: |".repeat(workloads.len())
    );
    for mode in MODES {
        for engine in distinct(compared().filter(|m| m.mode == mode).map(|m| m.engine)) {
            let cells: Vec<_> = workloads
                .iter()
                .map(|w| find(all, mode, w, engine).map(time).unwrap_or_default())
                .collect();
            println!("| {mode} | {engine} | {} |", cells.join(" | "));
        }
    }
    println!("\n| also | |\n| --- | ---: |");
    extras.iter().for_each(|(name, figure)| println!("| {name} | {figure} |"));
}
