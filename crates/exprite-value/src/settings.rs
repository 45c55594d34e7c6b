//! What an engine fixes for all its runs.

use crate::Dialect;
use crate::apl::{Appearance, Viewport};
use crate::extras::Extras;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::SystemTime;

/// Bounds on what one compilation or evaluation may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Bytes of source.
    pub source: usize,
    /// Levels of nesting, in source or data.
    pub depth: usize,
    /// Steps of work, each of some nanoseconds.
    pub work: usize,
    /// Bytes allocated, in total.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { source: 2 << 20, depth: 256, work: 50_000_000, memory: 256 << 20 }
    }
}

/// The steps of work between two looks at whether the host wants the run stopped.
const STEPS_BETWEEN_STOP_TESTS: usize = 1 << 14;

/// What a run has left of its [`Limits`].
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// The work that can be spent before the next stop test.
    pub work_at_hand: usize,
    pub work_held_back: usize,
    pub memory: usize,
    pub depth: usize,
}

impl From<Limits> for Budget {
    #[inline(always)]
    fn from(Limits { work, memory, depth, .. }: Limits) -> Self {
        let [work_at_hand, work_held_back] = shares_of(work);
        Self { work_at_hand, work_held_back, memory, depth }
    }
}

#[inline(always)]
fn shares_of(work: usize) -> [usize; 2] {
    [work.min(STEPS_BETWEEN_STOP_TESTS), work.saturating_sub(STEPS_BETWEEN_STOP_TESTS)]
}

/// The host's test of whether a long run should end now.
pub type StopTest = Arc<dyn Fn() -> bool + Send + Sync>;

/// Everything about an engine that operations depend on.
#[derive(Clone)]
pub struct Settings {
    /// The language.
    pub dialect: Dialect,
    /// Present if the engine has the extra functions.
    pub extras: Option<Extras>,
    limits: Limits,
    /// The work that a run starts with: at hand, and held back.
    work_shares: [usize; 2],
    /// The screen that APL dimensions are measured against.
    pub viewport: Viewport,
    /// The rest of APL's `viewport`.
    pub appearance: Appearance,
    /// Whether malformed resources, and malformed strings in `eval()`, are taken as a device takes them.
    pub lenient: bool,
    /// Whether events come from strangers, and so cannot hide a built-in or a variable of the host.
    pub untrusted: bool,
    /// The source of `now`.
    pub clock: Arc<dyn Fn() -> SystemTime + Send + Sync>,
    /// The source of `Math.random()`.
    pub random: Arc<dyn Fn() -> f64 + Send + Sync>,
    /// The test that stops any of the engine's runs.
    pub stop: Option<StopTest>,
}

impl Settings {
    /// The defaults for `dialect`.
    pub fn new(dialect: Dialect) -> Self {
        // Each `RandomState` has a fresh key, which makes it a generator with no state to share.
        let random = || (RandomState::new().hash_one(0u8) >> 11) as f64 / (1u64 << 53) as f64;
        Self {
            dialect,
            extras: None,
            limits: Limits::default(),
            work_shares: shares_of(Limits::default().work),
            viewport: Viewport::default(),
            appearance: Appearance::default(),
            lenient: false,
            untrusted: false,
            clock: Arc::new(SystemTime::now),
            random: Arc::new(random),
            stop: None,
        }
    }

    /// The limits of each run.
    #[inline(always)]
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Changes the limits of each run.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        self.work_shares = shares_of(limits.work);
    }

    /// What a run starts with.
    #[inline(always)]
    pub(crate) fn full_budget(&self) -> Budget {
        let ([work_at_hand, work_held_back], Limits { memory, depth, .. }) =
            (self.work_shares, self.limits);
        Budget { work_at_hand, work_held_back, memory, depth }
    }
}
