//! The variables of one context.
//!
//! Each variable has an arena of its own, so replacing it frees its memory and drops its lazy objects
//! at once. One flat list holds the values of all slots, and borrows from all those arenas. The
//! invariant is that a value in it borrows only from the arena of the variable that it is, or that
//! lists it as filled. That needs every path to be of one table, which is checked here. No value leaves this module for longer than the slots are borrowed.

#![allow(unsafe_code)]

use super::resolver::{empty, resolve};
use super::window::TableId;
use super::{Exclusive, Footprint, Path, SlotIndex, SlotTable, StepFault};
use ahash::AHashMap;
use exprite_value::{Arena, Missing, NameSet, Outcome, Runtime, Settings, Value};

/// The most room that a variable keeps from an earlier value.
const RETAINED_BYTES: usize = 32 << 10;

/// The variables that a host has set, and the paths below them that runs have read.
// In this order, what every run reads lies together.
#[repr(C)]
pub struct ContextSlots {
    /// By slot. These borrow from the arenas of `variables`, whatever their type says.
    values: Vec<Value<'static>>,
    table: TableId,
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
    /// The slots that hold it or its parts, besides its own.
    filled: Vec<SlotIndex>,
}

impl ContextSlots {
    /// No variables, for the paths of `table`.
    pub fn new(table: &SlotTable) -> Self {
        Self::of_table(table.id())
    }

    /// No variables, for the same table as this.
    pub fn emptied(&self) -> Self {
        Self::of_table(self.table)
    }

    fn of_table(table: TableId) -> Self {
        Self {
            values: Vec::new(),
            table,
            generation: 0,
            hidden: NameSet::default(),
            variables: Vec::new(),
            names: AHashMap::new(),
            filled_while_unset: Vec::new(),
            spare: Exclusive::default(),
        }
    }

    #[inline(always)]
    pub(crate) fn check_table(&self, footprint: &Footprint) -> Outcome<()> {
        footprint.check_table(self.table)
    }

    /// Makes sure that it has the slots of `footprint` and that none is stale, and gives all slots.
    #[inline(always)]
    pub(crate) fn prepare(&mut self, footprint: &Footprint) -> Outcome<&[Value<'_>]> {
        let is_ready = footprint.table == self.table
            && footprint.generation <= self.generation
            && footprint.slot_count() <= self.values.len();
        if !is_ready {
            self.catch_up(footprint)?;
        }
        Ok(&self.values)
    }

    #[cold]
    fn catch_up(&mut self, footprint: &Footprint) -> Outcome<()> {
        self.check_table(footprint)?;
        if footprint.generation > self.generation {
            self.generation = footprint.generation;
            let lists = self.variables.iter_mut().flatten().map(|variable| &mut variable.filled);
            lists.for_each(|filled| empty(&mut self.values, filled));
            empty(&mut self.values, &mut self.filled_while_unset);
        }
        self.values.resize(footprint.slot_count().max(self.values.len()), Value::ABSENT);
        Ok(())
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

    /// The value of the variable `name`, if that is set.
    #[inline]
    pub fn named(&self, name: &str) -> Option<Value<'_>> {
        self.get(self.slot_of(name)?)
    }

    /// The variables that are set.
    pub fn iter(&self) -> impl Iterator<Item = (&Path, Value<'_>)> {
        let variables =
            self.names.values().filter_map(|slot| self.variables[slot.index()].as_ref());
        variables.map(|variable| (&variable.path, self.values[variable.path.slot().index()]))
    }

    /// Collects did-you-mean candidates for `missing`.
    pub(super) fn suggest_names(&self, missing: &mut Missing) {
        missing.consider(self.names.len(), self.names.keys().map(|name| &**name));
    }

    /// Sets the variable `path` to a copy of `value`. On failure nothing changes.
    #[inline]
    pub fn set(&mut self, path: &Path, value: Value<'_>, settings: &Settings) -> Outcome<()> {
        path.footprint().check_table(self.table)?;
        let path = path.variable();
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
        empty(&mut self.values, &mut variable.filled);
        self.values[slot.index()] = copy;
        let builtin = variable.path.hides();
        if builtin.is_extra() {
            self.hidden = self.hidden.without(builtin).with(builtin.hidden_by(copy));
        }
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
        self.prepare(path.footprint())?;
        self.variables.resize_with(self.variables.len().max(slot + 1), || None);
        let mut arena = Arena::default();
        let copy = Self::copy_and_swap(value, settings, &mut arena, self.spare.get())?;
        empty(&mut self.values, &mut self.filled_while_unset);
        let variable =
            Variable { path: path.clone(), arena: Exclusive::new(arena), filled: Vec::new() };
        self.variables[slot] = Some(Box::new(variable));
        self.values[slot] = copy;
        self.names.insert(path.key().text().into(), path.slot());
        self.hidden = self.hidden.with(path.hides().hidden_by(copy));
        Ok(())
    }

    /// Unsets the variable `name`, and frees its value.
    pub fn unset(&mut self, name: &str) {
        let Some(slot) = self.names.remove(name) else { return };
        let Some(mut variable) = self.variables[slot.index()].take() else { return };
        empty(&mut self.values, &mut variable.filled);
        self.values[slot.index()] = Value::ABSENT;
        if !variable.path.hides().is_empty() {
            let hidden = self.iter().map(|(path, value)| path.hides().hidden_by(value));
            self.hidden = hidden.fold(NameSet::default(), NameSet::with);
        }
    }
}

/// A [`ContextSlots`] during a run, which may fill its slots but cannot change its variables. So its
/// values last for all of `'a`.
pub(super) struct LentSlots<'a>(&'a mut ContextSlots);

impl<'a> LentSlots<'a> {
    #[inline(always)]
    pub fn new(slots: &'a mut ContextSlots) -> Self {
        Self(slots)
    }

    #[inline(always)]
    pub fn slots(&self) -> &ContextSlots {
        self.0
    }

    #[inline(always)]
    pub fn values(&self) -> &[Value<'a>] {
        &self.0.values
    }

    pub fn named(&self, name: &str) -> Option<Value<'a>> {
        self.0.slot_of(name).map(|slot| self.values()[slot.index()])
    }

    #[inline(always)]
    pub fn prepare(&mut self, footprint: &Footprint) -> Outcome<&[Value<'a>]> {
        self.0.prepare(footprint)?;
        Ok(self.values())
    }

    /// See [`Variables::fill`](super::Variables::fill). The slots must be prepared for `path`.
    #[inline]
    pub fn fill(&mut self, path: &Path, runtime: &mut Runtime<'_>) -> Result<Value<'a>, StepFault> {
        let ContextSlots { values, variables, filled_while_unset, .. } = &mut *self.0;
        let (value, filled) = match variables.get_mut(path.root().index()) {
            Some(Some(variable)) => (Some(values[path.root().index()]), &mut variable.filled),
            _ => (None, filled_while_unset),
        };
        resolve(path, Value::ABSENT, value, values, filled, runtime)
    }
}
