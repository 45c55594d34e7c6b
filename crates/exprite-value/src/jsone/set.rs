//! `in` over a constant list, by search instead of by scan.

use crate::{Entry, Key, Runtime, Value};

/// `list` as a set, if it holds only strings or only numbers: a record, or a sorted array.
pub fn of<'a>(runtime: &mut Runtime<'a>, list: Value<'a>) -> Option<Value<'a>> {
    let list = list.as_array()?;
    runtime.spend(list.len()).ok()?;
    if list.iter().all(|item| item.as_str().is_some()) {
        let mut entries = runtime.entries(list.len()).ok()?;
        entries
            .extend(list.iter().filter_map(Value::as_str).map(|key| Entry::new(key, Value::Null)));
        return runtime.record(entries).ok();
    }
    let mut numbers: Vec<f64> = list.iter().map(comparable).collect::<Option<_>>()?;
    runtime.spend_sorting(numbers.len(), 0).ok()?;
    numbers.sort_unstable_by(f64::total_cmp);
    runtime.array(numbers.into_iter().map(Value::Number)).ok()
}

/// Whether `needle` is in the list that `set` was made from.
#[inline]
pub fn contains(set: Value<'_>, needle: Value<'_>) -> bool {
    match (set, needle) {
        (Value::Record(keys), Value::String(key)) => keys.position(&Key::new(key)).is_some(),
        (Value::Array(sorted), _) => comparable(needle).is_some_and(|needle| {
            let order = |item: &Value<'_>| item.as_number().unwrap_or(0.0).total_cmp(&needle);
            sorted.binary_search_by(order).is_ok()
        }),
        _ => false,
    }
}

/// A number for which `total_cmp` agrees with `==`: not NaN, and with -0 made 0.
fn comparable(value: Value<'_>) -> Option<f64> {
    value.as_number().filter(|number| !number.is_nan()).map(|number| number + 0.0)
}
