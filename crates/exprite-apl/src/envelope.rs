//! Finding the documents in what a skill sends, or in what the authoring tool exports.

use crate::definition::{each, entries, is_object, parameters, string};
use crate::problem::{Place, PlaceStep, Problem};
use exprite::Value;

const RENDER_DOCUMENT: &str = "Alexa.Presentation.APL.RenderDocument";

/// The documents of a file: a bare document, an export, a directive or a whole skill response.
///
/// ```
/// use exprite::{Dialect, Engine};
/// use exprite_apl::Envelope;
///
/// let store = Engine::new(Dialect::Apl).store();
/// let response = store.keep(serde_json::json!({"response": {"directives": [{
///     "type": "Alexa.Presentation.APL.RenderDocument",
///     "document": {"type": "APL", "version": "2024.3", "mainTemplate": {}}
/// }]}}))?;
/// assert_eq!(Envelope::open(response).documents[0].pointer, "/response/directives/0/document");
/// # Ok::<(), exprite::Error>(())
/// ```
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Envelope<'a> {
    /// The documents, in order.
    pub documents: Vec<Enclosed<'a>>,
    /// What a device would refuse or pass over. Their places are in the whole file.
    pub warnings: Vec<Problem>,
    /// Whether the file has a `RenderDocument` directive.
    pub has_directive: bool,
}

/// One document of an [`Envelope`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Enclosed<'a> {
    /// Where it is in the file, as a JSON Pointer.
    pub pointer: String,
    /// The document.
    pub document: Value<'a>,
    /// The datasources that stand beside it.
    pub datasources: Option<Value<'a>>,
}

fn has_template(value: Value<'_>) -> bool {
    value.get("mainTemplate").is_some()
}

/// Whether `value` has a document under `document`, or under that again.
fn is_export(value: Value<'_>) -> bool {
    let inner = std::iter::successors(value.get("document"), |outer| outer.get("document"));
    !has_template(value) && inner.take(2).any(has_template)
}

/// Why `document` is none, for a value that has no `mainTemplate`.
pub(crate) fn without_template(document: Value<'_>) -> &'static str {
    let parts = ["import", "resources", "styles", "layouts", "commands", "graphics"];
    let is_datasource = |(key, field)| is_object(field) && !parts.contains(&key);
    if is_export(document) {
        "the document has no `mainTemplate`; give what is under `document` by itself"
    } else if entries(document).next().is_some() && entries(document).all(is_datasource) {
        "the document has no `mainTemplate`; these look like its datasources"
    } else {
        "the document has no `mainTemplate`"
    }
}

impl<'a> Envelope<'a> {
    /// Finds the documents in `file`. Anything that is no wrapper is taken to be a document itself.
    pub fn open(file: Value<'a>) -> Self {
        let mut envelope = Self::default();
        let top = Place { package: None, steps: Vec::new() };
        let (response, at) = match file.get("response") {
            Some(response) => (response, top.under("response")),
            None => (file, top.clone()),
        };
        let is_directive = |value| string(value, "type") == Some(RENDER_DOCUMENT);
        let directives = response.get("directives").and_then(Value::items).into_iter().flatten();
        for (position, directive) in directives.enumerate().filter(|&(_, one)| is_directive(one)) {
            let mut at = at.under("directives");
            at.steps.push(PlaceStep::Item(position));
            envelope.add_directive(directive, &at);
        }
        if is_directive(file) && !has_template(file) {
            envelope.add_directive(file, &top);
        } else if is_export(file) {
            envelope.add_wrapped(file, &top);
        } else if !envelope.has_directive {
            envelope.add(file, None, &top);
        }
        envelope
    }

    fn add_directive(&mut self, directive: Value<'a>, at: &Place) {
        self.has_directive = true;
        let Some(document) = directive.get("document") else {
            return self.warn("this directive has no `document`", at.under("type"));
        };
        if has_template(document) || is_export(document) {
            self.add_wrapped(directive, at);
        } else if string(document, "type") != Some("Link") {
            self.warn(without_template(document), at.under("document"));
        }
        let template =
            document.get("mainTemplate").filter(|_| directive.get("datasources").is_none());
        for parameter in each(template).flat_map(parameters).filter(|one| one.needs_datasource()) {
            let place = at.under("document").under("mainTemplate").under("parameters");
            self.warnings.push(parameter.lacks_datasource().at(place));
        }
    }

    /// Adds the `document` of `wrapper`.
    fn add_wrapped(&mut self, wrapper: Value<'a>, at: &Place) {
        let Some(document) = wrapper.get("document") else { return };
        let is_miswritten =
            |key: &&str| *key != "datasources" && key.eq_ignore_ascii_case("datasources");
        if let Some(key) = entries(wrapper).map(|(key, _)| key).find(is_miswritten) {
            self.warn(
                &format!("a device passes over `{key}`; it reads `datasources`"),
                at.under(key),
            );
        }
        let at = at.under("document");
        if is_export(document) {
            let message = "this is a whole export, with no `mainTemplate` of its own, so a device \
                refuses it; send its `document` and its `datasources` apart";
            self.warn(message, at.clone());
            return self.add_wrapped(document, &at);
        }
        self.add(document, wrapper.get("datasources"), &at);
    }

    fn add(&mut self, document: Value<'a>, datasources: Option<Value<'a>>, at: &Place) {
        if self.has_directive && document.get("type").is_none() {
            self.warn("the document has no `type`, so a device refuses it", at.clone());
        }
        self.documents.push(Enclosed { pointer: at.pointer(), document, datasources });
    }

    fn warn(&mut self, message: &str, at: Place) {
        self.warnings.push(Problem::malformed(message).at(at).into_warning());
    }
}
