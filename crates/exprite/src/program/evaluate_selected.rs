//! The ways to run a program on a struct or on JSON text, of which only the parts that it can read
//! are built.

use crate::data::serde_support::{Keys, select_from_struct, select_from_text};
use crate::data::value::Value;
use crate::error::Error;
use crate::program::Program;
use crate::program::context::Context;
use crate::program::evaluate::{Fallback, with_scratch};
use exprite_compiler::Selection;
use exprite_value::jsone::template::is_variable_name;
use exprite_value::{self as inner, Arena, ArenaVec, Entry, Json, Key, NameSet, Record};
use serde::Serialize;
use serde::de::DeserializeOwned;

impl Program {
    /// Evaluates it with the fields of any `Serialize` type as its variables, and gives any
    /// `Deserialize` type.
    ///
    /// Both have the shape that `serde_json` gives them, but NaN and the infinities are kept. Only
    /// the fields that the program can read are serialized.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// #[derive(serde::Serialize)]
    /// struct Order {
    ///     prices: Vec<f64>,
    /// }
    ///
    /// let program = Engine::new(Dialect::JsonE).compile("[len(prices), prices[0] * 2]")?;
    /// let (count, doubled): (u8, f64) = program.eval_as(&Order { prices: vec![1.25] })?;
    /// assert_eq!((count, doubled), (1, 2.5));
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn eval_as<T: DeserializeOwned>(
        &self,
        variables: &(impl Serialize + ?Sized),
    ) -> Result<T, Error> {
        with_scratch(|arena, memo| {
            let data = select_from_struct(variables, self.selection(), arena, self.most_depth())?;
            Value(self.run_on_value(data, Fallback::default(), arena, memo)?).deserialize()
        })
    }

    /// Evaluates it with the keys of the JSON object `text` as its variables.
    ///
    /// The result is that of parsing the text with `serde_json` and calling [`eval`](Self::eval).
    /// All of the text is checked, but only what the program can read is built. Text that is broken,
    /// or that nests deeper than 127 levels or the engine's limit, is an
    /// [`Input`](crate::ErrorKind::Input) error with its place.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let adult = Engine::new(Dialect::JsonE).compile("age >= 18")?;
    /// assert_eq!(adult.eval_str(r#"{"age": 31, "friends": ["Bo", "Cy"]}"#)?, true);
    /// let error = adult.eval_str(r#"{"age": 31, "friends": [Bo]}"#).unwrap_err();
    /// assert_eq!(error.to_string(), "invalid JSON: expected value at line 1 column 25");
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn eval_str(&self, text: &str) -> Result<Json, Error> {
        with_scratch(|arena, memo| {
            let data =
                select_from_text(text, self.selection(), Keys::AsParsed, arena, self.most_depth())?;
            self.run_on_value(data, Fallback::default(), arena, memo).map(inner::Value::to_json)
        })
    }

    /// Runs it on the fields of a `Serialize` type, as [`eval_as`](Self::eval_as) reads them. The
    /// variables that it lacks come from `context`.
    pub fn run_struct<'a>(
        &'a self,
        context: &'a mut Context,
        variables: &(impl Serialize + ?Sized),
    ) -> Result<Value<'a>, Error> {
        self.run_on_built(context, "", |_, arena| {
            select_from_struct(variables, self.selection(), arena, self.most_depth())
        })
    }

    /// Runs it on the JSON object `text`, as [`eval_str`](Self::eval_str) reads it. The variables
    /// that it lacks come from `context`.
    pub fn run_str<'a>(
        &'a self,
        context: &'a mut Context,
        text: &'a str,
    ) -> Result<Value<'a>, Error> {
        self.run_on_built(context, text, |text, arena| {
            select_from_text(text, self.selection(), Keys::AsParsed, arena, self.most_depth())
        })
    }

    /// Runs it on one record of a stream, as the `exprite` command does. With a `name`, the record
    /// is that one variable, and may be of any type.
    ///
    /// Unlike in [`run_str`](Self::run_str), keys stay in the order of the text, a repeat of a key
    /// that the program can read is an error, and a JSON-e template passes over keys that are not names.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let engine = Engine::new(Dialect::JsonE);
    /// let (first, mut context) = (engine.compile("row[0]")?, engine.context());
    /// let value = first.run_record(&mut context, r#"[{"b": 1, "a": 2}]"#, Some("row"))?;
    /// assert_eq!(value.to_string(), r#"{"b":1,"a":2}"#);
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn run_record<'a>(
        &'a self,
        context: &'a mut Context,
        text: &'a str,
        name: Option<&str>,
    ) -> Result<Value<'a>, Error> {
        self.run_on_built(context, text, |text, arena| {
            let read = |selection| {
                select_from_text(text, selection, Keys::AsWritten, arena, self.most_depth())
            };
            let Some(name) = name else {
                return Ok(self.without_refused_names(read(self.selection())?, arena));
            };
            let selection = self.selection().field(&Key::new(name));
            let record = read(selection.unwrap_or(Selection::shell()))?;
            Ok(object_of([(&*arena.bump().alloc_str(name), record)].into_iter(), arena))
        })
    }

    /// `record`, less the keys that this program would refuse as variables.
    fn without_refused_names<'a>(
        &self,
        record: inner::Value<'a>,
        arena: &'a Arena,
    ) -> inner::Value<'a> {
        let checks_names = self.bytecode().assumed().meets(NameSet::UNSPELLABLE);
        record.as_object().filter(|_| checks_names).map_or(record, |object| {
            object_of(object.iter().filter(|(key, _)| is_variable_name(key)), arena)
        })
    }

    #[inline]
    fn most_depth(&self) -> usize {
        self.engine().settings().limits().depth
    }

    /// Runs it on what `build` makes in the arena of `context`. `build` gets `text` back with the
    /// arena's lifetime, so that the data can borrow from both.
    #[inline]
    fn run_on_built<'a>(
        &'a self,
        context: &'a mut Context,
        text: &'a str,
        build: impl for<'s> FnOnce(&'s str, &'s Arena) -> Result<inner::Value<'s>, Error>,
    ) -> Result<Value<'a>, Error> {
        let program = self.for_context(context)?;
        let result = context.lend(|fallback, arena, memo, _| {
            program.run_on_value(build(text, arena)?, fallback, arena, memo)
        });
        result.map(Value)
    }
}

fn object_of<'a>(
    fields: impl Iterator<Item = (&'a str, inner::Value<'a>)>,
    arena: &'a Arena,
) -> inner::Value<'a> {
    let entries = fields.map(|(key, value)| Entry::new(key, value));
    let entries = ArenaVec::from_iter_in(entries, arena.bump());
    inner::Value::record(Record::of_distinct(entries.into_bump_slice_mut()))
}
