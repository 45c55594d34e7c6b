//! The objects that the engine builds.

use crate::{Key, Value};

/// One key of a [`Record`], with its value.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    /// The key.
    pub key: Key<'a>,
    /// The value.
    pub value: Value<'a>,
    /// In a large record, the `n`th entry holds the position of the `n`th smallest key.
    sorted: u32,
}

impl<'a> Entry<'a> {
    /// An entry, not yet in a record.
    #[inline]
    pub fn new(key: &'a str, value: Value<'a>) -> Self {
        Self { key: Key::new(key), value, sorted: 0 }
    }

    /// The same entry with another `value`.
    #[inline(always)]
    pub(crate) fn with(self, value: Value<'a>) -> Self {
        Self { value, ..self }
    }
}

/// An object that the engine built: distinct keys, in the order in which they were first given.
#[derive(Clone, Copy, Debug, Default)]
pub struct Record<'a>(&'a [Entry<'a>]);

impl<'a> Record<'a> {
    /// Up to this size, a scan beats a binary search.
    pub const SMALL: usize = 16;

    /// A record of `entries`. A repeated key keeps its first place and its last value.
    pub fn new(entries: &'a mut [Entry<'a>]) -> Self {
        let len = if entries.len() <= Self::SMALL {
            merge_by_scan(entries)
        } else {
            merge_and_index(entries)
        };
        Self(&entries[..len])
    }

    /// A record of `entries`, whose keys are known to be distinct.
    #[inline]
    pub fn of_distinct(entries: &'a mut [Entry<'a>]) -> Self {
        if entries.len() <= Self::SMALL { Self(entries) } else { Self::new(entries) }
    }

    /// The record whose [`entries`](Self::entries) these are.
    #[inline(always)]
    pub(crate) fn laid_out(entries: &'a [Entry<'a>]) -> Self {
        Self(entries)
    }

    /// The entries, in order.
    #[inline]
    pub fn entries(self) -> &'a [Entry<'a>] {
        self.0
    }

    #[inline(always)]
    fn entry(self, key: &Key<'_>) -> Option<&'a Entry<'a>> {
        if self.0.len() > Self::SMALL {
            return self.search(key.text());
        }
        let first = self.0.iter().find(|entry| entry.key.looks_like(key))?;
        if key.is_short() { Some(first) } else { self.scan(key.text()) }
    }

    /// Compares the whole of a long key with those of the entries.
    #[inline(never)]
    fn scan(self, text: &str) -> Option<&'a Entry<'a>> {
        let key = Key::new(text);
        self.0.iter().find(|entry| entry.key == key)
    }

    #[inline(never)]
    fn search(self, text: &str) -> Option<&'a Entry<'a>> {
        let key = Key::new(text);
        let rank = self.0.binary_search_by(|entry| self.0[entry.sorted as usize].key.cmp(&key));
        Some(&self.0[self.0[rank.ok()?].sorted as usize])
    }

    /// The value of `key`.
    #[inline(always)]
    pub fn get(self, key: &Key<'_>) -> Option<Value<'a>> {
        self.entry(key).map(|entry| entry.value)
    }
}

/// Moves the distinct entries to the front, and counts them.
fn merge_by_scan(entries: &mut [Entry<'_>]) -> usize {
    let mut len = 0;
    for at in 0..entries.len() {
        match entries[..len].iter().position(|earlier| earlier.key == entries[at].key) {
            Some(first) => entries[first].value = entries[at].value,
            None if len == at => len += 1,
            None => {
                entries[len] = entries[at];
                len += 1;
            }
        }
    }
    len
}

/// As [`merge_by_scan`] in O(n log n), also filling in [`Entry::sorted`].
fn merge_and_index(entries: &mut [Entry<'_>]) -> usize {
    let mut order: Vec<u32> = (0..entries.len() as u32).collect();
    order.sort_unstable_by_key(|&at| (entries[at as usize].key, at));
    let mut repeats = Vec::new();
    order.dedup_by(|&mut later, &mut first| {
        let repeated = entries[later as usize].key == entries[first as usize].key;
        if repeated {
            entries[first as usize].value = entries[later as usize].value;
            repeats.push(later);
        }
        repeated
    });
    if !repeats.is_empty() {
        repeats.sort_unstable();
        let new_position = |at: u32| at - repeats.partition_point(|&repeat| repeat < at) as u32;
        for at in (0..entries.len() as u32).filter(|at| repeats.binary_search(at).is_err()) {
            entries[new_position(at) as usize] = entries[at as usize];
        }
        order.iter_mut().for_each(|at| *at = new_position(*at));
    }
    for (entry, &at) in entries.iter_mut().zip(&order) {
        entry.sorted = at;
    }
    order.len()
}
