//! The arenas that trees live in while a program is compiled, reused by each thread.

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

#[inline]
pub(crate) fn with<T>(work: impl FnOnce(&mut Trees) -> T) -> T {
    let mut trees = TREES.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let result = work(&mut trees);
    clear(&mut trees.operations);
    _ = TREES.try_with(|cell| cell.set(Some(trees)));
    result
}
