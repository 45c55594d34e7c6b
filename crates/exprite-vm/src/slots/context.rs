//! The variables of one context.
//!
//! Each variable has an arena of its own, so replacing it frees its memory and drops its lazy objects
//! at once. One flat list holds the values of all slots, and borrows from all those arenas. The
//! invariant is that a value in it borrows only from the arena of the variable that it is, or that
//! lists it as filled. No value leaves this module for longer than the slots are borrowed.

#![allow(unsafe_code)]

use super::{Cache, Path, SlotIndex, StepFault};
use crate::exclusive::Exclusive;
use ahash::AHashMap;
use exprite_value::{Arena, Missing, NameSet, Outcome, Runtime, Settings, Value, keep_branch};
use std::marker::PhantomData;

/// The most room that a variable keeps from an earlier value.
const RETAINED_BYTES: usize = 32 << 10;

/// The variables that a host has set, and the paths below them that runs have read.
#[derive(Default)]
// In this order, what every run reads lies together.
#[repr(C)]
pub struct ContextSlots {
    /// By slot. These borrow from the arenas of `variables`, whatever their type says.
    values: Vec<Value<'static>>,
    generation: u32,
    hidden: NameSet,
    /// By slot.
    variables: Vec<Option<Box<Variable>>>,
    names: AHashMap<Box<str>, SlotIndex>,
    /// The slots that were filled with what a variable that is not set reads as.
    filled_while_unset: Vec<SlotIndex>,
    /// A new value is copied here first, so that a failure leaves the old one as it was.
    spare: Exclusive<Arena>,
}

struct Variable {
    path: Path,
    arena: Exclusive<Arena>,
    /// The slots of the paths below it that hold values.
    filled: Vec<SlotIndex>,
}

impl ContextSlots {
    /// Whether it has `count` slots, and none of them is stale for a path of `generation`.
    #[inline(always)]
    pub(crate) fn is_ready_for(&self, count: usize, generation: u32) -> bool {
        if generation > self.generation {
            return false;
        }
        keep_branch();
        count <= self.values.len()
    }

    /// Makes it [ready](Self::is_ready_for).
    #[cold]
    pub(crate) fn prepare_for(&mut self, count: usize, generation: u32) {
        if generation > self.generation {
            self.generation = generation;
            let lists = self.variables.iter_mut().flatten().map(|variable| &mut variable.filled);
            for filled in lists.chain([&mut self.filled_while_unset]) {
                Cache::new(&mut self.values, filled).empty();
            }
        }
        self.values.resize(count.max(self.values.len()), Value::ABSENT);
    }

    /// The built-ins that its variables hide, and whether any has a name that cannot be spelt.
    #[inline(always)]
    pub fn hidden(&self) -> NameSet {
        self.hidden
    }

    /// The slot of the variable `name`, if that is set.
    #[inline]
    pub fn slot_of(&self, name: &str) -> Option<SlotIndex> {
        self.names.get(name).copied()
    }

