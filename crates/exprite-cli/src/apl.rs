//! Whole APL documents: `inflate`, and what `check` and `render` do with one.

mod inflate;
mod recognize;

pub use inflate::inflate;
pub use recognize::{is_document_or_package, warn_if_rendered};

use crate::arguments::Options;
use crate::diagnostic::{Diagnostic, Severity};
use crate::input::{Document, DocumentPart, diagnose};
use crate::setup::Setup;
use crate::stop::Stop;
use exprite::{Context, Data, Dialect, Engine, ErrorKind, Store, Value};
use exprite_apl::{DocumentBuilder, Enclosed, Envelope, Problem};
use std::collections::HashMap;

/// The files and declarations that the options give to a document.
pub struct Surroundings<'o> {
    options: &'o Options,
    /// Has the resources and functions of the options, and their variables as constants.
    declarations: Engine,
    /// The variable `payload`, which stands in for `--data`.
    payload: Option<Value<'o>>,
    datasources: Option<Document>,
    packages: HashMap<&'o str, Document>,
    store: Store,
}

/// Where a document is.
#[derive(Clone, Copy)]
struct Origin<'f> {
    file: &'f Document,
    /// The place in the file, as a JSON Pointer.
    pointer: &'f str,
}

impl<'o> Surroundings<'o> {
    pub fn new(setup: &Setup<'o>, variables: &'o Context) -> Result<Self, Stop> {
        let options = setup.options;
        let dialect = match options.dialect {
            Dialect::JsonE if !options.has_dialect => Dialect::AplDevice,
            given => given,
        };
        let declarations = setup.engine_with(dialect, |builder| {
            let readable =
                variables.variables().filter(|(name, _)| crate::arguments::is_name(name));
            readable.fold(builder, |builder, (name, value)| builder.constant_copy(name, value))
        })?;
        let read = |path| Document::read(path, options.limits.get());
        let packages = options.apl.packages.iter().map(|(name, path)| Ok((&**name, read(path)?)));
        Ok(Self {
            options,
            store: declarations.store(),
            declarations,
            payload: variables
                .variables()
                .find(|&(name, _)| name == "payload")
                .map(|(_, value)| value),
            packages: packages.collect::<Result<_, Diagnostic>>()?,
            datasources: options.apl.data.as_deref().map(read).transpose()?,
        })
    }

    fn builder(&self) -> Result<DocumentBuilder<'_>, Diagnostic> {
        let packages = self.packages.iter().map(|(&name, file)| Ok((name, file.data()?)));
        let mut packages = packages.collect::<Result<HashMap<_, _>, Diagnostic>>()?;
        let builder = exprite_apl::Document::builder()
            .screen(self.options.apl.screen())
            .limits(self.options.limits.get())
            .declarations(&self.declarations)
            .packages(move |import| Ok(packages.remove(import.name())));
        Ok(match self.options.now {
            Some(now) => builder.clock(move || now),
            None => builder,
        })
    }

    /// The documents of `file`. It prints what is wrong around them, and counts the errors.
    fn open(&self, file: &Document) -> Result<(Envelope<'_>, usize), Diagnostic> {
        let whole = self.store.keep(file.data()?).map_err(|error| diagnose(&error, Some(file)))?;
        let mut envelope = Envelope::open(whole);
        if self.datasources.is_some() || self.payload.is_some() {
            envelope.warnings.retain(|warning| !warning.message().ends_with("has no datasource"));
        }
        let errors = self.print(&envelope.warnings, Origin { file, pointer: "" });
        Ok((envelope, errors))
    }

    /// Those of the options, or else those beside the document.
    fn datasources<'d>(&'d self, enclosed: &Enclosed<'d>) -> Result<Option<Data<'d>>, Diagnostic> {
        let given = self.datasources.as_ref().map(Document::data).transpose()?;
        Ok(given.or(self.payload.or(enclosed.datasources).map(Data::from)))
    }

    /// Prints the problems of `file` in the order in which they stand, and counts the errors.
    pub fn check(&self, file: &Document) -> Result<usize, Diagnostic> {
        let (envelope, mut errors) = self.open(file)?;
        for enclosed in &envelope.documents {
            let origin = Origin { file, pointer: &enclosed.pointer };
            let mut problems =
                self.builder()?.check(enclosed.document, self.datasources(enclosed)?);
            problems.sort_by_cached_key(|problem| {
                let (file, place) = self.place(problem, origin);
                let span = place.and_then(|place| file.find(&place));
                (problem.package().map(str::to_owned), span.map(|span| span.start))
            });
            errors += self.print(&problems, origin);
        }
        Ok(errors)
    }

    fn severity(&self, problem: &Problem) -> Severity {
        let is_error = !problem.is_warning() || self.options.deny_warnings;
        if is_error { Severity::Error } else { Severity::Warning }
    }

    /// Prints `problems`, and counts those that are errors.
    fn print(&self, problems: &[Problem], origin: Origin<'_>) -> usize {
        for problem in problems {
            self.diagnose(problem, origin).print_as(self.severity(problem));
        }
        problems.iter().filter(|problem| matches!(self.severity(problem), Severity::Error)).count()
    }

    /// The file that `problem` is in, and its place there if it has one.
    fn place<'f>(
        &'f self,
        problem: &'f Problem,
        document: Origin<'f>,
    ) -> (&'f Document, Option<DocumentPart<'f>>) {
        let package = problem.package().and_then(|name| self.packages.get(name));
        let start = if package.is_some() { "" } else { document.pointer };
        let place = problem.pointer().map(|pointer| DocumentPart {
            pointer: format!("{start}{pointer}"),
            is_in_key: problem.is_in_key(),
            excerpt: problem.text().zip(problem.span()),
        });
        (package.unwrap_or(document.file), place)
    }

    fn diagnose(&self, problem: &Problem, document: Origin<'_>) -> Diagnostic {
        let mut diagnostic = Diagnostic::new(problem.kind(), problem.message().to_owned());
        if let Some((text, span)) = problem.text().zip(problem.span()) {
            diagnostic = diagnostic.at(None, text, span);
        }
        if let Some(path) = problem.path() {
            diagnostic = diagnostic.with_note(format!("at {path}"));
        }
        if problem.is_warning() && problem.kind() == ErrorKind::Input {
            diagnostic =
                diagnostic.with_note("supply a package with `--package NAME=FILE`".to_owned());
        }
        match self.place(problem, document) {
            (_, None) if problem.text().is_some() => {
                diagnostic.with_note("in a computed string or a datasource".to_owned())
            }
            (file, place) => file.show(diagnostic, place.as_ref()),
        }
    }
}
