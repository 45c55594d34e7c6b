//! Inflating and checking APL documents.

use crate::engine::Options;
use crate::reply::{self, Reply, failure, list, object, quoted, refusal};
use crate::{host, message};
use exprite::{Data, Dialect, Engine, Value};
use exprite_apl::{Document, DocumentBuilder, Envelope, Problem};
use wasm_bindgen::prelude::*;

/// A problem of the document that is at `start` in the caller's value.
fn problem(problem: &Problem, start: &str) -> String {
    let optional = |text: Option<&str>| text.map_or_else(|| "null".to_owned(), quoted);
    let start = if problem.package().is_some() { "" } else { start };
    let span = problem.span().map(|span| list([span.start, span.end].map(|at| at.to_string())));
    object([
        ("kind", quoted(&problem.kind().to_string())),
        ("message", quoted(problem.message())),
        ("text", optional(problem.text())),
        ("span", span.unwrap_or_else(|| optional(None))),
        ("path", optional(problem.path().as_deref())),
        ("pointer", optional(problem.pointer().map(|own| format!("{start}{own}")).as_deref())),
        ("package", optional(problem.package())),
        ("isInKey", problem.is_in_key().to_string()),
        ("isWarning", problem.is_warning().to_string()),
    ])
}

fn builder(options: Options<'_>) -> Result<DocumentBuilder<'_>, String> {
    let named = options.text("screen").map(|name| {
        let found = exprite_apl::screens().find(|(own, _)| *own == name);
        found
            .map(|(_, screen)| screen)
            .ok_or_else(|| refusal(&format!("`{name}` is not among `screens`")))
    });
    let package = move |name: &str| options.entries("packages").find(|(own, _)| *own == name);
    Ok(Document::builder()
        .screen(options.screen(named.transpose()?).map_err(failure)?)
        .limits(options.limits())
        .declarations(&options.engine(Dialect::AplDevice).map_err(failure)?)
        .handlers(options.flag("handlers"))
        .clock(host::clock)
        .packages(move |import| Ok(package(import.name()).map(|(_, content)| content.into()))))
}

#[wasm_bindgen]
pub fn screens() -> Reply {
    Ok(list(exprite_apl::screens().map(|(name, _)| quoted(name))))
}

/// The trees of the documents in `file` if it `inflates`, and their problems. An empty message
/// stands for no `datasources`.
#[wasm_bindgen(js_name = openDocuments)]
pub fn open_documents(file: &str, datasources: &str, options: &str, inflates: bool) -> Reply {
    let store = Engine::new(Dialect::AplDevice).store();
    let keep = |message: &str| store.keep(message::read(message)).map_err(failure);
    let options = Options::read(options, &store).map_err(failure)?;
    let given: Option<Value<'_>> =
        (!datasources.is_empty()).then(|| keep(datasources)).transpose()?;
    let envelope = Envelope::open(keep(file)?);
    let mut problems = Vec::from_iter(envelope.warnings.iter().map(|warning| problem(warning, "")));
    let mut trees = Vec::new();
    for enclosed in &envelope.documents {
        let describe = |own: &Problem| problem(own, &enclosed.pointer);
        let datasources = given.or(enclosed.datasources).map(Data::from);
        if inflates {
            let datasources = datasources.unwrap_or_else(|| message::read("{}"));
            let document = builder(options)?.compile(enclosed.document);
            let tree =
                document.and_then(|own| own.inflate(datasources)).map_err(|own| describe(&own))?;
            trees.push(reply::value(tree.root()));
            problems.extend(tree.warnings().iter().map(describe));
        } else {
            problems.extend(
                builder(options)?.check(enclosed.document, datasources).iter().map(describe),
            );
        }
    }
    Ok(list([list(trees), list(problems)]))
}
