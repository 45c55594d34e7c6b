//! The names that a template binds.

use crate::ir::Guarantee;
use ahash::AHashMap;
use exprite_vm::{Binding, ScopeLink};

/// The names that the template has bound around the current place.
#[derive(Default)]
pub(super) struct BoundNames<'p> {
    /// The same names, as a run can search them.
    pub scope: Option<&'p ScopeLink<'p>>,
    /// Made on first use, as most sources bind nothing.
    pub bound: Option<AHashMap<&'p str, Bound<'p>>>,
    /// Each binding in order, with the one that it hides.
    pub hidden: Vec<(&'p str, Option<Bound<'p>>)>,
    /// How many `$let`s with computed names are around the current place.
    pub computed: u32,
    pub next_register: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Bound<'p> {
    pub binding: Binding<'p>,
    pub guarantee: Guarantee,
    /// [`BoundNames::computed`] where it was bound.
    pub computed: u32,
}
