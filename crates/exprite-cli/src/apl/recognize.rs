//! Telling an APL document from a template.

use crate::arguments::Options;
use crate::diagnostic::{Diagnostic, Severity};
use crate::input::Document;
use exprite::{Dialect, Engine, Value};
use exprite_apl::Envelope;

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
    let envelope = Envelope::open(content);
    let says_so = |document: Value<'_>| match document.get("type") {
        Some(type_name) => type_name == "APL",
        None => document.get("mainTemplate").is_some(),
    };
    let mut documents = envelope.documents.iter().map(|enclosed| enclosed.document);
    let is_apl = match envelope.documents.len() {
        0 => is_wanted(content),
        _ => documents.any(|document| says_so(document) && is_wanted(document)),
    };
    is_apl && !(is_json_e && has_operator(content))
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
