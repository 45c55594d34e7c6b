//! The template operators that work on finished values.

use super::{time, utf16_order};
use crate::{Array, Class, Dialect, Entry, Fault, Object, Outcome, Runtime, Value};
use smallvec::SmallVec;
use std::cmp::Ordering;

pub(super) fn array_for<'a>(operator: &'static str, value: Value<'a>) -> Outcome<Array<'a>> {
    value.as_array().ok_or_else(|| Fault::template(operator, "an array", value))
}

fn objects_for<'a>(
    runtime: &mut Runtime<'a>,
    operator: &'static str,
    value: Value<'a>,
) -> Outcome<&'a [Object<'a>]> {
    const WANTED: &str = "an array of objects only";
    let array = value.as_array().ok_or_else(|| Fault::template(operator, WANTED, value))?;
    let mut objects = runtime.room_for(array.len())?;
    for item in array.iter() {
        let object = runtime.whole_object(item)?;
        objects.push(object.ok_or_else(|| Fault::template(operator, WANTED, item))?);
    }
    Ok(objects.into_bump_slice())
}

/// The items, with each array among them replaced by its own.
fn concatenate<'a>(
    runtime: &mut Runtime<'a>,
    items: impl ExactSizeIterator<Item = Value<'a>> + Clone,
) -> Outcome<Value<'a>> {
    runtime.spend(items.len())?;
    let len = items.clone().map(|item| item.as_array().map_or(1, Array::len)).sum();
    let mut flat = runtime.room_for(len)?;
    for item in items {
        match item.as_array() {
            Some(inner) => flat.extend(inner.iter()),
            None => flat.push(item),
        }
    }
    Ok(Value::array(flat.into_bump_slice()))
}

pub(crate) fn flatten<'a>(runtime: &mut Runtime<'a>, value: Value<'a>) -> Outcome<Value<'a>> {
    concatenate(runtime, array_for("$flatten", value)?.iter())
}

pub(crate) fn flatten_deep<'a>(runtime: &mut Runtime<'a>, value: Value<'a>) -> Outcome<Value<'a>> {
    fn each_leaf<'a>(
        runtime: &mut Runtime<'a>,
        array: Array<'a>,
        visit: &mut dyn FnMut(Value<'a>),
    ) -> Outcome<()> {
        runtime.spend(array.len())?;
        for item in array.iter() {
            match item.as_array() {
                Some(inner) => runtime.nested(|runtime| each_leaf(runtime, inner, visit))?,
                None => visit(item),
            }
        }
        Ok(())
    }
    let array = array_for("$flattenDeep", value)?;
    let mut len = 0;
    each_leaf(runtime, array, &mut |_| len += 1)?;
    let mut flat = runtime.room_for(len)?;
    each_leaf(runtime, array, &mut |leaf| flat.push(leaf))?;
    Ok(Value::array(flat.into_bump_slice()))
}

pub(crate) fn merge<'a>(runtime: &mut Runtime<'a>, value: Value<'a>) -> Outcome<Value<'a>> {
    let objects = objects_for(runtime, "$merge", value)?;
    let mut entries = runtime.entries(objects.iter().map(|object| object.len()).sum())?;
    for object in objects {
        object.append_to(&mut entries);
    }
    runtime.record(entries)
}

pub(crate) fn merge_deep<'a>(runtime: &mut Runtime<'a>, value: Value<'a>) -> Outcome<Value<'a>> {
    let objects = objects_for(runtime, "$mergeDeep", value)?;
    merge_fields(runtime, objects)
}

