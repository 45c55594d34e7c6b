//! Numbers that reach serde as something other than a 64-bit number.

use exprite_value::Value;
use exprite_value::json::numbers_hold_digits;
use serde::Serialize;
use serde_json::Number;

/// Whether `name` marks a struct or a map as a number in disguise, whose one field has its digits.
#[inline(always)]
pub(super) fn is_marker(name: &str) -> bool {
    name == "$serde_json::private::Number" && numbers_hold_digits()
}

pub(super) fn of_digits(digits: &str) -> serde_json::Result<Value<'static>> {
    digits.parse::<Number>().map(|number| Value::from(&number))
}

/// A 128-bit integer. `serde_json` refuses one beyond 64 bits, unless its numbers hold digits.
pub(super) fn of_wide(integer: impl Serialize) -> serde_json::Result<Value<'static>> {
    Ok(serde_json::to_value(integer)?.as_number().map_or(Value::NULL, Value::from))
}
