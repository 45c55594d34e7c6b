//! Whole APL documents: `inflate`, and what `check` and `render` do with one.

mod recognize;

pub use recognize::{is_document_or_package, warn_if_rendered};

use crate::arguments::Options;
use crate::diagnostic::{Diagnostic, Severity};
use crate::input::{Document, DocumentPart, diagnose};
use crate::output;
use crate::setup::Setup;
use crate::stop::Stop;
use exprite::{Context, Data, Dialect, Engine, ErrorKind, Store, Value};
use exprite_apl::{DocumentBuilder, Problem};
use std::collections::HashMap;
use std::io::{self, BufWriter, Write};
use std::path::Path;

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

/// A document, and the datasources that go with it.
struct Opened<'f> {
    file: &'f Document,
    /// Where the document is in its file, as a JSON Pointer.
    pointer: &'static str,
    content: Value<'f>,
    datasources: Option<Data<'f>>,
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

    fn open<'f>(&'f self, file: &'f Document) -> Result<Opened<'f>, Diagnostic> {
        let whole = self.store.keep(file.data()?).map_err(|error| diagnose(&error, Some(file)))?;
        let inner = recognize::wrapped_document(whole);
        let wrapped_datasources = inner.and_then(|_| whole.get("datasources"));
        let given = self.datasources.as_ref().map(Document::data).transpose()?;
        Ok(Opened {
            file,
            pointer: if inner.is_some() { "/document" } else { "" },
            content: inner.unwrap_or(whole),
            datasources: given.or(self.payload.or(wrapped_datasources).map(Data::from)),
        })
    }

    /// Prints the problems of `file` in the order in which they stand, and counts the errors.
    pub fn check(&self, file: &Document) -> Result<usize, Diagnostic> {
        let mut document = self.open(file)?;
        let mut problems = self.builder()?.check(document.content, document.datasources.take());
        problems.sort_by_cached_key(|problem| {
            let (file, place) = self.place(problem, &document);
            let span = place.and_then(|place| file.find(&place));
            (problem.package().map(str::to_owned), span.map(|span| span.start))
        });
        Ok(self.print(&problems, &document))
    }

    /// Prints `problems`, and counts those that are errors.
    fn print(&self, problems: &[Problem], document: &Opened<'_>) -> usize {
        let is_error = |problem: &&Problem| !problem.is_warning() || self.options.deny_warnings;
        for problem in problems {
            let severity = if is_error(&problem) { Severity::Error } else { Severity::Warning };
            self.diagnose(problem, document).print_as(severity);
        }
        problems.iter().filter(is_error).count()
    }

    /// The file that `problem` is in, and its place there if it has one.
    fn place<'f>(
        &'f self,
        problem: &'f Problem,
        document: &Opened<'f>,
    ) -> (&'f Document, Option<DocumentPart<'f>>) {
        let package = problem.package().and_then(|name| self.packages.get(name));
        let start = if package.is_some() { "" } else { document.pointer };
        let place = problem.pointer().map(|pointer| DocumentPart {
            pointer: format!("{start}{pointer}"),
            is_in_key: false,
            excerpt: problem.text().zip(problem.span()),
        });
        (package.unwrap_or(document.file), place)
    }

    fn diagnose(&self, problem: &Problem, document: &Opened<'_>) -> Diagnostic {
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

pub fn inflate(path: &Path, options: &Options) -> Result<(), Stop> {
    let setup = Setup::new(options)?;
    let variables = setup.context(&setup.engine()?)?;
    let surroundings = Surroundings::new(&setup, &variables)?;
    let file = Document::read(path, options.limits.get())?;
    let mut opened = surroundings.open(&file)?;
    let datasources = opened.datasources.take().unwrap_or_else(|| serde_json::json!({}).into());
    let tree = (surroundings.builder()?.compile(opened.content))
        .and_then(|document| document.inflate(datasources))
        .map_err(|problem| surroundings.diagnose(&problem, &opened))?;
    if tree.warnings().is_empty() || !options.deny_warnings {
        let mut out = BufWriter::new(io::stdout().lock());
        output::write(&mut out, tree.root(), options.style)?;
        out.flush()?;
    }
    setup.print_warnings(&surroundings.declarations);
    if surroundings.print(tree.warnings(), &opened) > 0 { Err(Stop::Reported) } else { Ok(()) }
}
