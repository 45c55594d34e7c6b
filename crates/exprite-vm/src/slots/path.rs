//! A variable with constant steps after it, and its slot.

use exprite_value::jsone::template::is_variable_name;
use exprite_value::{Dialect, Key, NameSet, Outcome, OwnedKey, Runtime, Value};
use std::fmt;
use std::sync::Arc;

/// The position of a variable or a path among an engine's slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SlotIndex(pub u32);

impl SlotIndex {
    /// Its position.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One constant step of a path. A variable is a `Member` of nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step<K> {
    /// `.name`
    Member(K),
    /// `['name']`, which in JSON-e is `null` where `.name` fails.
    Key(K),
    /// `[0]`
    Item(u32),
}

impl<K> Step<K> {
    /// The same step, with its name in another form.
    #[inline]
    pub fn map<'s, T>(&'s self, convert: impl FnOnce(&'s K) -> T) -> Step<T> {
        match self {
            Self::Member(name) => Step::Member(convert(name)),
            Self::Key(name) => Step::Key(convert(name)),
            Self::Item(position) => Step::Item(*position),
        }
    }
}

/// A claim on the slot of a variable, or of a path below one. The slot means nothing else while any
/// clone is alive.
#[derive(Clone)]
pub struct Path(Arc<Node>);

struct Node {
    slot: SlotIndex,
    /// The slot of the variable that it starts from.
    root: SlotIndex,
    /// One more than the highest slot of it and its ancestors.
    slots_needed: u32,
    /// The table's generation when it was made.
    generation: u32,
    depth: u32,
    /// For a variable: whether the engine may give it a value when nothing else does.
    is_predefined: bool,
    /// For a variable: the built-in that it hides, or that it cannot be spelt.
    hides: NameSet,
    parent: Option<Path>,
    step: Step<OwnedKey>,
}

impl Path {
    /// The most steps that a path has, which bounds every recursion over one.
    pub const MOST_STEPS: usize = 12;

    pub(super) fn new(
        parent: Option<&Path>,
        step: Step<&str>,
        slot: SlotIndex,
        generation: u32,
        dialect: Dialect,
    ) -> Self {
        let name = match step {
            Step::Member(name) if parent.is_none() => Some(name),
            _ => None,
        };
        let hides = name.map_or(NameSet::default(), |name| {
            if is_variable_name(name) { dialect.builtin_name(name) } else { NameSet::UNSPELLABLE }
        });
        Self(Arc::new(Node {
            slot,
            root: parent.map_or(slot, Path::root),
            slots_needed: parent.map_or(0, |parent| parent.0.slots_needed).max(slot.0 + 1),
            generation,
            depth: parent.map_or(0, |parent| parent.0.depth + 1),
            is_predefined: name.is_some_and(|name| dialect.may_predefine(name)),
            hides,
            parent: parent.cloned(),
            step: step.map(|name| OwnedKey::new(name)),
        }))
    }

    /// Its slot.
    #[inline(always)]
    pub fn slot(&self) -> SlotIndex {
        self.0.slot
    }

    /// The path without its last step; none for a variable.
    #[inline(always)]
    pub fn parent(&self) -> Option<&Path> {
        self.0.parent.as_ref()
    }

    /// Its last step.
    #[inline(always)]
    pub fn step(&self) -> Step<Key<'_>> {
        self.0.step.map(OwnedKey::key)
    }

    /// The name in its last step, which for a variable is its own name.
    #[inline(always)]
    pub fn key(&self) -> Key<'_> {
        match self.step() {
            Step::Member(key) | Step::Key(key) => key,
            Step::Item(_) => Key::new(""),
        }
    }

    /// The slot of the variable that it starts from.
    #[inline(always)]
    pub fn root(&self) -> SlotIndex {
        self.0.root
    }

    #[inline(always)]
    pub(crate) fn slots_needed(&self) -> usize {
        self.0.slots_needed as usize
    }

    #[inline(always)]
    pub(crate) fn generation(&self) -> u32 {
        self.0.generation
    }

    #[inline(always)]
    pub(crate) fn depth(&self) -> u32 {
        self.0.depth
    }

    #[inline(always)]
    pub(crate) fn is_predefined(&self) -> bool {
        self.0.is_predefined
    }

    /// For a variable: the built-in that it hides, or that no expression could spell it.
    pub fn hides(&self) -> NameSet {
        self.0.hides
    }

    /// Whether anything but the table holds it.
    pub(super) fn is_claimed(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// Takes its last step from a `subject` that is not lazy. The result borrows from `subject` alone.
    #[inline(always)]
    pub(crate) fn follow<'v>(
        &self,
        subject: Value<'v>,
        runtime: &mut Runtime<'_>,
    ) -> Outcome<Value<'v>> {
        self.find(subject).map_or_else(|| self.follow_nowhere(subject, runtime), Ok)
    }

    /// The field or item of `subject` that its last step names, if there is one.
    #[inline(always)]
    pub(crate) fn find<'v>(&self, subject: Value<'v>) -> Option<Value<'v>> {
        match self.step() {
            Step::Member(key) | Step::Key(key) => subject.as_object()?.field(&key),
            Step::Item(position) => subject.as_array()?.get(position as usize),
        }
    }

    /// The dialect's answer for a step that finds no field or item.
    #[inline(never)]
    fn follow_nowhere<'v>(
        &self,
        subject: Value<'v>,
        runtime: &mut Runtime<'_>,
    ) -> Outcome<Value<'v>> {
        match self.step() {
            Step::Member(key) => runtime.settings.dialect.missing_member(subject, &key),
            Step::Key(key) => runtime.index_in_place(subject, Value::string(key.text())),
            Step::Item(position) => runtime.index_in_place(subject, Value::number(position.into())),
        }
    }

    /// Takes its last step from any `subject`.
    pub(crate) fn follow_anywhere<'a>(
        &self,
        subject: Value<'a>,
        runtime: &mut Runtime<'a>,
    ) -> Outcome<Value<'a>> {
        match self.step() {
            Step::Member(key) if subject.is_lazy() => runtime.member(subject, &key),
            Step::Key(key) if subject.is_lazy() => Ok(runtime.field(subject, &key)?.or_null()),
            _ => self.follow(subject, runtime),
        }
    }
}

/// The path as an expression spells it.
impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(parent) = self.parent() else { return f.write_str(self.key().text()) };
        match self.step() {
            Step::Member(key) => write!(f, "{parent}.{}", key.text()),
            Step::Key(key) => write!(f, "{parent}[{:?}]", key.text()),
            Step::Item(position) => write!(f, "{parent}[{position}]"),
        }
    }
}
