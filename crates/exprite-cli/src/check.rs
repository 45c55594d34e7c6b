//! `check`: every problem of expressions, templates and APL documents.

use crate::apl;
use crate::arguments::Options;
use crate::diagnostic::{Diagnostic, Severity};
use crate::input::{Document, diagnose};
use crate::setup::Setup;
use crate::stop::Stop;
use exprite::{Context, Data, Engine, Error, Program};
use std::io::{self, Write};
use std::path::PathBuf;

pub fn run(
    files: &[PathBuf],
    expressions: &[String],
    samples: &[PathBuf],
    options: &Options,
) -> Result<(), Stop> {
    let setup = Setup::new(options)?;
    let context = setup.context(&setup.engine()?)?;
    let engine = engine_with_samples(&setup, &context, samples)?;
    let mut count = 0;
    for expression in expressions {
        count +=
            report(engine.check_expression(expression), engine.compile(expression), None, options);
    }
    let mut surroundings = None;
    let mut check_document = |document: &Document| {
        if !apl::is_document_or_package(document, options) {
            return Ok(check_template(&engine, document, options)?);
        }
        let surroundings = match &surroundings {
            Some(made) => made,
            None => surroundings.insert(apl::Surroundings::new(&setup, &context)?),
        };
        Ok::<_, Stop>(surroundings.check(document)?)
    };
    for path in files {
        let documents = Document::read_all(path, options.limits.get()).map_err(Stop::from);
        count += match documents.and_then(|all| all.iter().map(&mut check_document).sum()) {
            Err(Stop::Failed(unreadable)) => {
                unreadable.print();
                1
            }
            counted => counted?,
        };
    }
    setup.print_warnings(&engine);
    if count == 0 {
        return Ok(());
    }
    _ = writeln!(io::stderr(), "{count} {} found", if count == 1 { "problem" } else { "problems" });
    Err(Stop::Reported)
}

/// Each sample has the variables of `context` too, as a record of a stream would.
fn engine_with_samples(
    setup: &Setup<'_>,
    context: &Context,
    paths: &[PathBuf],
) -> Result<Engine, Stop> {
    let options = setup.options;
    let mut samples = Vec::new();
    for path in paths {
        let (file, mut sample) = (Document::read(path, options.limits.get())?, context.clone());
        sample.set_all(file.data()?).map_err(|error| diagnose(&error, Some(&file)))?;
        if options.untrusted {
            crate::variables::copy(context, &mut sample)?;
        }
        samples.push(sample);
    }
    if samples.is_empty() && !options.variables.is_empty() {
        samples.push(context.clone());
    }
    setup.engine_with(options.dialect, |builder| {
        builder.samples(samples.iter().map(|sample| Data::object(sample.variables())))
    })
}

fn check_template(
    engine: &Engine,
    document: &Document,
    options: &Options,
) -> Result<usize, Diagnostic> {
    let program = engine.compile_template(document.data()?);
    let is_operator = |text: &str| {
        ["==", "!=", "&&", "||", " < ", " > ", "<=", ">=", " in ", "("]
            .iter()
            .any(|mark| text.contains(mark))
    };
    if program.as_ref().is_ok_and(|program| {
        program.source().as_str().is_some_and(|text| !text.contains("${") && is_operator(text))
    }) {
        let message =
            "this is a template of one plain string; check a bare expression with `--expression`";
        document.show(Diagnostic::input(message.to_owned()), None).print_as(Severity::Warning);
    }
    Ok(report(engine.check(document.data()?), program, Some(document), options))
}

/// Prints `problems` and the lints of `program` in the order in which they stand, and counts the errors.
fn report(
    problems: Vec<Error>,
    program: Result<Program, Error>,
    document: Option<&Document>,
    options: &Options,
) -> usize {
    let lint = if options.deny_warnings { Severity::Error } else { Severity::Warning };
    let lints =
        program.into_iter().flat_map(|program| program.lints()).map(|problem| (problem, lint));
    let mut all: Vec<_> =
        problems.into_iter().map(|problem| (problem, Severity::Error)).chain(lints).collect();
    all.sort_by_cached_key(|(problem, _)| {
        document.map_or(problem.span(), |file| file.locate(problem)).map(|span| span.start)
    });
    for (problem, severity) in &all {
        diagnose(problem, document).print_as(*severity);
    }
    all.iter().filter(|(_, severity)| matches!(severity, Severity::Error)).count()
}
