//! `get`, `has`, `keys`, `values` and `unique`.

use crate::functions::Call;
use crate::jsone::builtins::wrong;
use crate::value::array::position;
use crate::{Dialect, Fault, Key, Object, Outcome, Runtime, Value, View};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

pub(super) fn get<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let subject = call.arguments[0];
    let key = call.arguments[1];
    let found = match key.as_array() {
        Some(path) => {
            call.runtime.spend(2 * path.len())?;
            path.iter().try_fold(subject, |subject, key| step(call.runtime, subject, key))?
        }
        None => step(call.runtime, subject, key)?,
    };
    Ok(if found.is_present() { found } else { call.arguments[2] })
}

/// What `has` asks once its variable is known to exist: whether `keys` lead anywhere from `subject`.
pub(crate) fn has_path<'a>(
    runtime: &mut Runtime<'a>,
    subject: Value<'a>,
    keys: &[Value<'a>],
) -> Outcome<bool> {
    runtime.spend(2 * keys.len())?;
    let mut found = subject;
    for &key in keys {
        let is_key = key.as_str().is_some() || key.as_number().is_some_and(|at| at.fract() == 0.0);
        found = if is_key { step(runtime, found, key)? } else { Value::ABSENT };
    }
    // A built-in stands in for a variable that is not set.
    Ok(found.is_present() && !matches!(found.view(), View::Builtin(_) if keys.is_empty()))
}

/// The field or item `key` of `subject`, or absent.
fn step<'a>(runtime: &mut Runtime<'a>, subject: Value<'a>, key: Value<'a>) -> Outcome<Value<'a>> {
    if let Some(name) = key.as_str() {
        return runtime.field(subject, &Key::new(name));
    }
    let wanted = "a name, a whole position, or an array of those";
    let index = key.as_number().filter(|index| index.fract() == 0.0);
    let index = index.ok_or_else(|| Fault::argument("get", 1, wanted, key))?;
    let item = subject.as_array().and_then(|items| items.get(position(index as i64, items.len())?));
    Ok(item.unwrap_or_default())
}

fn object<'a>(call: &mut Call<'_, 'a>) -> Outcome<Object<'a>> {
    call.runtime.whole_object(call.arguments[0])?.ok_or_else(|| wrong(call, 0, "an object"))
}

/// An array of what `pick` takes from each entry of the argument.
fn of_entries<'a>(
    call: &mut Call<'_, 'a>,
    pick: impl Fn((&'a str, Value<'a>)) -> Value<'a>,
) -> Outcome<Value<'a>> {
    let object = object(call)?;
    let mut items = call.runtime.room_for(object.len())?;
    items.extend(object.iter().map(pick));
    Ok(Value::array(items.into_bump_slice()))
}

pub(super) fn keys<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    of_entries(call, |(key, _)| Value::string(key))
}

pub(super) fn values<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    of_entries(call, |(_, value)| value)
}

/// Sorts the items by a hash, so that each is compared only with those that may equal it.
pub(super) fn unique<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let array = call.arguments[0].as_array().ok_or_else(|| wrong(call, 0, "an array"))?;
    let runtime = &mut *call.runtime;
    let mut items = runtime.room_for(array.len())?;
    items.extend(array.iter());
    let mut order = runtime.room_for(items.len())?;
    for (at, &item) in items.iter().enumerate() {
        order.push((deep_hash(runtime, item)?, at));
    }
    runtime.spend_sorting(order.len(), 0)?;
    order.sort_unstable();
    for mut alike in order.chunk_by(|a, b| a.0 == b.0) {
        while let [(_, first), later @ ..] = alike {
            if items[*first].is_present() {
                runtime.spend(2 * later.len())?;
                for &(_, at) in later {
                    if runtime.deep_equal(items[*first], items[at])? {
                        items[at] = Value::ABSENT;
                    }
                }
            }
            alike = later;
        }
    }
    items.retain(|item| item.is_present());
    Ok(Value::array(items.into_bump_slice()))
}

/// A hash that equal values share. It is the same in every run, and so is the work that is charged.
fn deep_hash<'a>(runtime: &mut Runtime<'a>, value: Value<'a>) -> Outcome<u64> {
    fn hash(parts: impl Hash) -> u64 {
        BuildHasherDefault::<DefaultHasher>::default().hash_one(parts)
    }
    const HASH_COST: usize = 4;
    runtime.spend(HASH_COST)?;
    if let Some(items) = value.as_array() {
        let add = |runtime: &mut _, so_far, item| Ok(hash((so_far, deep_hash(runtime, item)?)));
        return runtime
            .nested(|runtime| items.iter().try_fold(1, |all, item| add(runtime, all, item)));
    }
    if let Some(object) = runtime.whole_object(value)? {
        // A sum, as the order of the keys does not count.
        return runtime.nested(|runtime| {
            object.iter().try_fold(2_u64, |sum, (key, field)| {
                runtime.spend(HASH_COST + key.len() / 8)?;
                Ok(sum.wrapping_add(hash((key, deep_hash(runtime, field)?))))
            })
        });
    }
    runtime.scan(value.as_str().map_or(0, str::len))?;
    let is_exact = runtime.settings.dialect == Dialect::JsonE;
    // Adding zero makes -0 and 0 the same bits.
    let of_double = |number: f64| hash((number + 0.0).to_bits());
    Ok(match value.view() {
        View::String(text) => hash(text),
        View::Integer(wide) if is_exact && wide.exact() != wide.to_f64() as i128 => {
            hash(wide.exact())
        }
        View::Integer(wide) => of_double(wide.to_f64()),
        View::Number(number) => of_double(number),
        View::Bool(flag) => hash(flag),
        View::Color(color) => hash(color),
        _ => 0,
    })
}
