//! Exprite against its peers and hand-written Rust. The engines take turns, in short rounds.
//!
//! With no argument it prints a table of ratios. `--json` prints one line a measurement instead,
//! `--chart FILE` also draws the `prepared` figures as SVG, and `--only TEXT` measures just the
//! modes and workloads whose `mode/workload` contains TEXT.

mod chart;
mod contest;
mod engines;
mod extras;
mod report;

use contest::{Contest, Measurement};
use exprite_benches::Workload;
use exprite_benches::allocations::Counting;
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn main() -> ExitCode {
    let (mut json, mut chart, mut only) = (false, None, None);
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match &*argument {
            "--json" => json = true,
            "--chart" => chart = arguments.next(),
            "--only" => only = arguments.next(),
            _ => {
                eprintln!("usage: exprite-peers [--json] [--chart FILE] [--only TEXT]");
                return ExitCode::from(2);
            }
        }
    }
    let mut contests: Vec<Contest> =
        Workload::ALL.into_iter().map(engines::small_workload).collect();
    contests.extend([engines::template(), engines::mixed()]);
    contests.extend(extras::contests());
    let measurements: Vec<Measurement> = contests
        .into_iter()
        .flat_map(|contest| contest.run(only.as_deref().unwrap_or_default()))
        .collect();
    let extras = if only.is_none() { extras::figures() } else { Vec::new() };
    if json {
        report::print_json(&measurements);
    } else {
        report::print_tables(&measurements, &extras);
    }
    if let Some(Err(error)) = chart.map(|file| std::fs::write(file, chart::svg(&measurements))) {
        eprintln!("cannot write the chart: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