fn merge_fields<'a>(runtime: &mut Runtime<'a>, objects: &[Object<'a>]) -> Outcome<Value<'a>> {
    let count = objects.iter().map(|object| object.len()).sum();
    let mut entries = runtime.entries(count)?;
    for object in objects {
        object.append_to(&mut entries);
    }
    runtime.spend_sorting_keys(&entries)?;
    // Each leaves a key's merged value in its last entry, which is the one that a record keeps.
    if objects.len() <= FEW_OBJECTS {
        merge_by_asking(runtime, objects, &mut entries)?;
    } else {
        merge_by_sorting(runtime, &mut entries)?;
    }
    runtime.record(entries)
}

/// Up to this many objects, asking each for a key is quicker than sorting all the keys.
const FEW_OBJECTS: usize = 4;

fn merge_by_asking<'a>(
    runtime: &mut Runtime<'a>,
    objects: &[Object<'a>],
    mut entries: &mut [Entry<'a>],
) -> Outcome<()> {
    for (position, object) in objects.iter().enumerate() {
        let own = entries.split_off_mut(..object.len()).unwrap_or_default();
        let (earlier, later) = (&objects[..position], &objects[position + 1..]);
        for Entry { key, value, .. } in own {
            let is_container = value.as_array().is_some() || value.is_object();
            if position == 0
                || !is_container
                || later.iter().any(|object| object.field(key).is_some())
            {
                continue;
            }
            let mut values = SmallVec::<[_; FEW_OBJECTS]>::new();
            values.extend(earlier.iter().filter_map(|object| object.field(key)));
            if !values.is_empty() {
                values.push(*value);
                *value = runtime.nested(|runtime| merge_values(runtime, &values))?;
            }
        }
    }
    Ok(())
}

/// Gathers each key's values from all the objects first, so that many objects merge in linear time.
fn merge_by_sorting<'a>(runtime: &mut Runtime<'a>, entries: &mut [Entry<'a>]) -> Outcome<()> {
    let mut order = runtime.room_for(entries.len())?;
    order.extend(0..entries.len());
    order.sort_unstable_by_key(|&at| (entries[at].key, at));
    let mut sorted = runtime.room_for(entries.len())?;
    sorted.extend(order.iter().map(|&at| (at, entries[at])));
    for same_key in sorted.chunk_by(|(_, a), (_, b)| a.key == b.key) {
        if let [_, .., (last, _)] = same_key {
            let mut values = runtime.room_for(same_key.len())?;
            values.extend(same_key.iter().map(|(_, entry)| entry.value));
            entries[*last].value = runtime.nested(|runtime| merge_values(runtime, &values))?;
        }
    }
    Ok(())
}

/// Arrays join and objects merge; any other value replaces all before it.
fn merge_values<'a>(runtime: &mut Runtime<'a>, values: &[Value<'a>]) -> Outcome<Value<'a>> {
    let last = values.last().copied().unwrap_or_default();
    let alike = values.iter().rev().take_while(|value| value.type_name() == last.type_name());
    let values = &values[values.len() - alike.count()..];
    if last.as_array().is_some() {
        concatenate(runtime, values.iter().copied())
    } else if last.is_object() {
        let list = runtime.array(values.iter().copied())?;
        merge_deep(runtime, list)
    } else {
        Ok(last)
    }
}

pub(crate) fn reverse<'a>(runtime: &mut Runtime<'a>, value: Value<'a>) -> Outcome<Value<'a>> {
    runtime.array(array_for("$reverse", value)?.iter().rev())
}

pub(crate) fn sort<'a>(runtime: &mut Runtime<'a>, value: Value<'a>) -> Outcome<Value<'a>> {
    let items = array_for("$sort", value)?;
    sort_by(runtime, items, items)
}

/// `items` in the order of their `keys`, which are all numbers or all strings. The sort is stable.
pub(super) fn sort_by<'a>(
    runtime: &mut Runtime<'a>,
    items: Array<'a>,
    keys: Array<'a>,
) -> Outcome<Value<'a>> {
    let strings = keys.get(0).and_then(Value::as_str).is_some();
    let mut tagged = runtime.room_for(keys.len())?;
    for (position, key) in keys.iter().enumerate() {
        let fits = if strings { key.as_str().is_some() } else { key.as_number().is_some() };
        if !fits {
            return Err(Fault::template("$sort", "only numbers or only strings to sort by", key));
        }
        tagged.push((key, position));
    }
    let bytes = keys.iter().filter_map(Value::as_str).map(str::len).sum::<usize>();
    runtime.spend_sorting(keys.len(), bytes.saturating_mul(4))?;
    let is_nan = |key: Value<'_>| key.as_double().is_some_and(f64::is_nan);
    let order = |a: Value<'_>, b: Value<'_>| -> Ordering {
        match (a.as_str(), b.as_str()) {
            (Some(a), Some(b)) => utf16_order(a, b),
            // Only a host can supply NaN. It sorts last, as a sort needs a total order.
            _ => a.numeric_order(b).unwrap_or_else(|| is_nan(a).cmp(&is_nan(b))),
        }
    };
    tagged.sort_unstable_by(|a, b| order(a.0, b.0).then(a.1.cmp(&b.1)));
    runtime.array(tagged.iter().map(|&(_, position)| items.get(position).unwrap_or_default()))
}

pub(crate) fn from_now<'a>(
    runtime: &mut Runtime<'a>,
    offset: Value<'a>,
    from: Value<'a>,
) -> Outcome<Value<'a>> {
    let text = offset.as_str().ok_or_else(|| Fault::template("$fromNow", "a string", offset))?;
    time::from_now(runtime, Class::Template, text, from)
}

/// Whether `text` is `[a-zA-Z_][a-zA-Z0-9_]*`, as the name of a variable must be.
pub fn is_variable_name(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// Fails unless `key`, which `operator` is to bind, could name a variable.
pub fn check_name(operator: &'static str, key: &str) -> Outcome<()> {
    if is_variable_name(key) {
        return Ok(());
    }
    let wanted = "keys that are names (letters, digits and `_`, with no digit first)";
    Err(Fault::template(operator, wanted, Value::string(key)))
}

pub(crate) fn bindings<'a>(runtime: &mut Runtime<'a>, value: Value<'a>) -> Outcome<Value<'a>> {
    match value.as_object() {
        Some(object) => object.iter().try_for_each(|(key, _)| {
            runtime.spend(1 + key.len() / 4)?;
            check_name("$let", key)
        })?,
        None if value.is_object() || !value.is_present() => {}
        None => return Err(Fault::template("$let", "an object", value)),
    }
    Ok(value.or_null())
}

/// The position of the one true condition, or -1. The last operand holds the conditions' texts.
pub(crate) fn switch<'a>(operands: &[Value<'a>]) -> Outcome<Value<'a>> {
    let Some((texts, conditions)) = operands.split_last() else { return Ok(Value::number(-1.0)) };
    let mut truthy = (0..conditions.len()).filter(|&at| Dialect::JsonE.is_truthy(conditions[at]));
    if truthy.clone().nth(1).is_none() {
        return Ok(truthy.next().map_or(Value::number(-1.0), Value::from));
    }
    let text = |position| Some(texts.as_array()?.get(position)?.as_str()?.into());
    Err(Box::new(Fault::SeveralCases(truthy.filter_map(text).collect())))
}
