//! The patterns that an engine compiled last, as a computed one is mostly the same in run after run.

use super::compiled::Pattern;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MOST_PATTERNS: usize = 16;
const LARGEST_PATTERN: usize = 1 << 20;

/// The newest comes first.
#[derive(Default)]
pub(in crate::dialects::extras) struct Recent(Mutex<VecDeque<Arc<Pattern>>>);

impl Recent {
    fn patterns(&self) -> MutexGuard<'_, VecDeque<Arc<Pattern>>> {
        // The list is whole between any two of its statements that could panic.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn find(&self, source: &str) -> Option<Arc<Pattern>> {
        self.patterns().iter().find(|pattern| *pattern.source == *source).cloned()
    }

    pub(super) fn remember(&self, pattern: &Arc<Pattern>) {
        if pattern.bytes <= LARGEST_PATTERN {
            let mut patterns = self.patterns();
            patterns.retain(|known| !Arc::ptr_eq(known, pattern));
            patterns.truncate(MOST_PATTERNS - 1);
            patterns.push_front(pattern.clone());
        }
    }
}
