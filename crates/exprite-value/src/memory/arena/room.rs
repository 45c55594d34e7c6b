//! The room in which an arena keeps its strings, and the first few arrays and records between them.

use super::Arena;
use std::alloc::Layout;
use std::cell::Cell;
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};

/// The least room that is taken at a time.
const SMALLEST_ROOM: usize = 384;

pub(super) struct Room {
    pub floor: Cell<NonNull<u8>>,
    pub cursor: Cell<NonNull<u8>>,
    pub end: Cell<NonNull<u8>>,
}

impl Default for Room {
    #[inline]
    fn default() -> Self {
        let nowhere = || Cell::new(NonNull::dangling());
        Self { floor: nowhere(), cursor: nowhere(), end: nowhere() }
    }
}

impl Arena {
    /// In place of `room`, room for `needed` bytes and as many again, which starts with `written` and is all one writer's.
    #[cold]
    pub(super) fn new_room(
        &self,
        room: &Room,
        written: &[u8],
        needed: usize,
    ) -> Option<(NonNull<u8>, NonNull<u8>)> {
        let size = needed.saturating_mul(2).max(SMALLEST_ROOM);
        let floor = self.bump.try_alloc_layout(Layout::array::<u8>(size).ok()?).ok()?;
        if size > SMALLEST_ROOM || room.floor.get() != room.end.get() {
            self.is_used.set(true);
        }
        assert!(written.len() <= size);
        // SAFETY: The allocation is new, and has `size` bytes.
        let end = unsafe {
            ptr::copy_nonoverlapping(written.as_ptr(), floor.as_ptr(), written.len());
            floor.add(size)
        };
        room.floor.set(floor);
        room.cursor.set(end);
        room.end.set(end);
        Some((floor, end))
    }

    /// Places for `count` items, unless the system refuses them.
    #[inline(always)]
    pub(crate) fn places<T: Copy>(&self, count: usize) -> Option<Places<'_, T>> {
        self.few(count).or_else(|| self.many(count))
    }

    #[inline(never)]
    fn many<T: Copy>(&self, count: usize) -> Option<Places<'_, T>> {
        let first = self.bump().try_alloc_layout(Layout::array::<T>(count).ok()?).ok()?;
        // SAFETY: The allocation is new, and laid out for that many.
        Some(Places(unsafe { std::slice::from_raw_parts_mut(first.cast().as_ptr(), count) }))
    }

    /// Places between the strings of an unused arena, which then stays unused. In a later room they
    /// would keep a long string from growing in place.
    #[inline(always)]
    fn few<T: Copy>(&self, count: usize) -> Option<Places<'_, T>> {
        (!self.is_used()).then_some(())?;
        if self.room.floor.get() == self.room.end.get() {
            let (floor, _) = self.new_room(&self.room, &[], 0)?;
            self.room.cursor.set(floor);
        }
        let (cursor, end) = (self.room.cursor.get(), self.room.end.get());
        let padding = cursor.addr().get().wrapping_neg() % align_of::<T>();
        let bytes =
            (count <= SMALLEST_ROOM / size_of::<T>()).then(|| padding + count * size_of::<T>())?;
        (bytes <= end.addr().get() - cursor.addr().get()).then_some(())?;
        // SAFETY: These bytes are in the room, and aligned. Nothing else refers to them, or now will.
        unsafe {
            self.room.cursor.set(cursor.add(bytes));
            Some(Places(std::slice::from_raw_parts_mut(cursor.add(padding).cast().as_ptr(), count)))
        }
    }
}

/// Places for items, which have yet to be written.
pub(crate) struct Places<'a, T>(&'a mut [MaybeUninit<T>]);

impl<'a, T> Places<'a, T> {
    /// As many of `items` as fit.
    #[inline(always)]
    pub fn fill(self, items: impl Iterator<Item = T>) -> &'a mut [T] {
        let count = self.0.iter_mut().zip(items).map(|(place, item)| _ = place.write(item)).count();
        // SAFETY: That many were just written.
        unsafe { std::slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), count) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_items_lie_aligned_between_strings_until_the_room_is_full() {
        let arena = Arena::default();
        let mut built = Vec::new();
        while let Some(few) = arena.few::<u64>(3) {
            let first = built.len() as u64;
            built.push((few.fill(first..), arena.copy_str("x")));
        }
        assert_eq!(built.len(), SMALLEST_ROOM / 32);
        assert!(!arena.is_used());
        for ((items, text), first) in built.iter().zip(0..) {
            assert!(items.as_ptr().is_aligned());
            assert_eq!((&**items, *text), (&[first, first + 1, first + 2][..], "x"));
        }
    }

    #[test]
    fn an_open_writer_keeps_its_room() {
        let arena = Arena::default();
        let mut writer = arena.writer(99);
        writer.push("open", true);
        assert!(arena.few::<u64>(1).is_none());
        writer.abandon();
        assert_eq!(arena.few::<u64>(2).unwrap().fill([7].into_iter()), [7]);
    }
}
