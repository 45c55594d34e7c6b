//! What each subcommand does.

use crate::arguments::{Cli, Command, Options};
use crate::compiled::{GivenSource, LoadedProgram};
use crate::diagnostic::{Diagnostic, Severity};
use crate::setup::Setup;
use crate::stop::Stop;
use crate::{apl, check, output, repl, stream};
use clap::CommandFactory;
use std::io::{self, BufWriter, Write};

const WARNINGS_SHOWN: usize = 20;

pub fn run(command: Command) -> Result<(), Stop> {
    match command {
        Command::Eval { expression, options } => {
            evaluate(&GivenSource::Expression(expression), &options)
        }
        Command::Render { file, text, options } => {
            render(&GivenSource::new(None, text, file.as_deref(), &options)?, &options)
        }
        Command::Check { files, expressions, samples, options } => {
            check::run(&files, &expressions, &samples, &options)
        }
        Command::Inflate { document, screens, handlers, options } => {
            apl::inflate(&document, &screens, handlers, &options)
        }
        Command::Disasm { expression, text, file, options } => {
            let source = GivenSource::new(expression, text, file.as_deref(), &options)?;
            let programs = source.compile(&Setup::new(&options)?.engine()?, &options)?;
            let listings: Vec<_> =
                programs.iter().map(|compiled| compiled.program.disassemble()).collect();
            Ok(io::stdout().write_all(listings.join("---\n").as_bytes())?)
        }
        Command::Repl { options } => repl::run(&Setup::new(&options)?),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "exprite", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
    }
}

fn evaluate(source: &GivenSource, options: &Options) -> Result<(), Stop> {
    let setup = Setup::new(options)?;
    let engine = setup.engine()?;
    let mut warnings = Warnings::default();
    if let Some(path) = &options.each {
        let programs = source.compile(&engine, options)?;
        stream::run(&programs, &mut setup.context(&engine)?, path, options)?;
        programs.iter().for_each(|compiled| warnings.add(compiled));
    } else {
        let mut programs = source.programs(&engine, options);
        // A mistake in the source is reported ahead of one in the variables.
        let first = programs.next().transpose()?;
        let mut context = setup.context(&engine)?;
        let mut out = BufWriter::new(io::stdout().lock());
        for (index, compiled) in first.map(Ok).into_iter().chain(programs).enumerate() {
            let compiled = compiled?;
            warnings.add(&compiled);
            let explanation =
                options.explain.then(|| compiled.show(compiled.program.explain_in(&context)));
            let value = match &explanation {
                Some(explanation) => explanation.result(),
                None => compiled.program.run(&mut context),
            };
            let value = value.map_err(|error| compiled.diagnose(&error))?;
            if index > 0 {
                output::begin_document(&mut out, options.style)?;
            }
            output::write(&mut out, value, options.style)?;
        }
        out.flush()?;
    }
    // Warnings come last, so that standard error begins with the error if there is one.
    setup.print_warnings(&engine);
    warnings.print();
    Ok(())
}

fn render(source: &GivenSource, options: &Options) -> Result<(), Stop> {
    // A failure is printed here, as standard error must begin with it.
    let rendered = evaluate(source, options).map_err(|stop| match stop {
        Stop::Failed(diagnostic) => {
            diagnostic.print();
            Stop::Reported
        }
        other => other,
    });
    if let GivenSource::File(documents) = source {
        documents.iter().for_each(|document| apl::warn_if_rendered(document, options));
    }
    rendered
}

/// The warnings of the programs that have run.
#[derive(Default)]
struct Warnings {
    first: Vec<Diagnostic>,
    count: usize,
}

impl Warnings {
    fn add(&mut self, compiled: &LoadedProgram<'_>) {
        let warnings = compiled.program.warnings();
        let shown = warnings.iter().take(WARNINGS_SHOWN - self.first.len());
        self.first.extend(shown.map(|warning| compiled.diagnose(warning)));
        self.count += warnings.len();
    }

    fn print(&self) {
        self.first.iter().for_each(|warning| warning.print_as(Severity::Warning));
        if let more @ 1.. = self.count - self.first.len() {
            _ = writeln!(io::stderr(), "{more} more warnings: `exprite check` lists them all");
        }
    }
}
