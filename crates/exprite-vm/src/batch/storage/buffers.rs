//! Arrays with a place for each row, which a batch reuses from instruction to instruction.

use crate::batch::storage::mask::Mask;
use std::ops::{Deref, DerefMut, Range};
use std::rc::Rc;

/// An item for each row, aligned so that no vector of the processor straddles two cache lines.
pub(in crate::batch) struct Buffer<T> {
    items: Box<[T]>,
    padding: usize,
}

impl<T: Copy + Default> Buffer<T> {
    fn new(len: usize) -> Self {
        const CACHE_LINE: usize = 64;
        let most_padding = CACHE_LINE / size_of::<T>();
        let items = vec![T::default(); len + most_padding].into_boxed_slice();
        Self { padding: items.as_ptr().align_offset(CACHE_LINE).min(most_padding), items }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[self.padding..]
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[self.padding..]
    }
}

/// Where a string lies in a longer text, in bytes.
#[derive(Clone, Copy, Default)]
pub(in crate::batch) struct Extent {
    pub start: u32,
    pub len: u32,
}

impl Extent {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// The buffers of one type that a batch has made. One is free when nothing else holds it.
#[derive(Default)]
pub(in crate::batch) struct Pool<T>(Vec<Rc<Buffer<T>>>);

impl<T: Copy + Default> Pool<T> {
    /// A free buffer after `fill` has written to its first `len` places, and what `fill` returns. The
    /// places that `fill` leaves alone hold stale items.
    #[inline(always)]
    pub fn filled<R>(
        &mut self,
        len: usize,
        fill: impl FnOnce(&mut [T]) -> R,
    ) -> (Rc<Buffer<T>>, R) {
        let free = self.0.iter().position(|buffer| Rc::strong_count(buffer) == 1);
        let at = free.unwrap_or_else(|| self.grow(len));
        let result = fill(&mut Rc::get_mut(&mut self.0[at]).expect("nothing else holds it")[..len]);
        (self.0[at].clone(), result)
    }

    #[cold]
    fn grow(&mut self, len: usize) -> usize {
        self.0.push(Rc::new(Buffer::new(len)));
        self.0.len() - 1
    }
}

/// All the pools of a batch, and the rows of its current chunk.
#[derive(Default)]
pub(in crate::batch) struct Buffers {
    /// How many rows the chunk has, which is no more than any earlier one had.
    pub len: usize,
    pub all_rows: Mask,
    pub doubles: Pool<f64>,
    pub words: Pool<u64>,
    pub extents: Pool<Extent>,
}
