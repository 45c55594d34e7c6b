//! The variables that a rule set is tried on, in any of the forms that a host has.

use crate::data::Data;
use crate::data::serde_support::{Keys, select_from_struct, select_from_text};
use crate::error::Error;
use crate::program::context::Context;
use crate::program::state::EngineState;
use exprite_compiler::Selection;
use exprite_value::{Arena, Json, Record, Value};
use serde::Serialize;
use std::fmt;

/// The variables for one use of a [`RuleSet`](crate::RuleSet).
///
/// A `&serde_json::Value`, a [`Data`] and a `&`[`Context`] each convert to one.
///
/// ```
/// use exprite::{Dialect, Engine, Event};
///
/// let engine = Engine::new(Dialect::JsonE);
/// let rules = engine.rule_set([engine.compile("total > limit")?])?;
/// let mut context = engine.context();
/// context.set("limit", 100)?;
/// assert_eq!(rules.all_matches(Event::text(r#"{"total": 120}"#).with_context(&context))?, [0]);
/// # Ok::<(), exprite::Error>(())
/// ```
pub struct Event<'a> {
    form: EventData<'a>,
    pub(crate) context: Option<&'a Context>,
}

enum EventData<'a> {
    Data(Data<'a>),
    Text(&'a str),
    Struct(&'a dyn Struct),
}

/// A `Serialize` type, as a trait object.
trait Struct {
    fn select<'a>(
        &self,
        what: &Selection,
        arena: &'a Arena,
        depth: usize,
    ) -> Result<Value<'a>, Error>;
}

impl<T: Serialize> Struct for T {
    fn select<'a>(
        &self,
        what: &Selection,
        arena: &'a Arena,
        depth: usize,
    ) -> Result<Value<'a>, Error> {
        select_from_struct(self, what, arena, depth)
    }
}

impl<'a> Event<'a> {
    /// The keys of a JSON object, as [`Program::eval_str`](crate::Program::eval_str) reads them.
    pub fn text(text: &'a str) -> Self {
        Self { form: EventData::Text(text), context: None }
    }

    /// The fields of a `Serialize` type, as [`Program::eval_as`](crate::Program::eval_as) reads them.
    pub fn serialize(fields: &'a impl Serialize) -> Self {
        Self { form: EventData::Struct(fields), context: None }
    }

    /// Takes the variables that it lacks from `context`, and heeds that context's
    /// [`stop_when`](Context::stop_when).
    #[must_use]
    pub fn with_context(self, context: &'a Context) -> Self {
        Self { context: Some(context), ..self }
    }

    /// Its own variables as a value. Of text or a struct, only the `selection` is built.
    #[inline]
    pub(crate) fn place<'s>(
        self,
        engine: &'a EngineState,
        selection: impl FnOnce() -> &'s Selection,
        arena: &'a Arena,
    ) -> Result<Value<'a>, Error> {
        let depth = engine.settings().limits().depth;
        match self.form {
            EventData::Data(data) => engine.place(data, arena).map_err(Error::of),
            EventData::Text(text) => {
                select_from_text(text, selection(), Keys::AsParsed, arena, depth)
            }
            EventData::Struct(fields) => fields.select(selection(), arena, depth),
        }
    }
}

impl<'a> From<Data<'a>> for Event<'a> {
    fn from(data: Data<'a>) -> Self {
        Self { form: EventData::Data(data), context: None }
    }
}

impl<'a> From<&'a Json> for Event<'a> {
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
