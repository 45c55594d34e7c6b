//! The libraries and the viewport as objects, `Log`, and how every function reads its arguments.

use super::coerce::{to_integer, to_number, to_text};
use super::{Appearance, Viewport, collections, math, string, time};
use crate::functions::Call;
use crate::{Arity, Builtin, Entry, Outcome, Record, Runtime, Text, Value};
use std::sync::LazyLock;

/// The libraries, and then the viewport.
pub(crate) const GLOBAL_NAMES: [&str; 7] =
    ["Array", "Log", "Map", "Math", "String", "Time", Viewport::NAME];

#[inline]
pub(crate) fn library(name: &str) -> Option<Value<'static>> {
    static LIBRARIES: LazyLock<[Record<'static>; 6]> = LazyLock::new(|| {
        [
            object(collections::ARRAY, &[]),
            object(LOG, &LOG_CONSTANTS),
            object(collections::MAP, &[]),
            object(math::MATH, &math::CONSTANTS),
            object(string::STRING, &[]),
            object(time::TIME, &[]),
        ]
    });
    let position = GLOBAL_NAMES.iter().position(|&library| library == name)?;
    LIBRARIES.get(position).copied().map(Value::record)
}

fn object(functions: &'static [Builtin], constants: &[(&'static str, f64)]) -> Record<'static> {
    let functions = functions.iter().map(|function| {
        let member = function.name.split_once('.').map_or(function.name, |(_, member)| member);
        Entry::new(member, Value::builtin(function))
    });
    let constants = constants.iter().map(|&(name, number)| Entry::new(name, Value::number(number)));
    let mut entries: Vec<_> = functions.chain(constants).collect();
    entries.sort_by_key(|entry| entry.key.text());
    Record::new(entries.leak())
}

impl Viewport {
    /// The `viewport` object.
    pub(crate) fn to_value<'a>(self, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        let width = Value::number(self.in_dp(self.pixel_width));
        let height = Value::number(self.in_dp(self.pixel_height));
        let Appearance { shape, mode, theme } = &runtime.settings.appearance;
        let fields = [
            ("autoHeight", Value::bool(false)),
            ("autoWidth", Value::bool(false)),
            ("dpi", Value::number(self.dpi.into())),
            ("height", height),
            ("maxHeight", height),
            ("maxWidth", width),
            ("minHeight", height),
            ("minWidth", width),
            ("mode", Value::string(mode)),
            ("pixelHeight", Value::number(self.pixel_height.into())),
            ("pixelWidth", Value::number(self.pixel_width.into())),
            ("shape", Value::string(shape)),
            ("theme", Value::string(theme)),
            ("width", width),
        ];
        let mut entries = runtime.entries(fields.len())?;
        entries.extend(fields.map(|(key, value)| Entry::new(key, value)));
        runtime.record(entries)
    }
}

const LOG_LEVELS: [&str; 5] = ["debug", "info", "warn", "error", "critical"];
const LOG_CONSTANTS: [(&str, f64); 5] =
    [("DEBUG", 0.0), ("INFO", 1.0), ("WARN", 2.0), ("ERROR", 3.0), ("CRITICAL", 4.0)];

pub(crate) static LOG: &[Builtin] = &[
    Builtin::new("Log.levelName", Arity::exactly(1), |call| {
        let level = usize::try_from(call.integer_or(0, -1)?).ok().filter(|_| call.fits_arity());
        Ok(level.and_then(|level| LOG_LEVELS.get(level)).map_or(Value::NULL, |n| Value::string(n)))
    }),
    Builtin::new("Log.levelValue", Arity::exactly(1), |call| {
        let name = call.string(0)?.str;
        let level = LOG_LEVELS.iter().position(|&level| level == name);
        Ok(level.filter(|_| call.fits_arity()).map_or(Value::NULL, Value::from))
    }),
];

impl<'a> Call<'_, 'a> {
    pub(super) fn fits_arity(&self) -> bool {
        self.builtin.arity.allows(self.arguments.len())
    }

    pub(super) fn lacks_arguments(&self) -> bool {
        self.arguments.len() < self.builtin.arity.min
    }

    pub(super) fn argument(&self, position: usize) -> Value<'a> {
        self.arguments.get(position).copied().unwrap_or(Value::NULL)
    }

    /// The argument, with the work of reading a number from it counted.
    pub(super) fn numeric_argument(&mut self, position: usize) -> Outcome<Value<'a>> {
        let argument = self.argument(position);
        if let Some(text) = argument.as_str() {
            self.runtime.spend(4 + text.len() / 2)?;
        }
        Ok(argument)
    }

    #[inline]
    pub(super) fn number(&mut self, position: usize) -> Outcome<f64> {
        if let Some(number) = self.argument(position).as_double() {
            return Ok(number);
        }
        Ok(to_number(self.runtime.settings.dialect.apl_rules(), self.numeric_argument(position)?))
    }

    #[inline]
    pub(super) fn integer_or(&mut self, position: usize, default: i64) -> Outcome<i64> {
        if position >= self.arguments.len() {
            return Ok(default);
        }
        if let Some(integer) = self.argument(position).fast_position() {
            return Ok(integer);
        }
        Ok(to_integer(self.numeric_argument(position)?, 10))
    }

    #[inline]
    pub(super) fn string(&mut self, position: usize) -> Outcome<Text<'a>> {
        let argument = self.argument(position);
        to_text(self.runtime, argument)
    }
}
