//! The state of one run: where it allocates, and what is left of its budgets.

use crate::settings::Budget;
use crate::{Arena, Entry, Fault, Limit, Limits, Outcome, Record, Settings, StopTest, Value};
use bumpalo::collections::Vec as ArenaVec;
use std::sync::OnceLock;
use std::time::SystemTime;

/// The state of one compilation or evaluation. Whatever allocates, loops or recurses over values
/// goes through it, and so is counted.
pub struct Runtime<'a> {
    /// The engine's settings.
    pub settings: &'a Settings,
    /// Where new values go.
    pub arena: &'a Arena,
    /// The context's own test for stopping, beside the engine's.
    pub stop: &'a Option<StopTest>,
    /// The reading of the clock that several runs share, as the rules on one event do.
    pub shared_time: Option<&'a OnceLock<SystemTime>>,
    /// The time of this run, once the clock has been read.
    pub(crate) now: Option<&'a Value<'a>>,
    budget: Budget,
}

impl<'a> Runtime<'a> {
    /// A runtime with the engine's full budgets.
    #[inline(always)]
    pub fn new(settings: &'a Settings, arena: &'a Arena) -> Self {
        Self::with_stop(settings, arena, &None)
    }

    /// The same with a context's own test for stopping.
    #[inline(always)]
    pub fn with_stop(settings: &'a Settings, arena: &'a Arena, stop: &'a Option<StopTest>) -> Self {
        Self { settings, arena, stop, shared_time: None, now: None, budget: settings.full_budget() }
    }

    /// A runtime with other budgets.
    #[inline(always)]
    pub fn with_budget(settings: &'a Settings, arena: &'a Arena, budget: Limits) -> Self {
        Self { budget: budget.into(), ..Self::new(settings, arena) }
    }

    /// What remains of the budgets.
    #[inline]
    pub fn left(&self) -> Limits {
        Limits {
            source: self.settings.limits().source,
            depth: self.budget.depth,
            work: self.budget.work_at_hand + self.budget.work_held_back,
            memory: self.budget.memory,
        }
    }

    /// A runtime with the same clock and stop test, and an `arena` and a `budget` of its own.
    #[inline(always)]
    pub fn sibling(&self, arena: &'a Arena, budget: Limits) -> Self {
        Self { arena, budget: budget.into(), ..*self }
    }

    /// Runs `body` on a `budget` of its own, and takes from that what it used. The memory counts here
    /// too, as far as any is left.
    #[inline(always)]
    pub fn with_own_budget<T>(
        &mut self,
        budget: &mut Limits,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut own = self.sibling(self.arena, *budget);
        let result = body(&mut own);
        self.now = own.now;
        self.budget.memory = self.budget.memory.saturating_sub(budget.memory - own.budget.memory);
        *budget = own.left();
        result
    }

    /// The fault of passing `limit`.
    #[cold]
    pub fn exceeded(&self, limit: Limit) -> Box<Fault> {
        let limits = self.settings.limits();
        let at = match limit {
            Limit::Source => limits.source,
            Limit::Depth => limits.depth,
            Limit::Work => limits.work,
            Limit::Memory => limits.memory,
        };
        Box::new(Fault::Limit(limit, at))
    }

