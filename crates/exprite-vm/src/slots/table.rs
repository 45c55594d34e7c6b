//! The numbers of one engine's variables and paths.

use super::{Path, SlotIndex, Step};
use ahash::AHashSet;
use exprite_value::Dialect;
use std::borrow::Borrow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::{Hash, Hasher};

/// All the variables and paths of one engine.
///
/// Each time the table doubles, it frees the slots that no program, context or host claims, and
/// gives out the lowest first. So slots stay within about twice the count of those in use.
pub struct SlotTable {
    dialect: Dialect,
    paths: AHashSet<Known>,
    free: BinaryHeap<Reverse<SlotIndex>>,
    claimed_at_last_sweep: usize,
    /// How many sweeps there have been. A context that meets a later generation than it has seen
    /// forgets the paths that it has filled, as their slots may mean something else by now.
    generation: u32,
}

/// What tells one path from all others.
type Identity<'p> = (Option<SlotIndex>, Step<&'p str>);

/// A path or its bare identity, so that the table can be searched without making a path.
trait Identified {
    fn identity(&self) -> Identity<'_>;
}

/// A path as the table holds it.
struct Known(Path);

impl Identified for Known {
    #[inline]
    fn identity(&self) -> Identity<'_> {
        (self.0.parent().map(Path::slot), self.0.step().map(|key| key.text()))
    }
}

impl Identified for Identity<'_> {
    #[inline]
    fn identity(&self) -> Identity<'_> {
        *self
    }
}

impl<'k> Borrow<dyn Identified + 'k> for Known {
    fn borrow(&self) -> &(dyn Identified + 'k) {
        self
    }
}

/// In two writes, where a derived hash would take five.
#[inline(always)]
fn hash_identity((parent, step): Identity<'_>, state: &mut impl Hasher) {
    state.write_u32(parent.map_or(u32::MAX, |parent| parent.0));
    match step {
        Step::Member(name) | Step::Key(name) => state.write(name.as_bytes()),
        Step::Item(position) => state.write_u32(position),
    }
}

macro_rules! compared_by_identity {
    ($($type:ty),*) => {$(
        impl Hash for $type {
            #[inline]
            fn hash<H: Hasher>(&self, state: &mut H) {
                hash_identity(self.identity(), state);
            }
        }

        impl PartialEq for $type {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                self.identity() == other.identity()
            }
        }

        impl Eq for $type {}
    )*};
}

compared_by_identity!(Known, dyn Identified + '_);

impl SlotTable {
    const SMALLEST_SWEEP: usize = 256;

    /// An empty table for an engine of `dialect`.
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            paths: AHashSet::new(),
            free: BinaryHeap::new(),
            claimed_at_last_sweep: 0,
            generation: 0,
        }
    }

    /// The path that takes `steps` from the variable `name`.
    #[inline]
    pub fn claim<'s>(
        &mut self,
        name: &'s str,
        steps: impl IntoIterator<Item = Step<&'s str>>,
    ) -> Path {
        let variable = self.claim_step(None, Step::Member(name));
        let path =
            steps.into_iter().fold(variable, |parent, step| self.claim_step(Some(&parent), step));
        // Laying these out now spares a run the allocation.
        path.hops();
        path
    }

    fn claim_step(&mut self, parent: Option<&Path>, step: Step<&str>) -> Path {
        let wanted: &dyn Identified = &(parent.map(Path::slot), step);
        match self.paths.get(wanted) {
            Some(Known(path)) => path.clone(),
            None => self.insert(parent, step),
        }
    }

    #[cold]
    fn insert(&mut self, parent: Option<&Path>, step: Step<&str>) -> Path {
        if self.paths.len() >= Self::SMALLEST_SWEEP.max(2 * self.claimed_at_last_sweep) {
            self.sweep();
        }
        let slot = self.free.pop().map_or(SlotIndex(self.paths.len() as u32), |lowest| lowest.0);
        let path = Path::new(parent, step, slot, self.generation, self.dialect);
        self.paths.insert(Known(path.clone()));
        path
    }

    fn sweep(&mut self) {
        // A generation must never repeat, so a table that has had them all only grows.
        if let Some(next) = self.generation.checked_add(1) {
            self.generation = next;
            self.free_unclaimed();
        }
        self.claimed_at_last_sweep = self.paths.len();
        let capacity = 2 * self.claimed_at_last_sweep.max(Self::SMALLEST_SWEEP);
        self.paths.shrink_to(capacity);
    }

    /// A path claims its parent, so each pass may leave more to free.
    fn free_unclaimed(&mut self) {
        for _ in 0..=Path::MOST_STEPS {
            let count = self.free.len();
            let unclaimed = self.paths.extract_if(|Known(path)| !path.is_claimed());
            self.free.extend(unclaimed.map(|Known(path)| Reverse(path.slot())));
            if self.free.len() == count {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_has_one_slot_for_as_long_as_it_is_claimed() {
        let mut table = SlotTable::new(Dialect::JsonE);
        let steps = [Step::Member("items"), Step::Item(0), Step::Key("a b")];
        let kept = table.claim("order", steps);
        assert_eq!(kept.to_string(), r#"order.items[0]["a b"]"#);
        let highest = (0..10_000).map(|n| table.claim(&format!("v{n}"), steps).slot()).max();
        assert!(highest.unwrap().index() <= SlotTable::SMALLEST_SWEEP);
        assert_eq!(table.claim("order", steps).slot(), kept.slot());
        assert_ne!(
            table.claim("order", [Step::Key("items")]).slot(),
            table.claim("order", [Step::Member("items")]).slot()
        );
    }
}
