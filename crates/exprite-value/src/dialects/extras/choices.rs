//! `choose` and `coalesce`, on values that are at hand. The compiler sees to it that a call by name
//! evaluates only the arguments that it needs.

use crate::functions::Call;
use crate::{Outcome, Value};

pub(super) fn choose<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let holds = call.runtime.settings.dialect.is_truthy(call.arguments[0]);
    Ok(call.arguments[if holds { 1 } else { 2 }])
}

pub(super) fn coalesce<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    Ok(call.arguments.iter().copied().find(|value| !value.is_null()).unwrap_or(Value::NULL))
}
