//! A value that threads may share because only its owner can reach it.
//!
//! The invariant is that no method takes `&self`.

#![allow(unsafe_code)]

/// This makes a context `Sync`, which its arenas are not. A mutex would do, but costs each run a load.
#[derive(Default)]
pub(crate) struct Exclusive<T>(T);

// SAFETY: A shared reference to it gives no access to the value.
unsafe impl<T> Sync for Exclusive<T> {}

impl<T> Exclusive<T> {
    pub fn new(value: T) -> Self {
        Self(value)
    }

    #[inline(always)]
    pub fn get(&mut self) -> &mut T {
        &mut self.0
    }
}
