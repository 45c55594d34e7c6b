//! The names that have a value when neither a template nor the host gives them one.

use crate::apl::{self, Viewport};
use crate::dialects::Dialect;
use crate::extras::{self, EXTRAS};
use crate::fault::Outcome;
use crate::jsone;
use crate::runtime::Runtime;
use crate::settings::Settings;
use crate::value::json_key::find_key;
use crate::value::layout::Value;
use crate::value::object::Object;

/// The bit of the first extra function in a [`NameSet`]. The dialect's own names come before.
const FIRST_EXTRA: usize = 32;

/// Some of the names that a dialect or the extra functions define as constants, a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NameSet(u64);

impl NameSet {
    /// Stands for every name that no expression could spell.
    pub const UNSPELLABLE: Self = Self(1 << 63);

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

    /// The names of both.
    #[must_use]
    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Its names, less those of `other`.
    #[must_use]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl Dialect {
    #[inline]
    fn own_position(self, name: &str) -> Option<usize> {
        match self {
            Self::JsonE => jsone::builtin_position(name),
            Self::Apl(_) => apl::GLOBAL_NAMES.iter().position(|&global| global == name),
        }
    }

    /// `name` as a set of one, if an engine of the dialect may have it built in, or else the empty set.
    #[inline]
    pub fn builtin_name(self, name: &str) -> NameSet {
        let extra = || Some(FIRST_EXTRA + extras::position(name)?);
        NameSet(self.own_position(name).or_else(extra).map_or(0, |position| 1 << position))
    }

    /// The names in `set`.
    #[inline]
    pub fn names_in(self, set: NameSet) -> impl Iterator<Item = &'static str> {
        let mut bits = set.0 & !NameSet::UNSPELLABLE.0;
        std::iter::from_fn(move || {
            let position = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
            bits &= bits - 1;
            Some(match self {
                _ if position >= FIRST_EXTRA => EXTRAS[position - FIRST_EXTRA].name,
                Self::JsonE => jsone::BUILTINS[position].name,
                Self::Apl(_) => apl::GLOBAL_NAMES[position],
            })
        })
    }

    /// Whether a key of `variables` is among the `names`.
    #[inline(never)]
    pub fn is_any_key(self, names: NameSet, variables: Object<'_>) -> bool {
        for name in self.names_in(names) {
            let is_key = match variables {
                Object::Json(map) => find_key(map, name).is_some(),
                built => built.get(name).is_some(),
            };
            if is_key {
                return true;
            }
        }
        false
    }

    /// Whether an engine of the dialect may [predefine](Settings::predefines) `name`.
    #[inline]
    pub fn may_predefine(self, name: &str) -> bool {
        name == self.ambient_name() || !self.builtin_name(name).is_empty()
    }
}

impl Settings {
    /// Whether `name` is a constant of the engine: a function, a library or the viewport.
    #[inline]
    pub fn has_builtin(&self, name: &str) -> bool {
        self.dialect.own_position(name).is_some()
            || self.extras.is_some() && extras::position(name).is_some()
    }

    /// Whether `name` has a value when nothing else gives it one.
    #[inline]
    pub fn predefines(&self, name: &str) -> bool {
        name == self.dialect.ambient_name() || self.has_builtin(name)
    }

    /// Every name that it predefines.
    pub fn predefined_names(&self) -> Vec<&'static str> {
        let mut names: Vec<_> = match self.dialect {
            Dialect::JsonE => jsone::BUILTINS.iter().map(|b| b.name).chain([jsone::NOW]).collect(),
            Dialect::Apl(_) => apl::GLOBAL_NAMES.to_vec(),
        };
        if self.extras.is_some() {
            names.extend(EXTRAS.iter().map(|extra| extra.name));
        }
        names
    }
}

impl<'a> Runtime<'a> {
    /// The value of a variable that neither the template nor the host defines.
    pub fn predefined(&mut self, name: &str) -> Outcome<Value<'a>> {
        let own = match self.settings.dialect {
            Dialect::JsonE if name == jsone::NOW => return self.now(),
            Dialect::JsonE => {
                jsone::builtin_position(name).map(|at| Value::builtin(&jsone::BUILTINS[at]))
            }
            Dialect::Apl(_) if name == Viewport::NAME => {
                return self.settings.viewport.to_value(self);
            }
            Dialect::Apl(_) => apl::library(name),
        };
        let extra = || self.settings.extras.as_ref().and_then(|_| extras::named(name));
        Ok(own.or_else(|| extra().map(Value::builtin)).unwrap_or_default())
    }
}
