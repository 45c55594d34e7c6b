//! The arena that trees live in while a program is compiled, reused by each thread.

use bumpalo::Bump;
use exprite_value::Arena;
use std::cell::Cell;

thread_local! {
    static SCRATCH: Cell<Option<Box<Bump>>> = const { Cell::new(None) };
}

#[inline]
pub(crate) fn with<T>(work: impl FnOnce(&Bump) -> T) -> T {
    let mut scratch = SCRATCH.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let result = work(&scratch);
    if scratch.allocated_bytes() <= Arena::RETAINED_BYTES {
        scratch.reset();
        _ = SCRATCH.try_with(|cell| cell.set(Some(scratch)));
    }
    result
}
