//! What a subcommand compiles, and the programs that come of it.

use crate::arguments::Options;
use crate::diagnostic::Diagnostic;
use crate::input::{Document, diagnose};
use exprite::{Coercion, Engine, Error, Explanation, Program};
use std::io::{self, Write};
use std::path::Path;

pub enum GivenSource {
    Expression(String),
    /// A template that is one string.
    Text(String),
    /// The templates of a file, one for each document.
    File(Vec<Document>),
}

/// A program, and the document that it was compiled from if there is one.
pub struct LoadedProgram<'s> {
    pub program: Program,
    pub document: Option<&'s Document>,
}

impl GivenSource {
    /// The source that the arguments give, of which clap has admitted just one.
    pub fn new(
        expression: Option<String>,
        text: Option<String>,
        file: Option<&Path>,
        options: &Options,
    ) -> Result<Self, Diagnostic> {
        Ok(match (text, file) {
            (Some(text), _) => Self::Text(text),
            (_, Some(path)) => Self::File(Document::read_all(path, options.limits.get())?),
            _ => Self::Expression(expression.unwrap_or_default()),
        })
    }

    /// Compiles each program when it is asked for, so that a long file's need not be kept together.
    pub fn programs<'s>(
        &'s self,
        engine: &Engine,
        options: &Options,
    ) -> impl Iterator<Item = Result<LoadedProgram<'s>, Diagnostic>> {
        let coercion = if options.select { Some(Coercion::Boolean) } else { options.coercion };
        let count = if let Self::File(documents) = self { documents.len() } else { 1 };
        (0..count).map(move |position| {
            let (mut program, document) = match self {
                Self::Expression(expression) => (engine.compile(expression), None),
                Self::Text(text) => (engine.compile_text(text), None),
                Self::File(documents) => {
                    let document = &documents[position];
                    (engine.compile_template(document.data()?), Some(document))
                }
            };
            if let Some(to) = coercion {
                program = program.and_then(|program| program.coerced(to));
            }
            let program = program.map_err(|error| diagnose(&error, document))?;
            Ok(LoadedProgram { program, document })
        })
    }

    /// All its programs. The engine limits each template, which would leave their sum unbounded.
    pub fn compile(
        &self,
        engine: &Engine,
        options: &Options,
    ) -> Result<Vec<LoadedProgram<'_>>, Diagnostic> {
        let most = options.limits.get().source();
        if let Self::File(documents) = self
            && let [first, _, ..] = &documents[..]
            && documents.iter().map(|document| document.text().len()).sum::<usize>() > most
        {
            let message = format!(
                "the documents together are over the source limit of {most} bytes; raise it with `--max-source`"
            );
            return Err(first.show(Diagnostic::limit(message), None));
        }
        self.programs(engine, options).collect()
    }
}

impl LoadedProgram<'_> {
    pub fn diagnose(&self, error: &Error) -> Diagnostic {
        diagnose(error, self.document)
    }

    /// Prints `explanation` to standard error, with the file and line of each place, and gives it back.
    pub fn show(&self, explanation: Explanation) -> Explanation {
        let explanation = explanation.with_places(|pointer| self.document?.line_of(pointer));
        _ = io::stderr().write_all(explanation.to_string().as_bytes());
        explanation
    }
}
