//! Whole APL documents: `inflate`, and what `check` and `render` do with one.

use crate::arguments::Options;
use crate::diagnostic::{Diagnostic, Severity};
use crate::input::{Document, Place};
use crate::output;
use crate::setup::Setup;
use crate::stop::Stop;
use exprite::{Context, Data, Dialect, Engine, ErrorKind, Value};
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

    fn datasources(&self) -> Result<Option<Data<'_>>, Diagnostic> {
        let given = self.datasources.as_ref().map(Document::data).transpose()?;
        Ok(given.or(self.payload.map(Data::from)))
    }

    /// Prints the problems of `document` in the order in which they stand, and counts the errors.
    pub fn check(&self, document: &Document) -> Result<usize, Diagnostic> {
        let mut problems = self.builder()?.check(document.data()?, self.datasources()?);
        problems.sort_by_cached_key(|problem| {
            let span =
                place(problem).and_then(|place| self.file_of(problem, document).find(&place));
            (problem.package().map(str::to_owned), span.map(|span| span.start))
        });
        Ok(self.print(&problems, document))
    }

    /// Prints `problems`, and counts those that are errors.
    fn print(&self, problems: &[Problem], document: &Document) -> usize {
        let is_error = |problem: &&Problem| !problem.is_warning() || self.options.deny_warnings;
        for problem in problems {
            let severity = if is_error(&problem) { Severity::Error } else { Severity::Warning };
            self.diagnose(problem, document).print_as(severity);
        }
        problems.iter().filter(is_error).count()
    }

    fn file_of<'f>(&'f self, problem: &Problem, document: &'f Document) -> &'f Document {
        problem.package().and_then(|name| self.packages.get(name)).unwrap_or(document)
    }

    fn diagnose(&self, problem: &Problem, document: &Document) -> Diagnostic {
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
        match place(problem) {
            None if problem.text().is_some() => {
                diagnostic.with_note("in a computed string or a datasource".to_owned())
            }
            place => self.file_of(problem, document).show(diagnostic, place.as_ref()),
        }
    }
}

fn place(problem: &Problem) -> Option<Place<'_>> {
    let excerpt = problem.text().zip(problem.span());
    Some(Place { pointer: problem.pointer()?, is_in_key: false, excerpt })
}

pub fn inflate(path: &Path, options: &Options) -> Result<(), Stop> {
    let setup = Setup::new(options)?;
    let variables = setup.context(&setup.engine()?)?;
    let surroundings = Surroundings::new(&setup, &variables)?;
    let file = Document::read(path, options.limits.get())?;
    let datasources = surroundings.datasources()?.unwrap_or_else(|| serde_json::json!({}).into());
    let tree = (surroundings.builder()?.compile(file.data()?))
        .and_then(|document| document.inflate(datasources))
        .map_err(|problem| surroundings.diagnose(&problem, &file))?;
    if tree.warnings().is_empty() || !options.deny_warnings {
        let mut out = BufWriter::new(io::stdout().lock());
        output::write(&mut out, tree.root(), options.style)?;
        out.flush()?;
    }
    setup.print_warnings(&surroundings.declarations);
    if surroundings.print(tree.warnings(), &file) > 0 { Err(Stop::Reported) } else { Ok(()) }
}

/// Whether `check` takes `file` as an APL document or package rather than as a template.
pub fn is_document_or_package(file: &Document, options: &Options) -> bool {
    options.apl.is_for_documents() || looks_like_apl(file, options, |_| true)
}

/// Warns that rendering a whole document does not give what a device would show.
pub fn warn_if_rendered(file: &Document, options: &Options) {
    if looks_like_apl(file, options, |content| content.get("mainTemplate").is_some()) {
        let message = "this is a whole APL document, and `render` knows nothing of its layouts, \
            `data`, `bind` or imports; `exprite inflate` gives what a device would show";
        file.show(Diagnostic::input(message.to_owned()), None).print_as(Severity::Warning);
    }
}

/// Whether `file` is APL that `is_wanted`. A JSON-e template that makes a document is not.
fn looks_like_apl(file: &Document, options: &Options, is_wanted: fn(Value<'_>) -> bool) -> bool {
    let is_json_e = options.dialect == Dialect::JsonE;
    if is_json_e && options.has_dialect || !(file.mentions("mainTemplate") || file.mentions("APL"))
    {
        return false;
    }
    let Ok(engine) = Engine::builder(Dialect::Apl).limits(options.limits.get()).build() else {
        return false;
    };
    let store = engine.store();
    let Some(content) = file.data().ok().and_then(|data| store.keep(data).ok()) else {
        return false;
    };
    let says_so = match content.get("type") {
        Some(type_name) => type_name == "APL",
        None => content.get("mainTemplate").is_some(),
    };
    says_so && is_wanted(content) && !(is_json_e && has_operator(content))
}

/// Whether `value` has a key such as JSON-e's `$if` anywhere.
fn has_operator(value: Value<'_>) -> bool {
    value.items().into_iter().flatten().any(has_operator)
        || value
            .entries()
            .into_iter()
            .flatten()
            .any(|(key, field)| key.starts_with('$') || has_operator(field))
}
