//! `in` over a constant list, by search instead of by scan.

use crate::{Entry, Key, Outcome, Runtime, SHORT_TEXT, Value, View};
use std::cmp::Ordering;

/// `list` as a set, if it holds only strings or only numbers: a record, or a sorted array.
pub fn of<'a>(runtime: &mut Runtime<'a>, list: Value<'a>) -> Option<Value<'a>> {
    let list = list.as_array()?;
    runtime.spend(list.len()).ok()?;
    if list.iter().all(|item| item.as_str().is_some()) {
        let mut entries = runtime.entries(list.len()).ok()?;
        entries
            .extend(list.iter().filter_map(Value::as_str).map(|key| Entry::new(key, Value::NULL)));
        return runtime.record(entries).ok();
    }
    // NaN has no order against itself.
    list.iter().try_for_each(|item| item.numeric_order(item).map(drop))?;
    let mut numbers = runtime.room_for(list.len()).ok()?;
    numbers.extend(list.iter());
    runtime.spend_sorting(numbers.len(), 0).ok()?;
    numbers.sort_unstable_by(|a, b| a.numeric_order(*b).unwrap_or(Ordering::Equal));
    Some(Value::array(numbers.into_bump_slice()))
}

/// [`contains`] for a number or a short string, which is too cheap to charge for.
#[inline(always)]
pub fn fast_contains(set: Value<'_>, needle: Value<'_>) -> Option<bool> {
    let is_short = needle.as_str().map_or(needle.is_plain(), |text| text.len() <= SHORT_TEXT);
    is_short.then(|| search(set, needle))
}

/// Whether `needle` is in the list that `set` was made from.
#[inline]
pub fn contains(runtime: &mut Runtime<'_>, set: Value<'_>, needle: Value<'_>) -> Outcome<bool> {
    runtime.scan(needle.as_str().map_or(0, str::len))?;
    Ok(search(set, needle))
}

#[inline(never)]
fn search(set: Value<'_>, needle: Value<'_>) -> bool {
    match (set.view(), needle.as_str()) {
        (View::Record(keys), Some(key)) => keys.get(&Key::new(key)).is_some(),
        (View::Array(sorted), None) => {
            let order = |item: &Value<'_>| item.numeric_order(needle).unwrap_or(Ordering::Less);
            sorted.binary_search_by(order).is_ok()
        }
        _ => false,
    }
}
