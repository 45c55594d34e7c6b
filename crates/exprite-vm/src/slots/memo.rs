//! Slots for data that is only borrowed, which are reused from run to run.
//!
//! The invariant is that every value that is not absent has its slot in `filled`. So emptying those
//! before each loan leaves no value whose lifetime has ended.

#![allow(unsafe_code)]

use super::{Cache, SlotIndex};
use exprite_value::Value;

/// What the runs on one piece of data have read of it so far.
#[derive(Default)]
pub struct Memo {
    /// These borrow from the data of the last loan, whatever their type says.
    values: Vec<Value<'static>>,
    filled: Vec<SlotIndex>,
}

impl Memo {
    /// At least `count` empty slots, for the paths into `data`.
    #[inline]
    pub(crate) fn lend<'v>(&mut self, count: usize, data: Value<'v>) -> Cache<'_, 'v> {
        Cache::new(&mut self.values, &mut self.filled).empty();
        if self.values.len() < count {
            self.grow(count);
        }
        // SAFETY: Every value is absent now, and those that the borrower stores are only ever
        // overwritten, at the start of the next loan.
        let values = unsafe {
            std::mem::transmute::<&mut [Value<'static>], &mut [Value<'v>]>(&mut self.values[..])
        };
        Cache { values, filled: &mut self.filled, data }
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        self.values.resize(count, Value::ABSENT);
    }
}
