//! `.`, `[]`, slices and `in`.

use crate::value::array::{position, slice_range};
use crate::{Access, Fault, Key, Missing, Outcome, Runtime, Value};

/// The fault of reading `.key` from a `subject` that has no such field.
pub(crate) fn missing_member(subject: Value<'_>, key: &Key<'_>) -> Box<Fault> {
    if !subject.is_object() {
        return Fault::subject(Access::Member(key.text().into()), subject);
    }
    let mut fault = Box::write(Box::new_uninit(), Fault::MissingField(Missing::new(key.text())));
    if let Fault::MissingField(missing) = &mut *fault {
        subject.offer_keys(missing);
    }
    fault
}

pub(crate) fn index<'a>(
    runtime: &mut Runtime<'_>,
    subject: Value<'a>,
    index: Value<'_>,
) -> Outcome<Value<'a>> {
    let out_of_bounds = |len| Box::new(Fault::OutOfBounds(index.into(), len));
    if let Some(array) = subject.as_array() {
        let item = position(integer(index)?, array.len()).and_then(|at| array.get(at));
        item.ok_or_else(|| out_of_bounds(array.len()))
    } else if let Some(text) = subject.as_text() {
        let found = runtime.char_at(text, integer(index)?)?;
        found.ok_or_else(|| out_of_bounds(text.count(text.str)))
    } else if subject.is_object() {
        let key = index
            .as_str()
            .ok_or_else(|| Fault::operands("[]", "a string as an object's key", &[index]))?;
        Ok(subject.as_object().and_then(|object| object.get(key)).unwrap_or(Value::NULL))
    } else {
        Err(Fault::subject(Access::Index(index.into()), subject))
    }
}

/// `subject[from:to]`, where a `to` of `null` is the end.
pub(crate) fn slice<'a>(
    runtime: &mut Runtime<'a>,
    subject: Value<'a>,
    from: Value<'a>,
    to: Value<'a>,
) -> Outcome<Value<'a>> {
    let bounds = || -> Outcome<_> {
        Ok((integer(from)?, if to.is_null() { i64::MAX } else { integer(to)? }))
    };
    if let Some(array) = subject.as_array() {
        let (from, to) = bounds()?;
        Ok(subject.array_slice(slice_range(from, to, array.len())).unwrap_or_default())
    } else if let Some(text) = subject.as_text() {
        let (from, to) = bounds()?;
        runtime.char_slice(text, from, to)
    } else {
        Err(Fault::subject(Access::Slice, subject))
    }
}

#[inline]
fn integer(index: Value<'_>) -> Outcome<i64> {
    index.fast_position().or_else(|| Some(as_whole(index)? as i64)).ok_or_else(|| {
        Fault::operands("[]", "an integer as a position in an array or a string", &[index])
    })
}

pub(super) fn as_whole(value: Value<'_>) -> Option<f64> {
    value.as_number().filter(|&number| value.fast_position().is_some() || number.fract() == 0.0)
}

/// `needle in haystack`
pub fn contains<'a>(
    runtime: &mut Runtime<'a>,
    haystack: Value<'a>,
    needle: Value<'a>,
) -> Outcome<bool> {
    if let Some(array) = haystack.as_array() {
        return Ok(runtime.position_in(array, needle)?.is_some());
    }
    match (needle.as_str(), haystack.as_str()) {
        (Some(part), Some(whole)) => {
            runtime.spend(whole.len() / 2)?;
            Ok(crate::text::search::includes(whole, part))
        }
        (Some(key), _) if haystack.is_object() => {
            Ok(runtime.field(haystack, &Key::new(key))?.is_present())
        }
        _ => Err(Fault::operands(
            "in",
            "a value and an array, or a string and a string or an object",
            &[needle, haystack],
        )),
    }
}
