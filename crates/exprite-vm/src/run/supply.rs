//! What the loop asks of whoever starts it: slots, and a runtime when it needs one.

use super::variables::Variables;
use crate::slots::LentSlots;
use crate::{Environment, Path};
use exprite_value::{Arena, Runtime, StopTest, Value};

/// The slots of a run.
pub(super) trait SlotSupply<'a> {
    /// Whether an empty slot is so common that the loop should [`peek`](Self::peek) before it misses.
    const PEEKS: bool;

    /// The value in each slot. Their number does not change during a run.
    fn values(&self) -> &[Value<'a>];

    /// Fills the slot of `path`, and gives its value, if that is simply there to be read.
    fn peek(&mut self, path: &Path) -> Value<'a>;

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

    fn peek(&mut self, _: &Path) -> Value<'a> {
        Value::ABSENT
    }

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
    fn peek(&mut self, path: &Path) -> Value<'a> {
        Variables::peek(self, path)
    }

    #[inline(always)]
    fn with_variables<T>(&mut self, work: impl FnOnce(&mut Variables<'_, 'a>) -> T) -> T {
        work(self)
    }
}

/// The arena and the budgets of a run.
pub(super) trait RuntimeSupply<'a> {
    fn get(&mut self) -> &mut Runtime<'a>;

    fn memory_left(&self) -> usize;
}

impl<'a> RuntimeSupply<'a> for &mut Runtime<'a> {
    #[inline(always)]
    fn get(&mut self) -> &mut Runtime<'a> {
        self
    }

    #[inline(always)]
    fn memory_left(&self) -> usize {
        self.left().memory
    }
}

/// A runtime that is set up by the first instruction to need it. Most rules have none that does.
pub(super) struct Dormant<'a> {
    runtime: Option<Runtime<'a>>,
    environment: &'a Environment,
    arena: &'a Arena,
    stop: &'a Option<StopTest>,
}

impl<'a> Dormant<'a> {
    #[inline(always)]
    pub fn new(environment: &'a Environment, arena: &'a Arena, stop: &'a Option<StopTest>) -> Self {
        Self { runtime: None, environment, arena, stop }
    }
}

impl<'a> RuntimeSupply<'a> for Dormant<'a> {
    #[inline(always)]
    fn get(&mut self) -> &mut Runtime<'a> {
        self.runtime.get_or_insert_with(|| {
            let mut runtime = Runtime::new(&self.environment.settings, self.arena);
            runtime.stop = self.stop.as_ref();
            runtime
        })
    }

    #[inline(always)]
    fn memory_left(&self) -> usize {
        self.runtime
            .as_ref()
            .map_or(self.environment.settings.limits.memory, |runtime| runtime.left().memory)
    }
}
