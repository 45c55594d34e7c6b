//! Exprite against its peers and hand-written Rust. The engines take turns, in short rounds.
//!
//! `--help` lists the sections and the options.

mod chart;
mod contest;
mod engines;
mod findings;
mod options;
mod sections;
mod tables;
mod yaml;

use contest::Measurement;
use exprite_benches::allocations::Counting;
use options::{Options, USAGE};
use sections::SECTIONS;
use std::io::{self, Write};
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn usage() -> String {
    let lines =
        SECTIONS.iter().map(|section| format!("  {:<14} {}\n", section.name, section.about));
    format!("{USAGE}\nWith no section it runs them all:\n\n{}", String::from_iter(lines))
}

fn parse_options() -> Result<Options, String> {
    let options = Options::parse(std::env::args().skip(1))?;
    let is_unknown = |name: &&String| SECTIONS.iter().all(|section| section.name != *name);
    if let Some(name) = options.sections.iter().find(is_unknown) {
        return Err(format!("unknown section `{name}`"));
    }
    if options.chart.is_some() && !options.includes("small") {
        return Err("--chart needs the section `small`".to_owned());
    }
    Ok(options)
}

/// Prints each section as it ends.
fn run(options: &Options) -> io::Result<()> {
    let mut out = io::stdout().lock();
    if options.help {
        return write!(out, "{}", usage());
    }
    let mut all = Vec::new();
    for section in SECTIONS.iter().filter(|section| options.includes(section.name)) {
        let findings = (section.measure)(options)?;
        if options.json {
            for Measurement { workload, mode, engine, ns } in &findings.measurements {
                let workload = serde_json::Value::from(&**workload);
                writeln!(
                    out,
                    r#"{{"workload": {workload}, "mode": "{mode}", "engine": "{engine}", "ns": {ns:.2}}}"#
                )?;
            }
        } else {
            writeln!(out, "## {}: {}\n\n{}", section.name, section.about, findings.report)?;
        }
        all.extend(findings.measurements);
    }
    let Some(file) = &options.chart else { return Ok(()) };
    std::fs::write(file, chart::svg(&all))
        .map_err(|error| io::Error::other(format!("cannot write {}: {error}", file.display())))
}

fn main() -> ExitCode {
    let options = match parse_options() {
        Ok(options) => options,
        Err(problem) => {
            eprint!("{problem}\n\n{}", usage());
            return ExitCode::from(2);
        }
    };
    match run(&options) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
