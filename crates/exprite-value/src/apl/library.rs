//! The libraries as objects, `Log`, and how every function reads its arguments.

use super::coerce::{to_integer, to_number, to_str};
use super::{collections, math, string, time};
use crate::function::Call;
use crate::{Arity, Builtin, Entry, Outcome, Record, Value};
use std::sync::LazyLock;

pub(crate) const LIBRARY_NAMES: [&str; 6] = ["Array", "Log", "Map", "Math", "String", "Time"];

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
    let position = LIBRARY_NAMES.iter().position(|&library| library == name)?;
    Some(Value::Record(LIBRARIES[position]))
}

fn object(functions: &'static [Builtin], constants: &[(&'static str, f64)]) -> Record<'static> {
    let functions = functions.iter().map(|function| {
        let member = function.name.split_once('.').map_or(function.name, |(_, member)| member);
        Entry::new(member, Value::Builtin(function))
    });
    let constants = constants.iter().map(|&(name, number)| Entry::new(name, Value::Number(number)));
    let mut entries: Vec<_> = functions.chain(constants).collect();
    entries.sort_by_key(|entry| entry.key.text());
    Record::new(entries.leak())
}

const LOG_LEVELS: [&str; 5] = ["debug", "info", "warn", "error", "critical"];
const LOG_CONSTANTS: [(&str, f64); 5] =
    [("DEBUG", 0.0), ("INFO", 1.0), ("WARN", 2.0), ("ERROR", 3.0), ("CRITICAL", 4.0)];

static LOG: &[Builtin] = &[
    Builtin::new("Log.levelName", Arity::exactly(1), |call| {
        let level = usize::try_from(call.integer_or(0, -1)?).ok().filter(|_| call.fits_arity());
        Ok(level.and_then(|level| LOG_LEVELS.get(level)).map_or(Value::Null, |n| Value::String(n)))
    }),
    Builtin::new("Log.levelValue", Arity::exactly(1), |call| {
        let name = call.string(0)?;
        let level = LOG_LEVELS.iter().position(|&level| level == name);
        Ok(level.filter(|_| call.fits_arity()).map_or(Value::Null, Value::from))
    }),
];

impl<'a> Call<'_, 'a> {
    pub(super) fn fits_arity(&self) -> bool {
        (self.builtin.arity.min..=self.builtin.arity.max).contains(&self.arguments.len())
    }

    pub(super) fn lacks_arguments(&self) -> bool {
        self.arguments.len() < self.builtin.arity.min
    }

    pub(super) fn argument(&self, position: usize) -> Value<'a> {
        self.arguments.get(position).copied().unwrap_or(Value::Null)
    }

    /// The argument, with the work of reading a number from it counted.
    pub(super) fn numeric_argument(&mut self, position: usize) -> Outcome<Value<'a>> {
        let argument = self.argument(position);
        if let Value::String(text) = argument {
            self.runtime.spend(4 + text.len() / 2)?;
        }
        Ok(argument)
    }

    #[inline]
    pub(super) fn number(&mut self, position: usize) -> Outcome<f64> {
        if let Some(&Value::Number(number)) = self.arguments.get(position) {
            return Ok(number);
        }
        Ok(to_number(self.runtime.settings.dialect.apl_rules(), self.numeric_argument(position)?))
    }

    pub(super) fn integer_or(&mut self, position: usize, default: i64) -> Outcome<i64> {
        if position >= self.arguments.len() {
            return Ok(default);
        }
        Ok(to_integer(self.numeric_argument(position)?, 10))
    }

    pub(super) fn string(&mut self, position: usize) -> Outcome<&'a str> {
        let argument = self.argument(position);
        to_str(self.runtime, argument)
    }
}
