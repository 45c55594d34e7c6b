//! [`Program::run_event`] and [`Program::eval`] for one form of event each.

use crate::data::Data;
use crate::data::event::{Event, Form, Input};
use crate::data::value::Value;
use crate::error::Error;
use crate::program::Program;
use crate::program::context::Context;
use exprite_value::Json;
use exprite_value::json::Keys;
use serde::Serialize;
use serde::de::DeserializeOwned;

impl Program {
    /// As [`eval`](Self::eval), on [any `Serialize` type](Event::serialize), giving any `Deserialize` type.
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
        self.evaluate(Form::Struct(&variables).into(), |value| value.deserialize())
    }

    /// As [`eval`](Self::eval), on [JSON text](Event::text).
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
        self.evaluate(Event::text(text).input, |value| Ok(value.to_json()))
    }

    /// [`run_event`](Self::run_event) on anything that converts to [`Data`].
    #[inline(always)]
    pub fn run_on<'a>(
        &'a self,
        context: &'a mut Context,
        variables: impl Into<Data<'a>>,
    ) -> Result<Value<'a>, Error> {
        self.run_event(context, variables.into())
    }

    /// [`run_event`](Self::run_event) on [`Event::serialize`].
    pub fn run_struct<'a>(
        &'a self,
        context: &'a mut Context,
        variables: &(impl Serialize + ?Sized),
    ) -> Result<Value<'a>, Error> {
        self.run_input(context, None, Form::Struct(&variables).into(), |_| {})
    }

    /// [`run_event`](Self::run_event) on [`Event::text`].
    pub fn run_str<'a>(
        &'a self,
        context: &'a mut Context,
        text: &'a str,
    ) -> Result<Value<'a>, Error> {
        self.run_event(context, Event::text(text))
    }

    /// [`run_event`](Self::run_event) on [`Event::record`], which is [named](Event::named) if there is a `name`.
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
        self.run_input(
            context,
            None,
            Input { form: Form::Text(text, Keys::AsWritten), name },
            |_| {},
        )
    }

    /// As [`run_on`](Self::run_on), and also gives the steps of work that the run was charged. A host
    /// that runs many programs for one request can add those up, to hold them all to one limit.
    pub fn run_metered<'a>(
        &'a self,
        context: &'a mut Context,
        variables: impl Into<Data<'a>>,
    ) -> Result<(Value<'a>, usize), Error> {
        let mut work = self.settings().limits().work;
        let input = Form::Data(variables.into()).into();
        let value = self.run_input(context, None, input, |runtime| work -= runtime.left().work)?;
        Ok((value, work))
    }
}
