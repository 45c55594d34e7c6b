//! The `everyday` workload, in the modes that run one row at a time.

use crate::contest::{Contest, EXPRITE, leak};
use crate::engines::exprite::Entrant;
use crate::engines::lua::{LUA, Twin};
use crate::findings::{Entry, Findings, Ratio};
use crate::options::Options;
use crate::tables;
use exprite::Engine;
use exprite_benches::{DIALECTS, ROWS, everyday, variables_read};
use std::io;

pub fn prepared_and_json(options: &Options) -> io::Result<Findings> {
    let ratios = [
        Ratio::Speed(("prepared", EXPRITE), ("prepared", LUA)),
        Ratio::Speed(("json", EXPRITE), ("prepared", LUA)),
        Ratio::Speed(("json", EXPRITE), ("json", LUA)),
    ];
    Ok(compare(options, &ratios, |contest, entrants, twin| {
        for mode in ["prepared", "json"] {
            entrants.iter().for_each(|entrant| entrant.enter(contest, mode));
            twin.enter(contest, mode);
        }
    }))
}

pub fn fresh(options: &Options) -> io::Result<Findings> {
    let ratios = [Ratio::Speed(("fresh", EXPRITE), ("fresh", LUA))];
    Ok(compare(options, &ratios, |contest, entrants, twin| {
        entrants.iter().for_each(|entrant| entrant.enter(contest, "fresh"));
        twin.enter(contest, "fresh");
    }))
}

pub fn in_crowded_engine(options: &Options) -> io::Result<Findings> {
    const CROWDED: &str = "exprite-crowded";
    let engines = DIALECTS.map(everyday::engine);
    let crowd =
        |engine: &Engine| Vec::from_iter((0..50_000).map(|n| engine.compile(&format!("other{n}"))));
    let _crowds = engines.each_ref().map(crowd);
    let ratios = ["prepared", "json"].map(|mode| Ratio::Time((mode, CROWDED), (mode, EXPRITE)));
    let mut findings = compare(options, &ratios, |contest, entrants, _| {
        for entrant in entrants {
            let engine =
                engines.iter().find(|own| own.dialect() == entrant.engine.dialect()).unwrap();
            let source = entrant.program.source();
            let program = &exprite_benches::compile(engine, source.as_str().unwrap());
            for mode in ["prepared", "json"] {
                entrant.enter(contest, mode);
                Entrant { name: CROWDED, engine, program, ..*entrant }.enter(contest, mode);
            }
        }
    });
    findings.measurements.retain(|m| m.engine == CROWDED || !options.includes("everyday"));
    Ok(findings)
}

pub fn from_structs(options: &Options) -> io::Result<Findings> {
    let events = leak(everyday::events(ROWS)).as_slice();
    let ratios = [Ratio::Time(("struct", EXPRITE), ("json", EXPRITE))];
    let mut findings = compare(options, &ratios, |contest, entrants, _| {
        for entrant in entrants {
            entrant.enter_structs(contest, events);
            entrant.enter(contest, "json");
        }
    });
    // The section `everyday` gives the `json` figure, and a measurement is printed once.
    findings.measurements.retain(|m| m.mode == "struct" || !options.includes("everyday"));
    Ok(findings)
}

/// Holds a contest for each expression. `enter` gets the expression in each of its dialects and its
/// twin, whose answers are the expected ones. What is set aside is checked even when it is not timed.
pub fn compare(
    options: &Options,
    ratios: &[Ratio],
    enter: impl Fn(&mut Contest, &[Entrant<'_>], &Twin<'_>),
) -> Findings {
    let rows = leak(everyday::rows()).as_slice();
    let engines = DIALECTS.map(everyday::engine);
    // Every program is compiled first, as a service compiles its rules before it takes events.
    let compiled = Vec::from_iter(everyday::expressions().into_iter().map(|expression| {
        let compile = |engine| Some((engine, expression.compile(engine)?));
        (expression, Vec::from_iter(engines.iter().filter_map(compile)))
    }));
    let chosen =
        compiled.iter().filter(|(expression, _)| expression.source.contains(&options.only));
    let entries = chosen.map(|(expression, programs)| {
        let result = expression.result;
        let entrants: Vec<_> = programs
            .iter()
            .map(|(engine, program)| Entrant { name: EXPRITE, engine, program, result, rows })
            .collect();
        let variables = variables_read(entrants[0].program, &rows[0]);
        let twin = Twin { source: expression.lua, variables: &variables, result };
        let workload = format!("everyday/{}", expression.number);
        let mut contest = Contest::new(&workload, rows, twin.answers(rows));
        enter(&mut contest, &entrants, &twin);
        entry(expression, contest)
    });
    let mut findings = Findings::default();
    findings.time_in_two_parts("everyday", entries, ratios, options);
    findings
}

pub fn entry(expression: &everyday::Expression, contest: Contest) -> Entry {
    let label = format!("{}. {}", expression.number, tables::code(expression.source));
    Entry { label, is_set_aside: expression.is_set_aside(), contest }
}
