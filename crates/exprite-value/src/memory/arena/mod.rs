//! Storage that values borrow from.
//!
//! The invariant is that each room's `floor..end` is one allocation of the bump allocator, or is empty, and that
//! nothing refers to its `cursor..end`. That is where a [`TextWriter`] builds the next string.
//! The first room also takes small arrays and records, so that a short run has nothing to free.

#![allow(unsafe_code)]

mod copy;
mod room;
mod writer;

pub use writer::TextWriter;

use crate::{HostFunction, HostObject, Value, View};
use bumpalo::Bump;
use room::Room;
use std::cell::{Cell, OnceCell};
use std::sync::Arc;

/// Storage that values borrow from, freed all at once.
// What every run looks at comes last, next to what follows the arena in a context.
#[repr(C)]
pub struct Arena {
    bump: Bump,
    /// What must be dropped, which a `Bump` never does.
    kept: OnceCell<Box<Kept>>,
    /// For a long string that is being added to, so that shorter ones do not come to lie behind it.
    long_room: Room,
    room: Room,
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
        Self {
            long_room: Room::default(),
            room: Room::default(),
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
        self.room.cursor.set(self.room.floor.get());
    }

    #[cold]
    fn free(&mut self, retained_bytes: usize) {
        (self.room, self.long_room) = Default::default();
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
