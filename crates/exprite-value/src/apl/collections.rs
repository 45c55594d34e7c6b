//! Arrays and maps: access, literals, and the `Array` and `Map` libraries.

use super::coerce::to_str;
use crate::array::{position, slice_range};
use crate::function::Call;
use crate::{Arity, Builtin, Entry, Key, Outcome, Runtime, Value};

#[inline]
pub(crate) fn member<'a>(
    runtime: &mut Runtime<'a>,
    subject: Value<'a>,
    key: &Key<'_>,
) -> Outcome<Value<'a>> {
    match runtime.field(subject, key)? {
        Value::Absent => Ok(absent_member(subject, key).unwrap_or(Value::Null)),
        value => Ok(value),
    }
}

/// `subject.key`, given that `subject` has no such field; none if only the host could say that.
#[inline]
pub fn absent_member<'a>(subject: Value<'a>, key: &Key<'_>) -> Option<Value<'a>> {
    match subject.as_array() {
        Some(array) if key.text() == "length" => Some(array.len().into()),
        _ => (subject.is_present() && subject.as_host_object().is_none()).then_some(Value::Null),
    }
}

pub(crate) fn index<'a>(
    runtime: &mut Runtime<'a>,
    subject: Value<'a>,
    index: Value<'a>,
) -> Outcome<Value<'a>> {
    if let Value::String(key) = index {
        return member(runtime, subject, &Key::new(key));
    }
    let index = index.as_number().filter(|index| !index.is_nan());
    let item = subject
        .as_array()
        .zip(index)
        .and_then(|(array, index)| array.get(position(index.round() as i64, array.len())?));
    Ok(item.unwrap_or(Value::Null))
}

/// A map literal. As on a device, its keys are sorted and a repeated key keeps its first value.
pub(crate) fn map<'a>(runtime: &mut Runtime<'a>, operands: &[Value<'a>]) -> Outcome<Value<'a>> {
    let mut entries = runtime.entries(operands.len() / 2)?;
    for &[value, key] in operands.as_chunks().0.iter().rev() {
        entries.push(Entry::new(to_str(runtime, key)?, value));
    }
    runtime.spend_sorting(entries.len(), entries.iter().map(|e| e.key.text().len()).sum())?;
    entries.sort_by_key(|entry| entry.key.text());
    runtime.record(entries)
}

pub(super) static ARRAY: &[Builtin] = &[
    Builtin::new("Array.indexOf", Arity::exactly(2), index_of),
    Builtin::new("Array.range", Arity::between(1, 3), range),
    Builtin::new("Array.slice", Arity::between(1, 3), slice),
];

pub(super) static MAP: &[Builtin] = &[Builtin::new("Map.keys", Arity::exactly(1), keys)];

const EMPTY: Value<'static> = Value::Array(&[]);

fn index_of<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    if let [list, wanted, ..] = *call.arguments
        && let Some(array) = list.as_array()
    {
        for (position, item) in array.iter().enumerate() {
            call.runtime.spend(1)?;
            if call.runtime.deep_equal(item, wanted)? {
                return Ok(position.into());
            }
        }
    }
    Ok(Value::Number(-1.0))
}

fn range<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let (start, stop, step) = match call.arguments.len() {
        0 => return Ok(EMPTY),
        1 => (0.0, call.number(0)?, 1.0),
        2 => (call.number(0)?, call.number(1)?, 1.0),
        _ => (call.number(0)?, call.number(1)?, call.number(2)?),
    };
    if step == 0.0 || ![start, stop, step].into_iter().all(f64::is_finite) {
        return Ok(EMPTY);
    }
    call.runtime.range(start, stop, step)
}

fn slice<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let Some(array) = call.argument(0).as_array() else { return Ok(EMPTY) };
    let (from, to) = (call.integer_or(1, 0)?, call.integer_or(2, i64::MAX)?);
    Ok(array.slice(slice_range(from, to, array.len())))
}

fn keys<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let subject = call.argument(0);
    if let Some(object) = subject.as_host_object() {
        let names = object.keys()?;
        let mut keys = call.runtime.room_for(names.len())?;
        for name in names {
            keys.push(Value::String(call.runtime.copy_str(&name)?));
        }
        return Ok(Value::Array(keys.into_bump_slice()));
    }
    let Some(object) = subject.as_object() else { return Ok(EMPTY) };
    let mut keys = call.runtime.room_for(object.len())?;
    keys.extend(object.iter().map(|(key, _)| Value::String(key)));
    Ok(Value::Array(keys.into_bump_slice()))
}