    /// Counts `steps` of work.
    #[inline(always)]
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        match self.budget.work_at_hand.checked_sub(steps) {
            Some(left) => self.budget.work_at_hand = left,
            None => self.spend_held_back(steps)?,
        }
        Ok(())
    }

    #[cold]
    fn spend_held_back(&mut self, steps: usize) -> Outcome<()> {
        let left = self.left().work.checked_sub(steps).ok_or_else(|| self.exceeded(Limit::Work))?;
        self.budget = Limits { work: left, ..self.left() }.into();
        self.check_stop()
    }

    /// Fails if the host wants the run stopped.
    #[inline]
    pub fn check_stop(&self) -> Outcome<()> {
        let says_stop = |test: &Option<StopTest>| test.as_ref().is_some_and(|test| test());
        if says_stop(self.stop) || says_stop(&self.settings.stop) {
            return Err(Box::new(Fault::Stopped));
        }
        Ok(())
    }

    /// Counts the work of reading `bytes` of text.
    #[inline]
    pub fn scan(&mut self, bytes: usize) -> Outcome<()> {
        self.spend(bytes / 8)
    }

    /// Counts the work of sorting `count` items that hold `bytes` of text between them.
    pub(crate) fn spend_sorting(&mut self, count: usize, bytes: usize) -> Outcome<()> {
        self.spend((count + bytes / 32).saturating_mul(count.max(2).ilog2() as usize))
    }

    /// Counts `bytes` of memory.
    #[inline(always)]
    pub fn reserve(&mut self, bytes: usize) -> Outcome<()> {
        self.budget.memory =
            self.budget.memory.checked_sub(bytes).ok_or_else(|| self.exceeded(Limit::Memory))?;
        Ok(())
    }

    /// Runs `body` `levels` deeper.
    #[inline]
    pub fn nested_by<T>(
        &mut self,
        levels: usize,
        body: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.budget.depth =
            self.budget.depth.checked_sub(levels).ok_or_else(|| self.exceeded(Limit::Depth))?;
        let result = body(self);
        self.budget.depth += levels;
        result
    }

    /// Runs `body` one level deeper.
    #[inline]
    pub fn nested<T>(&mut self, body: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.nested_by(1, body)
    }

    /// A copy of `text` in the arena.
    #[inline]
    pub fn copy_str(&mut self, text: &str) -> Outcome<&'a str> {
        self.reserve(text.len())?;
        Ok(self.arena.copy_str(text))
    }

    /// Counted room for `capacity` items, which the caller must not exceed.
    #[inline]
    pub fn room_for<T>(&mut self, capacity: usize) -> Outcome<ArenaVec<'a, T>> {
        const SURELY_AVAILABLE: usize = 1 << 12;
        self.charge_items::<T>(capacity)?;
        if capacity <= SURELY_AVAILABLE {
            return Ok(ArenaVec::with_capacity_in(capacity, self.arena.bump()));
        }
        // With the limits lifted, the system may refuse.
        let mut items = ArenaVec::new_in(self.arena.bump());
        items.try_reserve_exact(capacity).map_err(|_| self.exceeded(Limit::Memory))?;
        Ok(items)
    }

    /// A counted copy of `items`, of which there are at most `capacity`.
    #[inline(always)]
    pub(crate) fn copy_items<T: Copy>(
        &mut self,
        capacity: usize,
        items: impl Iterator<Item = T>,
    ) -> Outcome<&'a mut [T]> {
        self.charge_items::<T>(capacity)?;
        let places = self.arena.places(capacity).ok_or_else(|| self.exceeded(Limit::Memory))?;
        Ok(places.fill(items))
    }

    #[inline(always)]
    fn charge_items<T>(&mut self, count: usize) -> Outcome<()> {
        self.reserve(count.saturating_mul(size_of::<T>()))?;
        self.spend(count)
    }

    /// An array of `items`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn array(&mut self, items: impl ExactSizeIterator<Item = Value<'a>>) -> Outcome<Value<'a>> {
        self.copy_items(items.len(), items).map(|items| Value::array(items))
    }

    /// An array of `items`, which are gone through twice if there are many.
    #[inline]
    pub(crate) fn collect(
        &mut self,
        mut items: impl Iterator<Item = Value<'a>> + Clone,
    ) -> Outcome<Value<'a>> {
        const TYPICAL_COUNT: usize = 8;
        let mut first = [Value::ABSENT; TYPICAL_COUNT];
        for count in 0..TYPICAL_COUNT {
            let Some(item) = items.next() else {
                return self.array(first[..count].iter().copied());
            };
            first[count] = item;
        }
        let mut array = self.room_for(TYPICAL_COUNT + items.clone().count())?;
        array.extend(first.into_iter().chain(items));
        Ok(Value::array(array.into_bump_slice()))
    }

    /// Counted room for the entries of a [`record`](Self::record).
    #[inline]
    pub fn entries(&mut self, capacity: usize) -> Outcome<ArenaVec<'a, Entry<'a>>> {
        self.room_for(capacity)
    }

    /// An object of `entries`. A repeated key keeps its first place and its last value.
    pub fn record(&mut self, entries: ArenaVec<'a, Entry<'a>>) -> Outcome<Value<'a>> {
        self.spend_sorting_keys(&entries)?;
        Ok(Value::record(Record::new(entries.into_bump_slice_mut())))
    }

    /// Counts the work of sorting the keys of `entries`.
    #[inline]
    pub(crate) fn spend_sorting_keys(&mut self, entries: &[Entry<'_>]) -> Outcome<()> {
        self.spend_sorting(entries.len(), entries.iter().map(|entry| entry.key.text().len()).sum())
    }
}
