//! The numbers of one engine's variables and paths.

use super::window::TableId;
use super::{Footprint, Path, SlotIndex, Step, Window};
use ahash::RandomState;
use exprite_value::Dialect;
use hashbrown::HashTable;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::{BuildHasher, Hasher};
use std::sync::atomic::{AtomicU64, Ordering};

/// All the variables and paths of one engine.
///
/// Each time the table doubles, it frees the slots that no program, context or host claims, and
/// gives out the lowest first. So slots stay within about twice the count of those in use.
pub struct SlotTable {
    id: TableId,
    dialect: Dialect,
    paths: HashTable<(Scope, Path)>,
    hasher: RandomState,
    /// By window.
    pools: Vec<Pool>,
    claimed_at_last_sweep: usize,
    /// How many sweeps there have been. A context that meets a later generation than it has seen
    /// forgets the paths that it has filled, as their slots may mean something else by now.
    generation: u32,
}

/// What a step is taken from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    /// Nothing, as it names a variable.
    Variables,
    /// Nothing, as it names the copy that a variable has in the window of this number.
    Copies(u32),
    Parent(SlotIndex),
}

/// The slots of one window.
#[derive(Default)]
struct Pool {
    /// How many have ever been given out.
    given: u32,
    free: BinaryHeap<Reverse<SlotIndex>>,
}

impl Pool {
    fn in_use(&self) -> u32 {
        self.given - self.free.len() as u32
    }
}

#[inline(always)]
fn hash(hasher: &RandomState, scope: Scope, step: Step<&str>) -> u64 {
    let mut state = hasher.build_hasher();
    state.write_u32(match scope {
        Scope::Variables => u32::MAX,
        Scope::Copies(window) => !window,
        Scope::Parent(slot) => slot.0,
    });
    match step {
        Step::Member(name) | Step::Key(name) => state.write(name.as_bytes()),
        Step::Item(position) => state.write_u32(position),
    }
    state.finish()
}

#[inline(always)]
fn last_step(path: &Path) -> Step<&str> {
    path.step().map(|key| key.text())
}

impl SlotTable {
    const SMALLEST_SWEEP: usize = 256;

