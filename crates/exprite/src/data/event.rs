//! The variables of one evaluation, in any of the forms that a host has.

use crate::data::Data;
use crate::data::serde_support::{select_from_struct, select_from_text};
use crate::error::Error;
use crate::program::context::{Context, not_an_object};
use crate::program::state::EngineState;
use exprite_value::json::{Keys, Selection};
use exprite_value::jsone::template::is_variable_name;
use exprite_value::{Arena, ArenaVec, Entry, Json, Key, NameSet, Record, Runtime, Value};
use exprite_vm::Host;
use serde::Serialize;
use std::fmt;

/// The variables for one run of a [`Program`](crate::Program) or a [`RuleSet`](crate::RuleSet).
///
/// | the host has | the event is |
/// | --- | --- |
/// | a `serde_json::Value` | `&value` |
/// | JSON text | [`Event::text`] |
/// | any `Serialize` type | [`Event::serialize`] |
/// | a lazy [`Object`](crate::Object), or other [`Data`] | that `Data` |
/// | a [`Context`] | `&context` |
///
/// Its keys are the variables, unless it is [`named`](Self::named).
///
/// ```
/// use exprite::{Dialect, Engine, Event};
///
/// let engine = Engine::new(Dialect::JsonE);
/// let mut context = engine.context();
/// context.set("limit", 100)?;
/// let body = r#"{"total": 120}"#;
///
/// let large = engine.compile("order.total > limit")?;
/// assert_eq!(large.run_event(&mut context, Event::text(body).named("order"))?, true);
///
/// let rules = engine.rule_set([engine.compile("total > limit")?])?;
/// assert_eq!(rules.all_matches(Event::text(body).with_context(&context))?, [0]);
/// # Ok::<(), exprite::Error>(())
/// ```
pub struct Event<'a> {
    pub(crate) input: Input<'a, 'a>,
    pub(crate) context: Option<&'a Context>,
}

/// The data of an event. A result may borrow from it for `'a`, but never from what lives for `'s`.
pub(crate) struct Input<'a, 's> {
    pub form: Form<'a, 's>,
    /// The one variable that it is, if its keys are not the variables.
    pub name: Option<&'s str>,
}

pub(crate) enum Form<'a, 's> {
    Data(Data<'a>),
    Text(&'a str, Keys),
    Struct(&'s dyn Struct),
}

/// A `Serialize` type, as a trait object.
pub(crate) trait Struct {
    fn select<'a>(&self, what: &Selection, runtime: &Runtime<'a>) -> Result<Value<'a>, Error>;
}

impl<T: Serialize> Struct for T {
    fn select<'a>(&self, what: &Selection, runtime: &Runtime<'a>) -> Result<Value<'a>, Error> {
        select_from_struct(self, what, runtime.arena, runtime.settings.limits().depth)
    }
}

/// A program or a rule set, as far as it decides what is built of an event.
pub(crate) trait Reader {
    fn engine(&self) -> &EngineState;

    /// The parts of its variables that it can read.
    fn selection(&self) -> &Selection;

    /// The built-ins that it assumes no variable to hide.
    fn assumed(&self) -> NameSet;
}

impl<'a> Event<'a> {
    #[inline(always)]
    fn of(form: Form<'a, 'a>) -> Self {
        Self { input: form.into(), context: None }
    }

    /// JSON text. All of it is checked, but only what can be read is built.
    ///
    /// It is read as `serde_json` would read it, except that numbers are exact and that half a
    /// surrogate pair becomes U+FFFD. Text that is broken, or that nests deeper than 127 levels or the
    /// engine's limit, is an [`Input`](crate::ErrorKind::Input) error with its place.
    pub fn text(text: &'a str) -> Self {
        Self::of(Form::Text(text, Keys::AsParsed))
    }

    /// One record of a stream, as the `exprite` command reads it.
    ///
    /// Unlike in [`text`](Self::text), keys stay in their order, a repeat of a key that can be read is
    /// an error, and a JSON-e template passes over keys that are not names.
    pub fn record(text: &'a str) -> Self {
        Self::of(Form::Text(text, Keys::AsWritten))
    }

