//! Arrays and maps: access, literals, and the `Array` and `Map` libraries.

use super::coerce::to_text;
use crate::functions::Call;
use crate::value::array::{position, slice_range};
use crate::{Arity, Builtin, Entry, Key, Object, Outcome, Runtime, Value};

/// `subject.key`, given that `subject` has no such field.
#[inline]
pub(crate) fn missing_member(subject: Value<'_>, key: &Key<'_>) -> Value<'static> {
    match subject.as_array() {
        Some(array) if key.text() == "length" => array.len().into(),
        _ => Value::NULL,
    }
}

pub(crate) fn index<'a>(subject: Value<'a>, index: Value<'_>) -> Value<'a> {
    if let Some(key) = index.as_str().map(Key::new) {
        let field = subject.as_object().and_then(|object| object.field(&key));
        return field.unwrap_or_else(|| missing_member(subject, &key));
    }
    let rounded =
        || index.as_number().filter(|index| !index.is_nan()).map(|index| index.round() as i64);
    let index = index.fast_position().or_else(rounded);
    let item = subject
        .as_array()
        .zip(index)
        .and_then(|(array, index)| array.get(position(index, array.len())?));
    item.unwrap_or(Value::NULL)
}

/// A map literal. As on a device, its keys are sorted and a repeated key keeps its first value.
pub(crate) fn map<'a>(runtime: &mut Runtime<'a>, operands: &[Value<'a>]) -> Outcome<Value<'a>> {
    let mut entries = runtime.entries(operands.len() / 2)?;
    for &[value, key] in operands.as_chunks().0.iter().rev() {
        entries.push(Entry::new(to_text(runtime, key)?.str, value));
    }
    runtime.spend_sorting_keys(&entries)?;
    entries.sort_by_key(|entry| entry.key.text());
    runtime.record(entries)
}

pub(crate) static ARRAY: &[Builtin] = &[
    Builtin::new("Array.indexOf", Arity::exactly(2), index_of),
    Builtin::new("Array.range", Arity::between(1, 3), range),
    Builtin::new("Array.slice", Arity::between(1, 3), slice),
];

pub(crate) static MAP: &[Builtin] = &[Builtin::new("Map.keys", Arity::exactly(1), keys)];

fn index_of<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    if let [list, wanted, ..] = *call.arguments
        && let Some(array) = list.as_array()
        && let Some(position) = call.runtime.position_in(array, wanted)?
    {
        return Ok(position.into());
    }
    Ok(Value::number(-1.0))
}

fn range<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let (start, stop, step) = match call.arguments.len() {
        0 => return Ok(Value::array(&[])),
        1 => (0.0, call.number(0)?, 1.0),
        2 => (call.number(0)?, call.number(1)?, 1.0),
        _ => (call.number(0)?, call.number(1)?, call.number(2)?),
    };
    if step == 0.0 || ![start, stop, step].into_iter().all(f64::is_finite) {
        return Ok(Value::array(&[]));
    }
    call.runtime.range(start, stop, step)
}

fn slice<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let Some(array) = call.argument(0).as_array() else { return Ok(Value::array(&[])) };
    let (from, to) = (call.integer_or(1, 0)?, call.integer_or(2, i64::MAX)?);
    Ok(call.argument(0).array_slice(slice_range(from, to, array.len())).unwrap_or_default())
}

fn keys<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let subject = call.argument(0);
    if let Some(object) = subject.as_host_object() {
        let names = object.keys()?;
        let mut keys = call.runtime.room_for(names.len())?;
        for name in names {
            keys.push(Value::string(call.runtime.copy_str(&name)?));
        }
        return Ok(Value::array(keys.into_bump_slice()));
    }
    match subject.as_object() {
        Some(Object::Built(record)) => {
            call.runtime.array(record.entries().iter().map(|entry| Value::string(entry.key.text())))
        }
        Some(Object::Json(map)) => call.runtime.array(map.keys().map(|key| Value::string(key))),
        None => Ok(Value::array(&[])),
    }
}
