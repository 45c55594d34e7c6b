//! The arenas that trees live in while a program is compiled, reused by each thread.

use crate::ir::{Node, NodeData};
use bumpalo::Bump;
use exprite_value::Arena;
use std::cell::Cell;

/// The syntax of a string is freed as soon as it has been lowered, so it has an arena of its own.
#[derive(Default)]
pub(crate) struct Trees {
    pub syntax: Bump,
    pub operations: Bump,
}

thread_local! {
    static TREES: Cell<Option<Box<Trees>>> = const { Cell::new(None) };
}

/// Frees all that is in `arena`, and keeps its space unless that is large.
#[inline]
pub(crate) fn clear(arena: &mut Bump) {
    if arena.allocated_bytes() <= Arena::RETAINED_BYTES {
        arena.reset();
    } else {
        *arena = Bump::new();
    }
}

/// Makes room at once for a long run of `count` operators and their operands. An arena that doubled
/// its way there could take twice the memory.
#[inline]
pub(crate) fn reserve_operations(arena: &Bump, count: usize) {
    const LONG_RUN: usize = 1 << 12;
    const BYTES_EACH: usize = 2 * (size_of::<NodeData>() + size_of::<Node>());
    if count >= LONG_RUN {
        // Dropping an arena's latest allocation gives its room back.
        drop(bumpalo::collections::Vec::<u8>::with_capacity_in((count + 64) * BYTES_EACH, arena));
    }
}

#[inline]
pub(crate) fn with<T>(work: impl FnOnce(&mut Trees) -> T) -> T {
    let mut trees = TREES.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let result = work(&mut trees);
    clear(&mut trees.operations);
    _ = TREES.try_with(|cell| cell.set(Some(trees)));
    result
}