    /// A `Serialize` type, in the shape that `serde_json` gives it but with NaN and the infinities kept.
    /// Only the fields that can be read are serialized.
    pub fn serialize(fields: &'a impl Serialize) -> Self {
        Self::of(Form::Struct(fields))
    }

    /// Makes the whole event the one variable `name`. It may then be of any type, and none of its keys
    /// can hide another name.
    #[must_use]
    pub fn named(mut self, name: &'a str) -> Self {
        self.input.name = Some(name);
        self
    }

    /// Adds the variables of `context`, and heeds its [`stop_when`](Context::stop_when). These take
    /// the place of those of the context that a program is given.
    #[must_use]
    pub fn with_context(self, context: &'a Context) -> Self {
        Self { context: Some(context), ..self }
    }
}

impl<'a, 's> From<Form<'a, 's>> for Input<'a, 's> {
    #[inline(always)]
    fn from(form: Form<'a, 's>) -> Self {
        Self { form, name: None }
    }
}

impl<'a> Input<'a, '_> {
    /// The object whose keys are the variables. Of text or a struct, only what `reader` needs is built.
    #[inline(always)]
    pub fn place(
        self,
        reader: &'a impl Reader,
        host: Option<&Host>,
        runtime: &Runtime<'a>,
    ) -> Result<Value<'a>, Error> {
        let Self { form, name } = self;
        let form = match form {
            Form::Data(data) if name.is_none() => match data.into_borrowed() {
                Ok(value) => return as_variables(value),
                Err(owned) => Form::Data(owned),
            },
            form => form,
        };
        Self { form, name }.build(reader, host, runtime)
    }

    fn build(
        self,
        reader: &'a dyn Reader,
        host: Option<&Host>,
        runtime: &Runtime<'a>,
    ) -> Result<Value<'a>, Error> {
        let arena = runtime.arena;
        // A function of the host that hides `any` or `map` is given whole items.
        let hides_extra = host.is_some_and(|host| host.slots.hidden().is_extra());
        let selection = || match self.name {
            _ if hides_extra && !runtime.settings.untrusted => Selection::whole(),
            Some(name) => reader.selection().field(&Key::new(name)).unwrap_or(Selection::shell()),
            None => reader.selection(),
        };
        let is_record = matches!(self.form, Form::Text(_, Keys::AsWritten));
        let value = match self.form {
            Form::Data(data) => reader.engine().place(data, arena).map_err(Error::of)?,
            Form::Text(text, keys) => select_from_text(text, selection(), keys, runtime)?,
            Form::Struct(fields) => fields.select(selection(), runtime)?,
        };
        Ok(match (self.name, value.as_object()) {
            (Some(name), _) => object_of([(&*arena.bump().alloc_str(name), value)], arena),
            (None, Some(record)) if is_record && reader.assumed().meets(NameSet::UNSPELLABLE) => {
                object_of(record.iter().filter(|(key, _)| is_variable_name(key)), arena)
            }
            (None, _) => as_variables(value)?,
        })
    }
}

#[inline(always)]
fn as_variables(value: Value<'_>) -> Result<Value<'_>, Error> {
    if value.is_object() { Ok(value) } else { Err(not_an_object(value)) }
}

/// An object of `fields`, whose keys are distinct.
pub(crate) fn object_of<'a>(
    fields: impl IntoIterator<Item = (&'a str, Value<'a>)>,
    arena: &'a Arena,
) -> Value<'a> {
    let entries = fields.into_iter().map(|(key, value)| Entry::new(key, value));
    let entries = ArenaVec::from_iter_in(entries, arena.bump());
    Value::record(Record::of_distinct(entries.into_bump_slice_mut()))
}

impl<'a> From<Data<'a>> for Event<'a> {
    #[inline(always)]
    fn from(data: Data<'a>) -> Self {
        Self::of(Form::Data(data))
    }
}

impl<'a> From<&'a Json> for Event<'a> {
    #[inline(always)]
    fn from(json: &'a Json) -> Self {
        Data::from(json).into()
    }
}

impl<'a> From<&'a Context> for Event<'a> {
    fn from(context: &'a Context) -> Self {
        let no_keys = crate::data::value::Value(Value::record(Record::default()));
        Self::from(Data::from(no_keys)).with_context(context)
    }
}

impl fmt::Debug for Event<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Event").finish_non_exhaustive()
    }
}
