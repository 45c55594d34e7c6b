//! Sets of built-in names, with which a run tests in one step whether a variable hides a built-in.

use crate::apl;
use crate::dialects::Dialect;
use crate::extras::{self, EXTRAS};
use crate::jsone;
use crate::value::json_key::find_key;
use crate::value::layout::Value;
use crate::value::object::Object;

/// The bit of the first extra function. The dialect's own names come before.
const FIRST_EXTRA: usize = 20;

const _: () = assert!(jsone::BUILTINS.len() <= FIRST_EXTRA && FIRST_EXTRA + EXTRAS.len() < 64);

/// Some of the names that a dialect or the extra functions define, a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NameSet(u64);

impl NameSet {
    /// Stands for every name that no expression could spell.
    pub const UNSPELLABLE: Self = Self(1 << 63);
    const EXTRAS: Self = Self(u64::MAX << FIRST_EXTRA & !Self::UNSPELLABLE.0);

    /// Whether it has no names.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether it has a name in common with `other`.
    #[inline(always)]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether it has the name of an extra function.
    #[inline(always)]
    pub fn is_extra(self) -> bool {
        self.meets(Self::EXTRAS)
    }

    /// The names of both.
    #[must_use]
    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Its names, less those of `other`.
    #[must_use]
    #[inline]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Those of its names that a variable would hide if it held `value`. Only a function hides an
    /// extra function.
    #[must_use]
    #[inline]
    pub fn hidden_by(self, value: Value<'_>) -> Self {
        match value {
            _ if !value.is_present() => Self::default(),
            _ if value.is_function() => self,
            _ => self.without(Self::EXTRAS),
        }
    }
}

impl Dialect {
    /// `name` as a set of one, if an engine of the dialect may have it built in, or else the empty set.
    #[inline]
    pub fn builtin_name(self, name: &str) -> NameSet {
        let extra = || Some(FIRST_EXTRA + extras::position(name)?);
        NameSet(self.own_position(name).or_else(extra).map_or(0, |position| 1 << position))
    }

    /// Each name in `set`, also as a set of one.
    #[inline]
    pub fn names_in(self, set: NameSet) -> impl Iterator<Item = (&'static str, NameSet)> {
        let mut bits = set.without(NameSet::UNSPELLABLE).0;
        std::iter::from_fn(move || {
            let position = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
            bits &= bits - 1;
            let name = match self {
                _ if position >= FIRST_EXTRA => EXTRAS[position - FIRST_EXTRA].name,
                Self::JsonE => jsone::BUILTINS[position].name,
                Self::Apl(_) => apl::GLOBAL_NAMES[position],
            };
            Some((name, NameSet(1 << position)))
        })
    }

    /// Whether a key of `variables` hides one of the `names`.
    #[inline]
    pub fn is_any_hidden(self, names: NameSet, variables: Object<'_>) -> bool {
        match variables {
            // JSON has no functions.
            Object::Json(map) => (self.names_in(names.without(NameSet::EXTRAS)))
                .any(|(name, _)| find_key(map, name).is_some()),
            built => self.names_in(names).any(|(name, own)| {
                built.get(name).is_some_and(|value| !own.hidden_by(value).is_empty())
            }),
        }
    }
}
