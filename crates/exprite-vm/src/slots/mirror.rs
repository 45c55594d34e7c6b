//! Each slot's value again, as a word that takes no check of its type to use.

use super::SlotIndex;
use crate::formula::Place;
use exprite_value::{Key, Value};

/// The numbers and the strings' fingerprints among a context's values.
#[derive(Default)]
pub(super) struct Mirror {
    /// A formula's cells, then each slot's number, or NaN if it holds anything else.
    pub numbers: Vec<f64>,
    /// The [word](Key::word) of each slot's string, or [`Key::NO_WORD`] if it holds anything else.
    pub words: Vec<u64>,
}

impl Mirror {
    /// Makes room for `slot`.
    pub fn grow_to(&mut self, slot: SlotIndex) {
        self.numbers.resize(Place::of_slot(slot).index() + 1, f64::NAN);
        self.words.resize(slot.index() + 1, Key::NO_WORD);
    }

    #[inline(always)]
    pub fn set(&mut self, slot: SlotIndex, value: Value<'_>) {
        (self.numbers[Place::of_slot(slot).index()], self.words[slot.index()]) = match value {
            Value::Number(number) => (number, Key::NO_WORD),
            Value::String(text) => (f64::NAN, Key::new(text).word()),
            _ => (f64::NAN, Key::NO_WORD),
        };
    }
}
