//! `.`, `[]`, slices and `in`.

use crate::array::{position, slice_range};
use crate::{Fault, Key, Outcome, Runtime, Value};

#[inline]
pub(crate) fn member<'a>(
    runtime: &mut Runtime<'a>,
    subject: Value<'a>,
    key: &Key<'_>,
) -> Outcome<Value<'a>> {
    match runtime.field(subject, key)? {
        Value::Absent if subject.is_object() => {
            Err(Box::new(Fault::MissingProperty(key.text().to_owned())))
        }
        Value::Absent => Err(Fault::subject(format!("read `.{}`", key.text()), subject)),
        value => Ok(value),
    }
}

pub(crate) fn index<'a>(
    runtime: &mut Runtime<'a>,
    subject: Value<'a>,
    index: Value<'a>,
) -> Outcome<Value<'a>> {
    let out_of_bounds = |len| Box::new(Fault::OutOfBounds { index: format!("{index:?}"), len });
    if let Some(array) = subject.as_array() {
        let item = position(integer(index)?, array.len()).and_then(|at| array.get(at));
        item.ok_or_else(|| out_of_bounds(array.len()))
    } else if let Value::String(text) = subject {
        let found = runtime.char_at(text, integer(index)?)?;
        found.map(Value::String).ok_or_else(|| out_of_bounds(text.chars().count()))
    } else if subject.is_object() {
        let key = index
            .as_str()
            .ok_or_else(|| Fault::operands("[]", "a string as an object's key", &[index]))?;
        Ok(runtime.field(subject, &Key::new(key))?.or_null())
    } else {
        Err(Fault::subject(format!("read `[{index:?}]`"), subject))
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
        Ok((integer(from)?, if let Value::Null = to { i64::MAX } else { integer(to)? }))
    };
    if let Some(array) = subject.as_array() {
        let (from, to) = bounds()?;
        Ok(array.slice(slice_range(from, to, array.len())))
    } else if let Value::String(text) = subject {
        let (from, to) = bounds()?;
        runtime.char_slice(text, from, to).map(Value::String)
    } else {
        Err(Fault::subject("take a slice", subject))
    }
}

fn integer(index: Value<'_>) -> Outcome<i64> {
    as_whole(index).map(|whole| whole as i64).ok_or_else(|| {
        Fault::operands("[]", "an integer as a position in an array or a string", &[index])
    })
}

#[inline]
pub(super) fn as_whole(value: Value<'_>) -> Option<f64> {
    // `fract` is a call into the C library.
    value.as_number().filter(|&number| f64::from(number as i32) == number || number.fract() == 0.0)
}

/// `needle in haystack`
pub(crate) fn contains<'a>(
    runtime: &mut Runtime<'a>,
    haystack: Value<'a>,
    needle: Value<'a>,
) -> Outcome<bool> {
    if let Some(array) = haystack.as_array() {
        for item in array.iter() {
            runtime.spend(1)?;
            if runtime.deep_equal(needle, item)? {
                return Ok(true);
            }
        }
        return Ok(false);
    }
    match (needle, haystack) {
        (Value::String(part), Value::String(whole)) => {
            runtime.spend(whole.len() / 2)?;
            Ok(whole.contains(part))
        }
        (Value::String(key), _) if haystack.is_object() => {
            Ok(runtime.field(haystack, &Key::new(key))?.is_present())
        }
        _ => Err(Fault::operands(
            "in",
            "a value and an array, or a string and a string or an object",
            &[needle, haystack],
        )),
    }
}
