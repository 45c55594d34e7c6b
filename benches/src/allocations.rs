//! An allocator that counts, for measuring memory.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// The system's allocator, which keeps count on a thread while that is inside [`measure`].
pub struct Counting;

/// What some work did with memory.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// How many times it allocated or reallocated.
    pub allocations: usize,
    /// The bytes that it held at its end.
    pub held: isize,
    /// The most bytes that it held at once.
    pub peak: isize,
}

thread_local! {
    static USAGE: Cell<Option<Usage>> = const { Cell::new(None) };
}

/// Runs `work` and says what it used. [`Counting`] must be the global allocator.
pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    USAGE.set(Some(Usage::default()));
    let result = work();
    (result, USAGE.take().unwrap_or_default())
}

#[inline]
fn count(allocations: usize, bytes: isize) {
    if let Some(usage) = USAGE.get() {
        let held = usage.held + bytes;
        USAGE.set(Some(Usage {
            allocations: usage.allocations + allocations,
            held,
            peak: usage.peak.max(held),
        }));
    }
}

// SAFETY: every call goes to `System` unchanged, and counting does not allocate.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(1, layout.size() as isize);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(0, -(layout.size() as isize));
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(1, size as isize - layout.size() as isize);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.realloc(pointer, layout, size) }
    }
}
