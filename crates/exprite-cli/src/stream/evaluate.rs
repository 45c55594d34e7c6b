//! From the text of one record to a program's result.

use crate::arguments::{Options, is_name};
use crate::compiled::Compiled;
use crate::diagnostic::Diagnostic;
use crate::input::json;
use crate::position::Position;
use exprite::{Context, Data, Dialect, Limits, Value};
use serde::de::value::MapAccessDeserializer;
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, IgnoredAny, IntoDeserializer, MapAccess, Visitor,
};
use std::fmt;

pub struct Evaluator<'o> {
    file_name: &'o str,
    /// The variable that `--record` names.
    record_name: Option<&'o str>,
    dialect: Dialect,
    limits: Limits,
}

impl<'o> Evaluator<'o> {
    pub fn new(file_name: &'o str, options: &'o Options) -> Self {
        Self {
            file_name,
            record_name: options.record.as_deref(),
            dialect: options.dialect,
            limits: options.limits.get(),
        }
    }

    /// Runs a program on the record `text`, which begins at `start` of the file.
    pub fn evaluate<'a>(
        &'a self,
        compiled: &'a Compiled<'_>,
        context: &'a mut Context,
        text: &'a str,
        start: Position,
    ) -> Result<Value<'a>, Diagnostic> {
        let variables = self.variables(compiled, text, start)?;
        compiled.program.run_on(context, variables).map_err(|error| compiled.diagnose(&error))
    }

    /// The variables that the record `text` gives a program.
    pub fn variables<'a>(
        &'a self,
        compiled: &Compiled<'_>,
        text: &'a str,
        start: Position,
    ) -> Result<Data<'a>, Diagnostic> {
        let refuses_odd_keys = self.dialect == Dialect::JsonE && compiled.document.is_some();
        let variables = match self.record_name {
            Some(name) => {
                json::parse(text, self.limits).map(|record| Data::object([(name, record)]))
            }
            None if refuses_odd_keys && text.trim_ascii_start().starts_with('{') => {
                json::parse_as(text, self.limits).map(|NamedFields(fields)| fields)
            }
            None => json::parse(text, self.limits),
        };
        variables.map_err(|error| error.in_text(self.file_name, text).offset_by(start))
    }
}

/// An object without keys such as `content-type`, which a JSON-e template refuses as variables.
struct NamedFields<'t>(Data<'t>);

impl<'t> Deserialize<'t> for NamedFields<'t> {
    fn deserialize<D: Deserializer<'t>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Data::NULL))
    }
}

impl<'t> Visitor<'t> for NamedFields<'t> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'t>>(self, map: A) -> Result<Self, A::Error> {
        Data::deserialize(MapAccessDeserializer::new(OnlyNames(map))).map(Self)
    }
}

/// The entries of a map whose keys are names.
struct OnlyNames<A>(A);

impl<'t, A: MapAccess<'t>> MapAccess<'t> for OnlyNames<A> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'t>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, A::Error> {
        while let Some(key) = self.0.next_key::<String>()? {
            if is_name(&key) {
                return seed.deserialize(key.into_deserializer()).map(Some);
            }
            self.0.next_value::<IgnoredAny>()?;
        }
        Ok(None)
    }

    fn next_value_seed<V: DeserializeSeed<'t>>(&mut self, seed: V) -> Result<V::Value, A::Error> {
        self.0.next_value_seed(seed)
    }
}
