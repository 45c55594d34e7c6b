//! The compiled patterns of one engine, so that programs share them, and a computed one is not compiled
//! in run after run.

use super::compiled::Pattern;
use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, Weak};

const MOST_RECENT: usize = 16;
const LARGEST_RECENT: usize = 1 << 20;

/// Nothing waits for its lock: a thread that holds it may not exist any more after a fork.
#[derive(Default)]
pub(in crate::dialects::extras) struct Cache(Mutex<Patterns>);

#[derive(Default)]
struct Patterns {
    /// All that a program or `recent` still holds, and some that nothing does.
    by_source: HashMap<Box<str>, Weak<Pattern>>,
    alive_at_last_sweep: usize,
    /// The newest comes first.
    recent: VecDeque<Arc<Pattern>>,
}

impl Cache {
    fn with<T>(&self, work: impl FnOnce(&mut Patterns) -> T) -> Option<T> {
        const ATTEMPTS: usize = 200;
        let attempt = |_| self.0.try_lock().inspect_err(|_| std::hint::spin_loop()).ok();
        (0..ATTEMPTS).find_map(attempt).map(|mut patterns| work(&mut patterns))
    }

    pub(super) fn find(&self, source: &str) -> Option<Arc<Pattern>> {
        self.with(|patterns| patterns.by_source.get(source)?.upgrade())?
    }

    pub(super) fn remember(&self, pattern: &Arc<Pattern>) {
        self.with(|Patterns { by_source, alive_at_last_sweep, recent }| {
            if pattern.bytes <= LARGEST_RECENT {
                recent.retain(|known| !Arc::ptr_eq(known, pattern));
                recent.truncate(MOST_RECENT - 1);
                recent.push_front(pattern.clone());
            }
            if by_source.get(&pattern.source).is_none_or(|known| known.strong_count() == 0) {
                by_source.insert(pattern.source.clone(), Arc::downgrade(pattern));
            }
            if by_source.len() > 2 * (*alive_at_last_sweep + MOST_RECENT) {
                by_source.retain(|_, known| known.strong_count() > 0);
                *alive_at_last_sweep = by_source.len();
            }
        });
    }
}
