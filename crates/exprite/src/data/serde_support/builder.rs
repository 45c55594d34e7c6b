//! Building the selected parts of the host's data in an arena.

use super::from_text::error_of;
use exprite_value::json::{self, Keys, Selection};
use exprite_value::{
    Arena, ArenaVec, Dialect, Entry, Key, Limits, Record, Runtime, Settings, Value,
};
use std::sync::LazyLock;

/// A container's own word on its size is trusted only so far.
const MOST_RESERVED: usize = 1 << 12;

/// Builds one value.
#[derive(Clone, Copy)]
pub(super) struct ValueBuilder<'s, 'a> {
    pub selection: &'s Selection,
    pub arena: &'a Arena,
    /// How many levels of containers the value may have.
    pub levels: usize,
}

impl<'s, 'a> ValueBuilder<'s, 'a> {
    #[inline]
    pub fn new(selection: &'s Selection, arena: &'a Arena, levels: usize) -> Self {
        Self { selection, arena, levels }
    }

    #[inline]
    pub fn with(self, selection: &'s Selection) -> Self {
        Self { selection, ..self }
    }

    /// The builder of a container's contents, unless those would lie too deep.
    #[inline]
    pub fn inside(self) -> Option<Self> {
        Some(Self { levels: self.levels.checked_sub(1)?, ..self })
    }

    /// The builder of the field `key`, unless that is left out.
    #[inline]
    pub fn field(self, key: &Key<'_>) -> Option<Self> {
        self.selection.field(key).map(|selection| self.with(selection))
    }

    /// The builder of the item at `position`, unless that is left out.
    #[inline]
    pub fn item(self, position: usize) -> Option<Self> {
        self.selection.item(position).map(|selection| self.with(selection))
    }

    #[inline]
    pub fn copy(self, text: &str) -> &'a str {
        self.arena.bump().alloc_str(text)
    }

    /// Room for what is kept of an array of about `count` items.
    #[inline]
    pub fn items(self, count: usize) -> ArenaVec<'a, Value<'a>> {
        self.room_for(count.min(self.selection.places()))
    }

    /// Room for what is kept of an object of about `count` fields.
    #[inline]
    pub fn entries(self, count: usize) -> ArenaVec<'a, Entry<'a>> {
        self.room_for(self.selection.most_fields().map_or(count, |most| most.min(count)))
    }

    #[inline]
    fn room_for<T>(self, count: usize) -> ArenaVec<'a, T> {
        ArenaVec::with_capacity_in(count.min(MOST_RESERVED), self.arena.bump())
    }

    /// An object of `entries`, as a `serde_json::Map` would order and merge them.
    #[inline]
    pub fn object(self, entries: ArenaVec<'a, Entry<'a>>) -> Value<'a> {
        json::object_as_parsed(entries.into_bump_slice_mut(), self.selection)
    }

    /// The JSON `text` of a `serde_json::value::RawValue`, which is known to be valid.
    pub fn raw(self, text: &'a str) -> serde_json::Result<Value<'a>> {
        static SETTINGS: LazyLock<Settings> = LazyLock::new(|| Settings::new(Dialect::JsonE));
        let budget = Limits { memory: usize::MAX, ..Limits::default() };
        let runtime = &mut Runtime::with_budget(&SETTINGS, self.arena, budget);
        json::read(text, self.selection, Keys::AsParsed, self.levels, runtime).map_err(|problem| {
            serde::ser::Error::custom(error_of(*problem, text, self.levels.min(json::MOST_LEVELS)))
        })
    }

    /// An object whose one field is `name`.
    pub fn wrap(self, name: &'a str, value: Value<'a>) -> Value<'a> {
        Value::record(Record::of_distinct(self.arena.bump().alloc([Entry::new(name, value)])))
    }
}
