//! How the loop reaches the slots of a context, or of borrowed data.

use super::variables::Variables;
use crate::slots::LentSlots;
use crate::slots::Path;
use exprite_value::Value;

/// The slots of a run.
pub(super) trait SlotSupply<'a> {
    /// Whether an empty slot is so common that the loop should [`peek`](Self::peek) before it misses.
    const PEEKS: bool;

    /// The value in each slot. Their number does not change during a run.
    fn values(&self) -> &[Value<'a>];

    /// Fills the slot of `path`, if its value is simply there to be read.
    fn peek(&mut self, path: &Path);

    /// Lends `work` all the variables, for a general step.
    fn with_variables<T>(&mut self, work: impl FnOnce(&mut Variables<'_, 'a>) -> T) -> T;
}

/// A context's slots stay filled from run to run.
impl<'a> SlotSupply<'a> for LentSlots<'_, 'a> {
    const PEEKS: bool = false;

    #[inline(always)]
    fn values(&self) -> &[Value<'a>] {
        LentSlots::values(self)
    }

    fn peek(&mut self, _: &Path) {}

    #[inline(always)]
    fn with_variables<T>(&mut self, work: impl FnOnce(&mut Variables<'_, 'a>) -> T) -> T {
        work(&mut Variables::of_context(self.reborrow()))
    }
}

/// Borrowed data is new to each run, so every slot starts out empty.
impl<'a> SlotSupply<'a> for &mut Variables<'_, 'a> {
    const PEEKS: bool = true;

    #[inline(always)]
    fn values(&self) -> &[Value<'a>] {
        self.slots()
    }

    #[inline(always)]
    fn peek(&mut self, path: &Path) {
        Variables::peek(self, path);
    }

    #[inline(always)]
    fn with_variables<T>(&mut self, work: impl FnOnce(&mut Variables<'_, 'a>) -> T) -> T {
        work(self)
    }
}
