//! What each subcommand does.

use crate::arguments::{Cli, Command, Options};
use crate::diagnostic::{Diagnostic, Outcome, Severity, Stop};
use crate::input::Document;
use crate::setup::Setup;
use crate::{each, output, repl};
use clap::CommandFactory;
use exprite::{Engine, Program};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

const WARNINGS_SHOWN: usize = 20;

/// What a subcommand compiles.
enum Source {
    Expression(String),
    Text(String),
    File(Document),
}

impl Source {
    fn new(
        expression: Option<String>,
        text: Option<String>,
        file: Option<&Path>,
        options: &Options,
    ) -> Outcome<Self> {
        Ok(match (text, file) {
            (Some(text), _) => Self::Text(text),
            (_, Some(path)) => Self::File(Document::read(path, options.limits.get())?),
            _ => Self::Expression(expression.unwrap_or_default()),
        })
    }

    fn document(&self) -> Option<&Document> {
        match self {
            Self::File(document) => Some(document),
            _ => None,
        }
    }

    fn compile(&self, engine: &Engine, options: &Options) -> Outcome<Program> {
        let program = match self {
            Self::Expression(expression) => engine.compile(expression),
            Self::Text(text) => engine.compile_text(text),
            Self::File(document) => engine.compile_template(document.data()?),
        };
        let program = match options.coercion {
            Some(to) => program.and_then(|program| program.coerced(to)),
            None => program,
        };
        Ok(program.map_err(|error| Diagnostic::of(&error, self.document()))?)
    }
}

pub fn run(command: Command) -> Outcome<()> {
    match command {
        Command::Eval { expression, options } => {
            evaluate(&Source::Expression(expression), &options)
        }
        Command::Render { file, text, options } => {
            evaluate(&Source::new(None, text, file.as_deref(), &options)?, &options)
        }
        Command::Check { files, options } => check(&files, &options),
        Command::Disasm { expression, text, file, options } => {
            let source = Source::new(expression, text, file.as_deref(), &options)?;
            let program = source.compile(&Setup::new(&options)?.engine()?, &options)?;
            Ok(io::stdout().write_all(program.disassemble().as_bytes())?)
        }
        Command::Repl { options } => repl::run(&Setup::new(&options)?),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "exprite", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
    }
}

fn evaluate(source: &Source, options: &Options) -> Outcome<()> {
    let setup = Setup::new(options)?;
    let engine = setup.engine()?;
    let program = source.compile(&engine, options)?;
    let mut context = setup.context(&engine)?;
    if let Some(path) = &options.each {
        each::run(&program, &mut context, path, options, source.document())?;
    } else {
        let value =
            program.run(&mut context).map_err(|error| Diagnostic::of(&error, source.document()))?;
        let mut out = BufWriter::new(io::stdout().lock());
        output::write(&mut out, value, options.style)?;
        out.flush()?;
    }
    // Last, so that standard error begins with the error if there is one.
    setup.print_warnings(&engine);
    for warning in program.warnings().iter().take(WARNINGS_SHOWN) {
        Diagnostic::of(warning, source.document()).print_as(Severity::Warning);
    }
    if let Some(more @ 1..) = program.warnings().len().checked_sub(WARNINGS_SHOWN) {
        _ = writeln!(io::stderr(), "{more} more warnings: `exprite check` lists them all");
    }
    Ok(())
}

fn check(files: &[PathBuf], options: &Options) -> Outcome<()> {
    let setup = Setup::new(options)?;
    let mut engine = setup.engine()?;
    if options.context.is_some() || !options.assignments.is_empty() {
        let context = setup.context(&engine)?;
        let names = context.variables().map(|(name, _)| name);
        engine = setup.engine_with(options.dialect, |builder| builder.variables(names))?;
    }
    let mut count = 0;
    for path in files {
        count += check_file(&engine, path, options).unwrap_or_else(|unreadable| {
            unreadable.print();
            1
        });
    }
    setup.print_warnings(&engine);
    if count == 0 {
        return Ok(());
    }
    _ = writeln!(io::stderr(), "{count} {} found", if count == 1 { "problem" } else { "problems" });
    Err(Stop::Reported)
}

/// Prints the problems of one file in the order in which they stand there, and counts them.
fn check_file(engine: &Engine, path: &Path, options: &Options) -> Result<usize, Diagnostic> {
    let document = Document::read(path, options.limits.get())?;
    let mut problems = engine.check(document.data()?);
    problems.sort_by_cached_key(|problem| document.locate(problem).map(|span| span.start));
    for problem in &problems {
        Diagnostic::of(problem, Some(&document)).print();
    }
    Ok(problems.len())
}
