//! Copying a value into an arena, so that it outlives what it borrowed from.

use crate::memory::export::SMALL_DATA_BYTES;
use crate::{Arena, Entry, Fault, Limit, Limits, Outcome, Record, Runtime, Settings, Value, View};
use bumpalo::collections::Vec as ArenaVec;

/// The memory that keeping a lazy object or a function counts as.
const KEPT_BYTES: usize = 1024;

impl Arena {
    /// A deep copy of `value` in the engine's own layout, and the bytes that were written for it.
    ///
    /// Only its depth is limited, so `value` must be the host's own, or [materialised](Runtime::materialize).
    #[inline]
    pub fn import(&self, value: Value<'_>, settings: &Settings) -> (Outcome<Value<'_>>, usize) {
        let mut importer = Importer { arena: self, settings, bytes: 0, oddities: 0 };
        (importer.copy(value, settings.limits().depth), importer.bytes)
    }
}

impl<'a> Runtime<'a> {
    /// As [`Arena::import`], charged to the budgets.
    pub fn import(&mut self, value: Value<'_>) -> Outcome<Value<'a>> {
        let mut importer =
            Importer { arena: self.arena, settings: self.settings, bytes: 0, oddities: 0 };
        let copy = importer.copy(value, self.left().depth)?;
        self.reserve(importer.bytes)?;
        Ok(copy)
    }
}

struct Importer<'a, 's> {
    arena: &'a Arena,
    settings: &'s Settings,
    bytes: usize,
    /// How many values it has met that JSON cannot hold.
    oddities: usize,
}

impl<'a> Importer<'a, '_> {
    #[inline]
    fn copy(&mut self, value: Value<'_>, depth_left: usize) -> Outcome<Value<'a>> {
        match value.view() {
            View::String(text) => Ok(Value::marked_string(
                self.text(text),
                value.is_marked_ascii() || text.is_ascii(),
            )),
            View::Builtin(builtin) => Ok(self.oddity(Value::builtin(builtin))),
            View::Number(number) if !number.is_finite() => Ok(self.oddity(Value::number(number))),
            _ => value.detached().map_or_else(|| self.marked(value, depth_left), Ok),
        }
    }

    fn oddity(&mut self, value: Value<'a>) -> Value<'a> {
        self.oddities += 1;
        value
    }

    /// A copy of a `value` that borrows, marked if it is small data, which a run can give unchecked.
    fn marked(&mut self, value: Value<'_>, depth_left: usize) -> Outcome<Value<'a>> {
        let Self { bytes, oddities, .. } = *self;
        let copy = self.compound(value, depth_left)?;
        Ok(copy.marked_small(self.oddities == oddities && self.bytes - bytes <= SMALL_DATA_BYTES))
    }

    #[inline]
    fn text(&mut self, text: &str) -> &'a str {
        self.bytes += text.len();
        self.arena.copy_str(text)
    }

    fn room_for<T>(&mut self, count: usize) -> ArenaVec<'a, T> {
        self.bytes += count * size_of::<T>();
        ArenaVec::with_capacity_in(count, self.arena.bump())
    }

    fn compound(&mut self, value: Value<'_>, depth_left: usize) -> Outcome<Value<'a>> {
        let too_deep = || Box::new(Fault::Limit(Limit::Depth, self.settings.limits().depth));
        let depth_below = depth_left.checked_sub(1).ok_or_else(too_deep)?;
        if let Some(array) = value.as_array() {
            let mut items = self.room_for(array.len());
            for item in array.iter() {
                items.push(self.copy(item, depth_below)?);
            }
            return Ok(Value::array(items.into_bump_slice()));
        }
        if let Some(object) = value.as_object() {
            let mut entries = self.room_for(object.len());
            for (key, field) in object.iter() {
                entries.push(Entry::new(self.text(key), self.copy(field, depth_below)?));
            }
            return Ok(Value::record(Record::of_distinct(entries.into_bump_slice_mut())));
        }
        self.bytes += KEPT_BYTES;
        self.oddities += 1;
        match value.view() {
            View::Kept(object) => Ok(self.arena.keep_object(object.clone())),
            View::Function(function) => Ok(self.arena.keep_function(function.clone())),
            _ => self.lent(value, depth_left),
        }
    }

    /// A lent object cannot be kept, so its fields are read now.
    fn lent(&mut self, object: Value<'_>, depth_left: usize) -> Outcome<Value<'a>> {
        let scratch = Arena::default();
        let budget = Limits { depth: depth_left, ..self.settings.limits() };
        let fields =
            Runtime::with_budget(self.settings, &scratch, budget).materialize(object, true)?;
        self.copy(fields, depth_left)
    }
}
