//! Storage that values borrow from.
//!
//! The invariant is that `floor..end` is one allocation of the bump allocator, or is empty, and that
//! nothing refers to `cursor..end`. That is the room in which a [`TextWriter`] builds the next string.
//! The first room also takes small arrays and records, so that a short run has nothing to free.

#![allow(unsafe_code)]

mod copy;
mod room;
mod writer;

pub use writer::TextWriter;

use crate::{HostFunction, HostObject, Value, View};
use bumpalo::Bump;
use std::cell::{Cell, OnceCell};
use std::ptr::NonNull;
use std::sync::Arc;

/// Storage that values borrow from, freed all at once.
// What every run looks at comes last, next to what follows the arena in a context.
#[repr(C)]
pub struct Arena {
    bump: Bump,
    /// What must be dropped, which a `Bump` never does.
    kept: OnceCell<Box<Kept>>,
    floor: Cell<NonNull<u8>>,
    cursor: Cell<NonNull<u8>>,
    end: Cell<NonNull<u8>>,
    /// Whether it holds more than its first room.
    is_used: Cell<bool>,
}

// SAFETY: The pointers lead only into `bump`, which moves with them and is `Send`.
unsafe impl Send for Arena {}

#[derive(Default)]
struct Kept {
    objects: typed_arena::Arena<Arc<dyn HostObject>>,
    functions: typed_arena::Arena<Arc<dyn HostFunction>>,
}

impl Default for Arena {
    #[inline]
    fn default() -> Self {
        let nowhere = || Cell::new(NonNull::dangling());
        Self {
            floor: nowhere(),
            cursor: nowhere(),
            end: nowhere(),
            is_used: Cell::new(false),
            bump: Bump::new(),
            kept: OnceCell::new(),
        }
    }
}

impl Arena {
    /// The most that scratch space holds on to between runs.
    pub const RETAINED_BYTES: usize = 1 << 20;

    /// The allocator for all that does not go in the room.
    #[inline]
    pub fn bump(&self) -> &Bump {
        self.is_used.set(true);
        &self.bump
    }

    /// Whether a [`reset`](Self::reset) would free anything.
    #[inline]
    pub fn is_used(&self) -> bool {
        self.is_used.get()
    }

    /// Frees every value, and keeps its space for reuse if that is at most `retained_bytes`.
    ///
    /// Debug and fuzz builds keep nothing, so that AddressSanitizer sees a read of a freed value.
    #[inline(always)]
    pub fn reset(&mut self, retained_bytes: usize) {
        if cfg!(any(debug_assertions, fuzzing)) {
            self.free(0);
        } else if self.is_used() {
            self.free(retained_bytes);
        }
        self.cursor.set(self.floor.get());
    }

    fn free(&mut self, retained_bytes: usize) {
        self.floor.set(NonNull::dangling());
        self.cursor.set(NonNull::dangling());
        self.end.set(NonNull::dangling());
        self.is_used.set(false);
        if self.bump.allocated_bytes() > retained_bytes {
            self.bump = Bump::new();
        } else {
            self.bump.reset();
        }
        if self.kept.get().is_some() {
            self.kept.take();
        }
    }

    fn kept(&self) -> &Kept {
        self.is_used.set(true);
        self.kept.get_or_init(Box::default)
    }

    /// Holds `object` for as long as the arena's values live.
    pub fn keep_object(&self, object: Arc<dyn HostObject>) -> Value<'_> {
        Value::of(View::Kept(self.kept().objects.alloc(object)))
    }

    /// Holds `function` for as long as the arena's values live.
    pub fn keep_function(&self, function: Arc<dyn HostFunction>) -> Value<'_> {
        Value::of(View::Function(self.kept().functions.alloc(function)))
    }
}