    /// The value of the variable in `slot`, if that is set.
    #[inline]
    pub fn get(&self, slot: SlotIndex) -> Option<Value<'_>> {
        self.variables.get(slot.index())?.as_ref().map(|_| self.values[slot.index()])
    }

    /// The variables that are set.
    pub fn iter(&self) -> impl Iterator<Item = (&Path, Value<'_>)> {
        let variables =
            self.names.values().filter_map(|slot| self.variables[slot.index()].as_ref());
        variables.map(|variable| (&variable.path, self.values[variable.path.slot().index()]))
    }

    /// Lets `missing` keep those of its names that it may be a slip for.
    pub(crate) fn offer_names(&self, missing: &mut Missing) {
        missing.consider(self.names.len(), self.names.keys().map(|name| &**name));
    }

    /// Sets the variable `path` to a copy of `value`. On failure nothing changes.
    #[inline]
    pub fn set(&mut self, path: &Path, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        if self.replace(path.slot(), value, settings)? {
            return Ok(());
        }
        self.add(path, value, settings)
    }

    /// As [`set`](Self::set), for a variable that is set already. Says whether it was.
    #[inline]
    pub fn replace(
        &mut self,
        slot: SlotIndex,
        value: Value<'_>,
        settings: &Settings,
    ) -> Outcome<bool> {
        let Some(Some(variable)) = self.variables.get_mut(slot.index()) else { return Ok(false) };
        let arena = variable.arena.get();
        let old_arena = self.spare.get();
        let copy = match value.detached() {
            Some(scalar) if !arena.is_used() => scalar,
            _ => Self::copy_and_swap(value, settings, arena, old_arena)?,
        };
        Cache::new(&mut self.values, &mut variable.filled).empty();
        self.values[slot.index()] = copy;
        // The host's destructors run last, so that the slots are whole if one of them panics.
        old_arena.reset(RETAINED_BYTES);
        Ok(true)
    }

    /// Copies `value` to `spare`, and then trades the two arenas.
    fn copy_and_swap(
        value: Value<'_>,
        settings: &Settings,
        own: &mut Arena,
        spare: &mut Arena,
    ) -> Outcome<Value<'static>> {
        let copy = spare.import(value, settings).0;
        // SAFETY: Moving an arena moves none of its values. This one is not reset or dropped until
        // the variable is replaced or unset, which first removes every value that borrows from it.
        let copy =
            copy.map(|copy| unsafe { std::mem::transmute::<Value<'_>, Value<'static>>(copy) });
        match copy {
            Ok(_) => std::mem::swap(own, spare),
            Err(_) => spare.reset(RETAINED_BYTES),
        }
        copy
    }

    #[cold]
    fn add(&mut self, path: &Path, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        let slot = path.slot().index();
        self.prepare_for(slot + 1, path.generation());
        self.variables.resize_with(self.variables.len().max(slot + 1), || None);
        let mut arena = Arena::default();
        let copy = Self::copy_and_swap(value, settings, &mut arena, self.spare.get())?;
        Cache::new(&mut self.values, &mut self.filled_while_unset).empty();
        let variable =
            Variable { path: path.clone(), arena: Exclusive::new(arena), filled: Vec::new() };
        self.variables[slot] = Some(Box::new(variable));
        self.values[slot] = copy;
        self.names.insert(path.key().text().into(), path.slot());
        self.hidden = self.hidden.with(path.hides());
        Ok(())
    }

    /// Unsets the variable `name`, and frees its value.
    pub fn unset(&mut self, name: &str) {
        let Some(slot) = self.names.remove(name) else { return };
        let Some(mut variable) = self.variables[slot.index()].take() else { return };
        Cache::new(&mut self.values, &mut variable.filled).empty();
        self.values[slot.index()] = Value::ABSENT;
        if !variable.path.hides().is_empty() {
            self.hidden =
                self.iter().fold(NameSet::default(), |set, (path, _)| set.with(path.hides()));
        }
    }
}

/// A [`ContextSlots`] during a run, which may fill its slots but cannot change its variables.
/// The variables stay as they are for all of `'a`, however often the loan is passed on.
pub(crate) struct LentSlots<'l, 'a>(&'l mut ContextSlots, PhantomData<&'a ()>);

impl<'a> LentSlots<'a, 'a> {
    #[inline(always)]
    pub fn new(slots: &'a mut ContextSlots) -> Self {
        Self(slots, PhantomData)
    }
}

impl<'a> LentSlots<'_, 'a> {
    #[inline(always)]
    pub fn reborrow(&mut self) -> LentSlots<'_, 'a> {
        LentSlots(self.0, PhantomData)
    }

    #[inline(always)]
    pub fn slots(&self) -> &ContextSlots {
        self.0
    }

    #[inline(always)]
    pub fn values(&self) -> &[Value<'a>] {
        &self.0.values
    }

    /// See [`Cache::load`].
    #[inline]
    pub fn load(&mut self, path: &Path, runtime: &mut Runtime<'_>) -> Result<Value<'a>, StepFault> {
        let ContextSlots { values, variables, filled_while_unset, .. } = &mut *self.0;
        let variable = variables.get_mut(path.root().index()).and_then(Option::as_mut);
        let filled = variable.map_or(filled_while_unset, |variable| &mut variable.filled);
        Cache::new(values, filled)
            .load(path, None, |step, subject| step.follow_nowhere(subject, runtime))
    }
}
