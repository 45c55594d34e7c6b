//! Slots for an event, which is only borrowed. They are reused from one event to the next.
//!
//! The invariant is that every value that is not absent has its slot in `filled`. So emptying those
//! before each event leaves no value whose lifetime has ended.

#![allow(unsafe_code)]

use super::SlotIndex;
use super::resolver::empty;
use exprite_value::Value;

/// What the runs on one event have read of it so far.
#[derive(Default)]
pub struct Memo(
    /// These borrow from the last event, whatever their type says.
    Slots<'static>,
);

#[derive(Default)]
pub(super) struct Slots<'v> {
    pub values: Vec<Value<'v>>,
    pub filled: Vec<SlotIndex>,
}

impl Memo {
    /// Its slots, all empty.
    #[inline(always)]
    pub(super) fn lend<'v>(&mut self) -> &mut Slots<'v> {
        empty(&mut self.0.values, &mut self.0.filled);
        // SAFETY: Every value is absent now, and those that the borrower stores are only ever
        // overwritten, when the slots are next lent.
        unsafe { std::mem::transmute::<&mut Slots<'static>, &mut Slots<'v>>(&mut self.0) }
    }
}

impl<'v> Slots<'v> {
    /// The values, after growing to `count` if there are fewer.
    #[inline(always)]
    pub fn with_at_least(&mut self, count: usize) -> &[Value<'v>] {
        if self.values.len() < count {
            self.grow(count);
        }
        &self.values
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        self.values.resize(count, Value::ABSENT);
    }
}
