//! Slots for the constant paths that programs read.
//!
//! When a variable is set, the scalar at the end of each such path is put in that path's slot. A path
//! is then walked once for each `set`, however many rules read it and however often. Its slot is only
//! ever a shortcut: where it is absent, a run walks the path.

use super::{Slot, SlotIndex, SlotTable};
use crate::{Step, StepKind};
use exprite_value::{SHORT_TEXT, Value, same_text};
use std::sync::{Arc, PoisonError};

/// These bound what setting a variable can cost, whatever has been compiled.
const MOST_PATHS: usize = 64;
const MOST_STEPS: usize = 8;

/// A claim on the slot of one path below a variable.
#[derive(Clone)]
pub struct PathSlot(Arc<(Slot, Box<[Turn]>)>);

enum Turn {
    Field(Box<str>),
    Item(usize),
}

impl PathSlot {
    /// The number.
    #[inline]
    pub fn index(&self) -> SlotIndex {
        self.0.0.index()
    }

    fn is(&self, steps: &[Step<'_>]) -> bool {
        let same = |(turn, step): (&Turn, &Step<'_>)| match turn {
            Turn::Field(name) => step.key().is_some_and(|key| same_text(name, key.text())),
            Turn::Item(position) => *position == step.position(),
        };
        self.0.1.len() == steps.len() && self.0.1.iter().zip(steps).rev().all(same)
    }
}

impl SlotTable {
    /// The slot for the path that `steps` take from `root`, unless that has too many paths already.
    pub fn intern_path(&mut self, root: &Slot, steps: &[Step<'_>]) -> Option<PathSlot> {
        let mut paths = root.0.paths.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = paths.iter().find(|path| path.is(steps)) {
            return Some(known.clone());
        }
        paths.retain(|path| Arc::strong_count(&path.0) > 1);
        if paths.len() >= MOST_PATHS || steps.len() > MOST_STEPS {
            return None;
        }
        let turns = steps.iter().map(|step| match step.kind {
            StepKind::Field { key, .. } => {
                (key.text().len() <= SHORT_TEXT).then(|| Turn::Field(key.text().into()))
            }
            StepKind::Item(position) => Some(Turn::Item(position as usize)),
        });
        let turns = turns.collect::<Option<_>>()?;
        let path = PathSlot(Arc::new((self.unnamed(), turns)));
        paths.push(path.clone());
        Some(path)
    }
}

impl Slot {
    /// Calls `found` with the slot of each of its paths that leads from `root` to a scalar.
    pub(super) fn resolve_paths<'a>(
        &self,
        root: Value<'a>,
        mut found: impl FnMut(&Slot, Value<'a>),
    ) {
        for path in self.0.paths.read().unwrap_or_else(PoisonError::into_inner).iter() {
            let end = path.0.1.iter().try_fold(root, |value, turn| match turn {
                Turn::Field(name) => value.as_object()?.get(name),
                Turn::Item(position) => value.as_array()?.get(*position),
            });
            match end {
                Some(Value::String(text)) if text.len() > LONGEST_STRING => {}
                Some(end) if end.plain_truth().is_some() => found(&path.0.0, end),
                _ => {}
            }
        }
    }
}

/// Compacting a context gives a path's string a copy of its own, so only short ones are kept.
const LONGEST_STRING: usize = 256;
