//! Filling the slot of a path, and those on the way to it.

use super::{Path, SlotIndex, StepFault};
use exprite_value::{Value, cold_path};

/// Values by slot, with a list of the slots that have been filled and will have to be emptied.
pub(crate) struct Cache<'c, 'v> {
    pub values: &'c mut [Value<'v>],
    pub filled: &'c mut Vec<SlotIndex>,
    /// The object whose keys are the variables, if there is one.
    pub data: Value<'v>,
}

impl<'c, 'v> Cache<'c, 'v> {
    /// Without data, so that the slots themselves hold the variables.
    #[inline(always)]
    pub fn new(values: &'c mut [Value<'v>], filled: &'c mut Vec<SlotIndex>) -> Self {
        Self { values, filled, data: Value::ABSENT }
    }

    #[inline(always)]
    pub fn reborrow(&mut self) -> Cache<'_, 'v> {
        Cache { values: self.values, filled: self.filled, data: self.data }
    }

    /// Fills the empty slot of `path`, and gives its value. `elsewhere` gives the value of a step that
    /// is not to be found in its subject, such as `stuck`, where an earlier [`walk`](Self::walk) ended.
    ///
    /// The result is absent if `elsewhere` says so. Such a path may change from one read to the next,
    /// so it has to be walked each time.
    #[inline]
    pub fn load<'p>(
        &mut self,
        path: &'p Path,
        mut stuck: Option<&'p Path>,
        mut elsewhere: impl FnMut(&Path, Value<'v>) -> Result<Value<'v>, StepFault>,
    ) -> Result<Value<'v>, StepFault> {
        while let Some(step) = stuck.take().or_else(|| self.walk_one(path).err()) {
            let value =
                elsewhere(step, step.parent().map_or(self.data, |parent| self.get(parent)))?;
            if value.is_present() {
                self.keep(step, value);
            }
            if !value.is_present() || step.slot() == path.slot() {
                return Ok(value);
            }
        }
        Ok(self.get(path))
    }

    #[inline(always)]
    pub fn get(&self, path: &Path) -> Value<'v> {
        self.values[path.slot().index()]
    }

    /// Fills the slots of `paths` and those on the way, or gives the first step that finds nothing.
    #[inline(always)]
    pub fn walk<'p>(&mut self, paths: &'p [Path]) -> Result<(), &'p Path> {
        for path in paths {
            if self.get(path).is_present() {
                continue;
            }
            let mut subject = self.data;
            for hop in path.hops() {
                let place = &mut self.values[hop.slot.index()];
                if !place.is_present() {
                    let Some(value) = hop.find(subject) else {
                        cold_path();
                        return Err(path.up_to(hop));
                    };
                    *place = value;
                    note(self.filled, hop.slot);
                }
                subject = *place;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn walk_one<'p>(&mut self, path: &'p Path) -> Result<(), &'p Path> {
        self.walk(std::slice::from_ref(path))
    }

    #[inline(always)]
    pub fn keep(&mut self, path: &Path, value: Value<'v>) {
        self.values[path.slot().index()] = value;
        note(self.filled, path.slot());
    }

    /// Empties the slots that have been filled.
    #[inline]
    pub fn empty(&mut self) {
        for slot in self.filled.iter() {
            self.values[slot.index()] = Value::ABSENT;
        }
        self.filled.clear();
    }
}

#[inline(always)]
fn note(filled: &mut Vec<SlotIndex>, slot: SlotIndex) {
    // Growing is kept apart, so that the usual way has nothing to save across a call.
    #[cold]
    #[inline(never)]
    fn push_and_grow(filled: &mut Vec<SlotIndex>, slot: SlotIndex) {
        filled.push(slot);
    }
    if filled.len() < filled.capacity() { filled.push(slot) } else { push_and_grow(filled, slot) }
}
