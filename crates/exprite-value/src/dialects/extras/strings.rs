//! Finding and replacing text.

use crate::functions::Call;
use crate::jsone::builtins::string;
use crate::text::search;
use crate::{Outcome, Value};

#[inline]
pub(super) fn has_end<'a>(
    call: &mut Call<'_, 'a>,
    test: impl Fn(&str, &str) -> bool,
) -> Outcome<Value<'a>> {
    let text = string(call, 0)?.str;
    let end = string(call, 1)?.str;
    call.runtime.scan(end.len())?;
    Ok(Value::bool(test(text, end)))
}

pub(super) fn index_of<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let text = string(call, 0)?;
    let wanted = string(call, 1)?.str;
    call.runtime.spend((text.str.len() + wanted.len()) / 2)?;
    let found = search::find(text.str, wanted);
    Ok(found.map_or(Value::number(-1.0), |at| text.count(&text.str[..at]).into()))
}

pub(super) fn replace<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    call.runtime.replace_all(string(call, 0)?, string(call, 1)?.str, string(call, 2)?)
}
