//! What an operation may use besides its operands: settings, an arena and budgets.

use crate::apl::{Appearance, Viewport};
use crate::{Dialect, Entry, Fault, HostFunction, HostObject, Limit, Outcome, Record, Value};
use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use std::cell::OnceCell;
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

/// Everything about an engine that operations depend on.
#[derive(Clone)]
pub struct Settings {
    /// The language.
    pub dialect: Dialect,
    /// The budgets that each run starts with.
    pub limits: Limits,
    /// The screen that APL dimensions are measured against.
    pub viewport: Viewport,
    /// The rest of APL's `viewport`.
    pub appearance: Appearance,
    /// The source of `now`.
    pub clock: Arc<dyn Fn() -> SystemTime + Send + Sync>,
    /// The source of `Math.random()`.
    pub random: Arc<dyn Fn() -> f64 + Send + Sync>,
}

impl Settings {
    /// The defaults for `dialect`.
    pub fn new(dialect: Dialect) -> Self {
        // Each `RandomState` has a fresh key, which makes it a generator with no state to share.
        let random = || (RandomState::new().hash_one(0u8) >> 11) as f64 / (1u64 << 53) as f64;
        Self {
            dialect,
            limits: Limits::default(),
            viewport: Viewport::default(),
            appearance: Appearance::default(),
            clock: Arc::new(SystemTime::now),
            random: Arc::new(random),
        }
    }
}

/// Storage that values borrow from, freed all at once.
#[derive(Default)]
pub struct Arena {
    /// Strings, arrays and records.
    pub bump: Bump,
    /// What must be dropped, which a `Bump` never does.
    kept: OnceCell<Box<Kept>>,
}

#[derive(Default)]
struct Kept {
    objects: typed_arena::Arena<Arc<dyn HostObject>>,
    functions: typed_arena::Arena<Arc<dyn HostFunction>>,
}

impl Arena {
    /// The most that reusable space holds on to between runs.
    pub const RETAINED_BYTES: usize = 1 << 20;

    /// Frees every value, keeping some space for the next run.
    #[inline]
    pub fn reset(&mut self) {
        if self.kept.get().is_some() {
            self.kept.take();
        }
        if self.bump.allocated_bytes() > Self::RETAINED_BYTES {
            self.bump = Bump::new();
        } else {
            self.bump.reset();
        }
    }

    /// Holds `object` for as long as the arena's values live.
    pub fn keep_object(&self, object: Arc<dyn HostObject>) -> Value<'_> {
        Value::Shared(self.kept.get_or_init(Box::default).objects.alloc(object))
    }

    /// Holds `function` for as long as the arena's values live.
    pub fn keep_function(&self, function: Arc<dyn HostFunction>) -> Value<'_> {
        Value::Function(self.kept.get_or_init(Box::default).functions.alloc(function))
    }
}

/// The state of one compilation or evaluation. Whatever allocates, loops or recurses over values
/// goes through it, and so is counted.
pub struct Runtime<'a> {
    /// The engine's settings.
    pub settings: &'a Settings,
    /// Where new values go.
    pub arena: &'a Arena,
    /// Reusable space in which a string is built.
    pub text: String,
    pub(crate) now: Option<&'a str>,
    left: Limits,
}

impl<'a> Runtime<'a> {
    /// A runtime with the engine's full budgets.
    #[inline]
    pub fn new(settings: &'a Settings, arena: &'a Arena) -> Self {
        Self::with_budget(settings, arena, settings.limits)
    }

    /// A runtime with other budgets.
    #[inline]
    pub fn with_budget(settings: &'a Settings, arena: &'a Arena, budget: Limits) -> Self {
        Self { settings, arena, text: String::new(), now: None, left: budget }
    }

    /// What remains of the budgets.
    #[inline]
    pub fn left(&self) -> Limits {
        self.left
    }

    /// The fault of passing `limit`.
    #[cold]
    pub fn exceeded(&self, limit: Limit) -> Box<Fault> {
        let limits = self.settings.limits;
        let at = match limit {
            Limit::Source => limits.source,
            Limit::Depth => limits.depth,
            Limit::Work => limits.work,
            Limit::Memory => limits.memory,
        };
        Box::new(Fault::Limit(limit, at))
    }

    /// Counts `steps` of work.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.left.work =
            self.left.work.checked_sub(steps).ok_or_else(|| self.exceeded(Limit::Work))?;
        Ok(())
    }

    /// Counts the work of reading `bytes` of text.
    #[inline]
    pub fn scan(&mut self, bytes: usize) -> Outcome<()> {
        self.spend(bytes / 8)
    }

    /// Counts the work of sorting `count` items that hold `bytes` of text between them.
    pub(crate) fn spend_sorting(&mut self, count: usize, bytes: usize) -> Outcome<()> {
        self.spend((count + bytes / 32).saturating_mul(count.max(2).ilog2() as usize))
    }

    /// Counts `bytes` of memory.
    #[inline]
    pub fn reserve(&mut self, bytes: usize) -> Outcome<()> {
        self.left.memory =
            self.left.memory.checked_sub(bytes).ok_or_else(|| self.exceeded(Limit::Memory))?;
        Ok(())
    }

    /// Runs `body` `levels` deeper.
    #[inline]
    pub fn nested_by<T>(
        &mut self,
        levels: usize,
        body: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.left.depth =
            self.left.depth.checked_sub(levels).ok_or_else(|| self.exceeded(Limit::Depth))?;
        let result = body(self);
        self.left.depth += levels;
        result
    }

    /// Runs `body` one level deeper.
    #[inline]
    pub fn nested<T>(&mut self, body: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.nested_by(1, body)
    }

    /// A copy of `text` in the arena.
    #[inline]
    pub fn copy_str(&mut self, text: &str) -> Outcome<&'a str> {
        self.reserve(text.len())?;
        Ok(self.arena.bump.alloc_str(text))
    }

    /// Counted room for `capacity` items, which the caller must not exceed.
    #[inline]
    pub fn room_for<T>(&mut self, capacity: usize) -> Outcome<ArenaVec<'a, T>> {
        self.reserve(capacity.saturating_mul(size_of::<T>()))?;
        self.spend(capacity)?;
        let mut items = ArenaVec::new_in(&self.arena.bump);
        // With the limits lifted, the system may refuse.
        items.try_reserve_exact(capacity).map_err(|_| self.exceeded(Limit::Memory))?;
        Ok(items)
    }

    /// An array of `items`.
    #[inline]
    pub fn array(&mut self, items: impl ExactSizeIterator<Item = Value<'a>>) -> Outcome<Value<'a>> {
        let mut array = self.room_for(items.len())?;
        array.extend(items);
        Ok(Value::Array(array.into_bump_slice()))
    }

    /// Counted room for the entries of a [`record`](Self::record).
    #[inline]
    pub fn entries(&mut self, capacity: usize) -> Outcome<ArenaVec<'a, Entry<'a>>> {
        self.room_for(capacity)
    }

    /// An object of `entries`. A repeated key keeps its first place and its last value.
    pub fn record(&mut self, entries: ArenaVec<'a, Entry<'a>>) -> Outcome<Value<'a>> {
        let key_bytes = entries.iter().map(|entry| entry.key.text().len()).sum();
        self.spend_sorting(entries.len(), key_bytes)?;
        Ok(Value::Record(Record::new(entries.into_bump_slice_mut())))
    }
}
