//! Filling the slot of a path, and those on the way to it.

use super::{Path, SlotIndex};
use exprite_value::{Fault, Outcome, Runtime, Value};

/// A fault of a path, with how many of its steps led to it.
pub(crate) type StepFault = (Box<Fault>, u32);

/// Values by slot, with a list of the slots that have been filled and will have to be emptied.
pub(crate) struct Cache<'c, 'v> {
    pub values: &'c mut [Value<'v>],
    pub filled: &'c mut Vec<SlotIndex>,
}

impl<'v> Cache<'_, 'v> {
    /// The value of `path`, which is then in its slot. `variable` gives the value of a variable whose
    /// slot is empty.
    ///
    /// The result is absent if `variable` says so or a lazy object is in the way. Such a path may
    /// change from one read to the next, so it has to be walked each time.
    #[inline]
    pub fn load(
        &mut self,
        path: &Path,
        runtime: &mut Runtime<'_>,
        variable: &impl Fn(&Path) -> Outcome<Value<'v>>,
    ) -> Result<Value<'v>, StepFault> {
        let known = self.values[path.slot().index()];
        if known.is_present() { Ok(known) } else { self.fill(path, runtime, variable) }
    }

    fn fill(
        &mut self,
        path: &Path,
        runtime: &mut Runtime<'_>,
        variable: &impl Fn(&Path) -> Outcome<Value<'v>>,
    ) -> Result<Value<'v>, StepFault> {
        let found = match path.parent() {
            None => variable(path),
            Some(parent) => match self.load(parent, runtime, variable)? {
                subject if !subject.is_present() || subject.is_lazy() => return Ok(Value::ABSENT),
                subject => path.follow(subject, runtime),
            },
        };
        let value = found.map_err(|fault| (fault, path.depth()))?;
        Ok(if value.is_present() { self.keep(path, value) } else { value })
    }

    /// As [`load`](Self::load) for the empty slot of a path into the object `data`, but absent
    /// wherever that would need more than a look.
    #[inline(always)]
    pub fn peek(&mut self, path: &Path, data: &Value<'v>) -> Value<'v> {
        let subject = match path.parent() {
            None => *data,
            Some(parent) => match self.values[parent.slot().index()] {
                known if known.is_present() => known,
                _ => self.peek_at_parent(parent, data),
            },
        };
        let Some(value) = path.find(subject) else { return Value::ABSENT };
        self.keep(path, value)
    }

    #[inline(never)]
    fn peek_at_parent(&mut self, parent: &Path, data: &Value<'v>) -> Value<'v> {
        self.peek(parent, data)
    }

    #[inline(always)]
    pub fn keep(&mut self, path: &Path, value: Value<'v>) -> Value<'v> {
        self.filled.push(path.slot());
        self.values[path.slot().index()] = value;
        value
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