    /// An empty table for an engine of `dialect`.
    pub fn new(dialect: Dialect) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            dialect,
            paths: HashTable::new(),
            hasher: RandomState::new(),
            pools: Vec::new(),
            claimed_at_last_sweep: 0,
            generation: 0,
        }
    }

    pub(super) fn id(&self) -> TableId {
        self.id
    }

    /// The window for a new program: the first that has a quarter of its slots free.
    #[inline]
    pub fn open_window(&self) -> Window {
        let is_crowded = |pool: &&Pool| pool.in_use() > Window::SLOTS / 4 * 3;
        let number = self.pools.iter().take_while(is_crowded).count() as u32;
        Window { table: self.id, first: number * Window::SLOTS }
    }

    /// The variable `name`, under which a context keeps its value.
    pub fn claim(&mut self, name: &str) -> Path {
        self.claim_step(self.open_window(), Scope::Variables, Step::Member(name), None)
    }

    /// The path that takes `steps` from the variable `name`, with its slots in `window` as long as that
    /// has room.
    #[inline]
    pub fn claim_in<'s>(
        &mut self,
        window: Window,
        name: &'s str,
        steps: impl IntoIterator<Item = Step<&'s str>>,
    ) -> Path {
        let name = Step::Member(name);
        let mut path = self.claim_step(window, Scope::Variables, name, None);
        if path.slot().0 / Window::SLOTS != window.number() {
            path = self.claim_step(window, Scope::Copies(window.number()), name, Some(&path));
        }
        for step in steps {
            path = self.claim_step(window, Scope::Parent(path.slot()), step, Some(&path));
        }
        // Laying these out now spares a run the allocation.
        path.hops();
        path
    }

    /// `before` is the parent of a path, or the original of a copy.
    fn claim_step(
        &mut self,
        window: Window,
        scope: Scope,
        step: Step<&str>,
        before: Option<&Path>,
    ) -> Path {
        let hash_of_step = hash(&self.hasher, scope, step);
        let is_same = |(own, path): &(Scope, Path)| *own == scope && last_step(path) == step;
        if let Some((_, path)) = self.paths.find(hash_of_step, is_same) {
            return path.clone();
        }
        let slot = self.take_slot(window);
        let footprint = Footprint { table: self.id, generation: self.generation, slot_count: 0 };
        let (parent, original) =
            if let Scope::Parent(_) = scope { (before, None) } else { (None, before.cloned()) };
        let path = Path::new(parent, step, slot, original, footprint, self.dialect);
        let rehash = |(scope, path): &(Scope, Path)| hash(&self.hasher, *scope, last_step(path));
        self.paths.insert_unique(hash_of_step, (scope, path.clone()), rehash);
        path
    }

    /// The lowest free slot of `window`, or else of a later one.
    fn take_slot(&mut self, mut window: Window) -> SlotIndex {
        if self.paths.len() >= Self::SMALLEST_SWEEP.max(2 * self.claimed_at_last_sweep) {
            self.sweep();
        }
        loop {
            let number = window.number() as usize;
            self.pools.resize_with(self.pools.len().max(number + 1), Pool::default);
            let pool = &mut self.pools[number];
            if let Some(Reverse(slot)) = pool.free.pop() {
                return slot;
            }
            if pool.given < Window::SLOTS {
                pool.given += 1;
                return SlotIndex(window.first().0 + pool.given - 1);
            }
            window.first += Window::SLOTS;
        }
    }

    #[cold]
    fn sweep(&mut self) {
        // A generation must never repeat, so a table that has had them all only grows.
        if let Some(next) = self.generation.checked_add(1) {
            self.generation = next;
            // A path claims its parent, so each pass may leave more to free.
            while self.free_unclaimed() {}
        }
        self.claimed_at_last_sweep = self.paths.len();
        let capacity = 2 * self.claimed_at_last_sweep.max(Self::SMALLEST_SWEEP);
        let rehash = |(scope, path): &(Scope, Path)| hash(&self.hasher, *scope, last_step(path));
        self.paths.shrink_to(capacity, rehash);
    }

    /// Says whether there were any.
    fn free_unclaimed(&mut self) -> bool {
        let count = self.paths.len();
        for (_, path) in self.paths.extract_if(|(_, path)| !path.is_claimed()) {
            self.pools[(path.slot().0 / Window::SLOTS) as usize].free.push(Reverse(path.slot()));
        }
        self.paths.len() < count
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_has_one_slot_for_as_long_as_it_is_claimed() {
        let mut table = SlotTable::new(Dialect::JsonE);
        let window = table.open_window();
        let steps = [Step::Member("items"), Step::Item(0), Step::Key("a b")];
        let kept = table.claim_in(window, "order", steps);
        assert_eq!(kept.to_string(), r#"order.items[0]["a b"]"#);
        let highest =
            (0..10_000).map(|n| table.claim_in(window, &format!("v{n}"), steps).slot()).max();
        assert!(highest.unwrap().index() <= SlotTable::SMALLEST_SWEEP);
        assert_eq!(table.claim_in(window, "order", steps).slot(), kept.slot());
        assert_ne!(
            table.claim_in(window, "order", [Step::Key("items")]).slot(),
            table.claim_in(window, "order", [Step::Member("items")]).slot()
        );
    }

    #[test]
    fn a_program_of_a_crowded_table_has_all_its_slots_in_one_window() {
        let mut table = SlotTable::new(Dialect::JsonE);
        let user = table.claim("user");
        let _others: Vec<_> = (0..50_000).map(|n| table.claim(&format!("v{n}"))).collect();
        let window = table.open_window();
        let age = table.claim_in(window, "user", [Step::Member("age")]);
        assert_eq!(age.root(), user.slot());
        for path in [&age, age.parent().unwrap()] {
            assert!(path.slot().0.checked_sub(window.first().0).unwrap() < Window::SLOTS);
        }
    }
}
