//! A variable with constant steps after it, and its slot.

use super::Footprint;
use exprite_value::jsone::template::is_variable_name;
use exprite_value::{Dialect, Fault, Key, Missing, NameSet, Outcome, OwnedKey, Runtime, Value};
use std::fmt;
use std::sync::{Arc, OnceLock};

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

/// A fault of a path, with how many of its steps led to it.
pub(crate) type StepFault = (Box<Fault>, u32);

/// One constant step of a path. A variable is a `Member` of nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
pub struct Path(Arc<PathData>);

struct PathData {
    /// The slot in which a context keeps the variable that it starts from.
    root: SlotIndex,
    footprint: Footprint,
    /// Whether its variable is `now` or `viewport`.
    starts_at_ambient: bool,
    /// For a variable's copy in another [window](super::Window): the variable itself.
    original: Option<Path>,
    /// For a variable: whether the engine may give it a value when nothing else does.
    is_predefined: bool,
    /// For a variable: the built-in that it hides, or that it cannot be spelt.
    hides: NameSet,
    parent: Option<Path>,
    /// How many steps follow its variable.
    depth: u32,
    last_hop: Hop,
    /// All its steps side by side, so that a walk follows no links. A path that is only on the way to
    /// others seldom needs them, and they would take memory in the square of its length.
    hops: OnceLock<Box<[Hop]>>,
}

/// One step of a path, with the slot of the path that it ends.
#[derive(Clone)]
pub(super) struct Hop {
    pub slot: SlotIndex,
    step: Step<OwnedKey>,
}

impl Hop {
    /// The field or item of `subject` that it names, if there is one.
    #[inline(always)]
    pub fn find<'v>(&self, subject: Value<'v>) -> Option<Value<'v>> {
        match &self.step {
            Step::Member(key) | Step::Key(key) => subject.field(key),
            Step::Item(position) => subject.as_array()?.get(*position as usize),
        }
    }
}

impl Path {
    /// The most steps that a path has, which bounds every recursion over one.
    pub const MOST_STEPS: usize = 12;

    pub(super) fn new(
        parent: Option<&Path>,
        step: Step<&str>,
        slot: SlotIndex,
        original: Option<Path>,
        footprint: Footprint,
        dialect: Dialect,
    ) -> Self {
        let name = match step {
            Step::Member(name) if parent.is_none() => Some(name),
            _ => None,
        };
        let hides = name.map_or(NameSet::default(), |name| {
            if is_variable_name(name) { dialect.builtin_name(name) } else { NameSet::UNSPELLABLE }
        });
        let before = parent.or(original.as_ref());
        let slots_before = before.map_or(0, |path| path.footprint().slot_count);
        Self(Arc::new(PathData {
            root: before.map_or(slot, Path::root),
            footprint: Footprint { slot_count: slots_before.max(slot.0 + 1), ..footprint },
            starts_at_ambient: name == Some(dialect.ambient_name())
                || parent.is_some_and(Path::starts_at_ambient),
            original,
            is_predefined: name.is_some_and(|name| dialect.may_predefine(name)),
            hides,
            parent: parent.cloned(),
            depth: parent.map_or(0, |parent| parent.depth() + 1),
            last_hop: Hop { slot, step: step.map(|name| OwnedKey::new(name)) },
            hops: OnceLock::new(),
        }))
    }

    /// Its slot.
    #[inline(always)]
    pub fn slot(&self) -> SlotIndex {
        self.0.last_hop.slot
    }

    /// The path without its last step; none for a variable.
    #[inline(always)]
    pub fn parent(&self) -> Option<&Path> {
        self.0.parent.as_ref()
    }

    /// All its steps, from its variable on.
    #[inline(always)]
    pub(super) fn hops(&self) -> &[Hop] {
        self.0.hops.get_or_init(|| {
            let mut hops = Vec::with_capacity(self.depth() as usize + 1);
            hops.extend(self.parts().map(|part| part.0.last_hop.clone()));
            hops.reverse();
            hops.into()
        })
    }

    /// Itself, and then each of its ancestors.
    #[inline]
    fn parts(&self) -> impl Iterator<Item = &Path> {
        std::iter::successors(Some(self), |path| path.parent())
    }

    /// The part of it that ends with `hop`.
    #[inline]
    pub(super) fn up_to(&self, hop: &Hop) -> &Path {
        self.parts().find(|part| part.slot() == hop.slot).unwrap_or(self)
    }

    /// Its last step.
    #[inline(always)]
    pub fn step(&self) -> Step<Key<'_>> {
        self.0.last_hop.step.map(OwnedKey::key)
    }

    /// The name in its last step, which for a variable is its own name.
    #[inline(always)]
    pub fn key(&self) -> Key<'_> {
        match self.step() {
            Step::Member(key) | Step::Key(key) => key,
            Step::Item(_) => Key::new(""),
        }
    }

    /// The slot in which a context keeps the variable that it starts from.
    #[inline(always)]
    pub fn root(&self) -> SlotIndex {
        self.0.root
    }

    /// The variable that it starts from, whose slot is the [`root`](Self::root).
    #[inline]
    pub(super) fn variable(&self) -> &Path {
        let mut path = self;
        while let Some(before) = path.parent().or(path.0.original.as_ref()) {
            path = before;
        }
        path
    }

    #[inline(always)]
    pub(crate) fn footprint(&self) -> &Footprint {
        &self.0.footprint
    }

    #[inline(always)]
    pub(super) fn starts_at_ambient(&self) -> bool {
        self.0.starts_at_ambient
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
        let fallback = || self.missing_key_fallback(subject, runtime).map_err(|(fault, _)| fault);
        self.0.last_hop.find(subject).map_or_else(fallback, Ok)
    }

    /// The dialect's answer for a variable that is not set, or a step that finds no field or item. It is
    /// absent where each run must ask again: for a lazy `subject`, or a name that the engine defines.
    #[inline(never)]
    pub(crate) fn missing_key_fallback<'v>(
        &self,
        subject: Value<'v>,
        runtime: &mut Runtime<'_>,
    ) -> Result<Value<'v>, StepFault> {
        let dialect = runtime.settings.dialect;
        let outcome = match self.step() {
            _ if subject.is_lazy() || self.0.is_predefined => Ok(Value::ABSENT),
            Step::Member(key) if self.parent().is_none() => dialect
                .undefined()
                .ok_or_else(|| Box::new(Fault::UnknownVariable(Missing::new(key.text())))),
            Step::Member(key) => dialect.missing_member(subject, &key),
            Step::Key(key) => runtime.index_in_place(subject, Value::string(key.text())),
            Step::Item(position) => runtime.index_in_place(subject, Value::number(position.into())),
        };
        outcome.map_err(|fault| (fault, self.depth()))
    }

    /// Takes its last step from any `subject`, a lazy one too.
    pub(crate) fn follow_lazily<'a>(
        &self,
        subject: Value<'a>,
        runtime: &mut Runtime<'a>,
    ) -> Outcome<Value<'a>> {
        match self.step() {
            Step::Member(key) if subject.is_lazy() => runtime.member(subject, &key),
            Step::Key(key) if subject.is_lazy() => Ok(runtime.field(subject, &key)?.or_null()),
            Step::Item(position) if subject.is_lazy() => {
                runtime.index(subject, Value::number(position.into()))
            }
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
