//! Handing a value to the host.
//!
//! Values share their parts, so one that took little to build can be vast to write out. Before the
//! host sees one, it is charged for the size that it has as a tree.

use crate::{
    Dialect, Entry, Fault, Json, JsonMap, Limits, Outcome, Runtime, Value, View, WideInteger, apl,
    exact_integer,
};

/// What one value, and one object, take in a `serde_json::Value`.
const NODE_BYTES: usize = size_of::<Json>();
const OBJECT_BYTES: usize = 640;

/// The most that the copy of an array or an object may take to be marked as small data.
pub(crate) const SMALL_DATA_BYTES: usize = 16 << 10;

/// Whether an array of `count` scalars, with that many `text_bytes` among them, is small data.
#[inline(always)]
pub(crate) fn is_small_data(count: usize, text_bytes: usize) -> bool {
    count.saturating_mul(size_of::<Value>()).saturating_add(text_bytes) <= SMALL_DATA_BYTES
}

impl<'a> Runtime<'a> {
    /// `value` as the result of a run: see [`materialize`](Self::materialize).
    #[inline]
    pub fn finish(&mut self, value: Value<'a>) -> Outcome<Value<'a>> {
        self.materialize(value.or_null(), self.settings.dialect != Dialect::JsonE)
    }

    /// `value` with its host objects read, known to be within the limits however it is written out.
    /// Unless `beyond_json`, it holds no function and no number that is not finite.
    #[inline]
    pub fn materialize(&mut self, value: Value<'a>, beyond_json: bool) -> Outcome<Value<'a>> {
        Ok(self.materialized(value, beyond_json)?.unwrap_or(value))
    }

    /// A replacement for `value` if it holds host objects.
    #[inline(always)]
    fn materialized(&mut self, value: Value<'a>, beyond_json: bool) -> Outcome<Option<Value<'a>>> {
        if let Some(text) = value.as_str() {
            self.reserve(text.len())?;
        } else if !value.is_unchecked_result(|| 0) {
            return self.materialized_other(value, beyond_json);
        }
        Ok(None)
    }

    #[inline(never)]
    fn materialized_other(
        &mut self,
        value: Value<'a>,
        beyond_json: bool,
    ) -> Outcome<Option<Value<'a>>> {
        match value.view() {
            View::Number(_) if !beyond_json => Err(Box::new(Fault::NotFinite)),
            View::Builtin(_) | View::Function(_) if !beyond_json => {
                Err(Box::new(Fault::UncalledFunction(value.into())))
            }
            View::Array(items) => {
                self.nested(|runtime| runtime.materialized_array(items, |item| *item, beyond_json))
            }
            View::JsonArray(items) => {
                self.nested(|runtime| runtime.materialized_array(items, Value::from, beyond_json))
            }
            _ if value.is_object() => {
                self.nested(|runtime| runtime.materialized_object(value, beyond_json))
            }
            _ => Ok(None),
        }
    }

    #[inline(always)]
    fn charge_children(&mut self, count: usize) -> Outcome<()> {
        let indentation = self.settings.limits().depth.saturating_sub(self.left().depth);
        self.spend(2 * count)?;
        self.reserve(count.saturating_mul(NODE_BYTES + indentation))
    }

    #[inline]
    fn materialized_array<T>(
        &mut self,
        items: &'a [T],
        value_of: impl Fn(&'a T) -> Value<'a>,
        beyond_json: bool,
    ) -> Outcome<Option<Value<'a>>> {
        self.charge_children(items.len())?;
        let mut replacements = Vec::new();
        for (position, item) in items.iter().enumerate() {
            if let Some(replacement) = self.materialized(value_of(item), beyond_json)? {
                replacements.push((position, replacement));
            }
        }
        if replacements.is_empty() {
            return Ok(None);
        }
        let mut copy = self.room_for(items.len())?;
        copy.extend(items.iter().map(value_of));
        replacements.into_iter().for_each(|(position, replacement)| copy[position] = replacement);
        Ok(Some(Value::array(copy.into_bump_slice())))
    }

    #[inline]
    fn materialized_object(
        &mut self,
        value: Value<'a>,
        beyond_json: bool,
    ) -> Outcome<Option<Value<'a>>> {
        let Some(object) = self.whole_object(value)? else { return Ok(None) };
        self.charge_children(3 * object.len())?;
        self.reserve(if object.is_empty() { 0 } else { OBJECT_BYTES })?;
        let mut replacements = Vec::new();
        object.try_for_each(
            #[inline(always)]
            |key, field| {
                self.reserve(key.len())?;
                if let Some(replacement) = self.materialized(field, beyond_json)? {
                    replacements.push(Entry::new(key, replacement));
                }
                Ok(())
            },
        )?;
        if replacements.is_empty() && !value.is_lazy() {
            return Ok(None);
        }
        let mut entries = self.entries(object.len() + replacements.len())?;
        object.append_to(&mut entries);
        entries.extend(replacements);
        self.record(entries).map(Some)
    }
}

impl Value<'_> {
    /// Whether it is small data, and the budgets that are `left` would cover materialising any such.
    #[inline]
    pub fn is_surely_exportable(self, left: Limits) -> bool {
        self.is_marked_small()
            && left.work >= SMALL_DATA_BYTES
            && left.memory >= 256 * SMALL_DATA_BYTES
    }

    /// A [materialised](Runtime::materialize) value as JSON. Colours and dimensions become their APL strings;
    /// functions and numbers that are not finite become `null`.
    pub fn to_json(self) -> Json {
        match self.view() {
            View::Array(items) => Json::Array(items.iter().map(|item| item.to_json()).collect()),
            View::JsonArray(items) => {
                Json::Array(items.iter().map(|item| Value::from(item).to_json()).collect())
            }
            View::Record(record) => {
                /// Up to here, inserting each key is quicker than sorting them all for one pass.
                const FEW: usize = 4;
                let fields = record.entries().iter();
                let fields =
                    fields.map(|entry| (entry.key.text().to_owned(), entry.value.to_json()));
                if fields.len() > FEW {
                    return Json::Object(fields.collect());
                }
                let mut map = JsonMap::new();
                fields.for_each(|(key, value)| _ = map.insert(key, value));
                Json::Object(map)
            }
            View::JsonObject(map) => {
                // A clone copies the tree of keys whole, where inserting each would search it.
                let mut map = map.clone();
                map.values_mut().for_each(spell_numbers_alike);
                Json::Object(map)
            }
            View::Bool(flag) => Json::Bool(flag),
            View::Number(number) => exact_integer(number).map_or_else(|| number.into(), Json::from),
            View::Integer(WideInteger::Positive(integer)) => integer.into(),
            View::Integer(WideInteger::Negative(integer)) => integer.into(),
            View::String(text) => Json::String(text.to_owned()),
            View::Color(_) | View::Dimension(_) => {
                let mut text = String::new();
                apl::write_scalar(self, &mut text);
                Json::String(text)
            }
            _ => Json::Null,
        }
    }
}

/// Gives each number in `json` the form that it has in any result, so that `2.0` becomes `2`.
fn spell_numbers_alike(json: &mut Json) {
    match json {
        Json::Number(number) => *json = Value::from(&*number).to_json(),
        Json::Array(items) => items.iter_mut().for_each(spell_numbers_alike),
        Json::Object(map) => map.values_mut().for_each(spell_numbers_alike),
        _ => {}
    }
}
