//! When a name means a built-in, and when it means a variable.
//!
//! | the name of | used as | by default | in an `untrusted` engine |
//! | --- | --- | --- | --- |
//! | a built-in of the dialect | a call | the variable, or else the built-in | the built-in |
//! | the same | a value | the variable, or else the built-in | the variable |
//! | an extra function | a call | the variable if it is a function, or else the built-in | the built-in |
//! | the same | a value | the variable | the variable |

use crate::apl::{self, Viewport};
use crate::dialects::Dialect;
use crate::extras::{self, EXTRAS};
use crate::fault::Outcome;
use crate::jsone;
use crate::runtime::Runtime;
use crate::settings::Settings;
use crate::value::layout::Value;

/// The extra functions that a `$let` may alias. Adding one would change what a template means that
/// has a variable of that name.
const MAY_BE_ALIASED: [&str; 16] = [
    "startsWith",
    "endsWith",
    "indexOf",
    "replace",
    "matches",
    "capture",
    "get",
    "coalesce",
    "choose",
    "keys",
    "values",
    "sum",
    "unique",
    "round",
    "mod",
    "timestamp",
];

/// How a source uses a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameUse {
    /// As a value.
    Value,
    /// It is called, or is an APL library of which a function is called or a constant is read.
    Call,
    /// It is the whole value of a binding of `$let`.
    Alias,
}

impl Dialect {
    /// The position of `name` among the dialect's own built-ins.
    #[inline]
    pub(super) fn own_position(self, name: &str) -> Option<usize> {
        match self {
            Self::JsonE => jsone::builtin_position(name),
            Self::Apl(_) => apl::GLOBAL_NAMES.iter().position(|&global| global == name),
        }
    }

    /// Whether the variable `name` may have a value when nothing sets it.
    #[inline]
    pub fn may_predefine(self, name: &str) -> bool {
        name == self.ambient_name() || self.own_position(name).is_some()
    }

    /// The APL library called `name`.
    pub fn library(self, name: &str) -> Option<Value<'static>> {
        matches!(self, Self::Apl(_)).then(|| apl::library(name))?
    }
}

impl Settings {
    #[inline]
    fn has_extra(&self, name: &str) -> bool {
        self.extras.is_some() && extras::position(name).is_some()
    }

    /// Whether `name` means a function, a library or the viewport, unless a variable hides it.
    #[inline]
    pub fn has_builtin(&self, name: &str, usage: NameUse) -> bool {
        if self.dialect.own_position(name).is_some() {
            return !self.untrusted
                || usage == NameUse::Call
                || name == self.dialect.ambient_name();
        }
        match usage {
            NameUse::Value => false,
            NameUse::Call => self.has_extra(name),
            NameUse::Alias => {
                !self.untrusted && MAY_BE_ALIASED.contains(&name) && self.has_extra(name)
            }
        }
    }

    /// Whether `name` means a built-in here that it would not mean as a plain value.
    #[inline]
    pub fn depends_on_use(&self, name: &str, usage: NameUse) -> bool {
        usage != NameUse::Value
            && self.has_builtin(name, usage)
            && !self.has_builtin(name, NameUse::Value)
    }

    /// Whether `name` means a built-in that no variable of the host or the event can hide.
    #[inline]
    pub fn fixes(&self, name: &str, usage: NameUse) -> bool {
        self.untrusted && self.depends_on_use(name, usage)
    }

    /// Whether a variable that holds `value` is what `name` means, rather than a built-in.
    #[inline]
    pub fn prefers_variable(&self, name: &str, usage: NameUse, value: Value<'_>) -> bool {
        let needs_function = || usage == NameUse::Call && self.depends_on_use(name, usage);
        value.is_present() && (value.is_function() || !needs_function())
    }

    /// Whether `name` has a value when nothing else gives it one.
    #[inline]
    pub fn predefines(&self, name: &str, usage: NameUse) -> bool {
        name == self.dialect.ambient_name() || self.has_builtin(name, usage)
    }

    /// Every name that it predefines for some use.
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
    /// The value of a name that neither a template binds nor the host has declared, or absent.
    /// `variable` reads the variable of that name.
    #[inline]
    pub fn resolve(
        &mut self,
        name: &str,
        usage: NameUse,
        variable: impl FnOnce(&mut Self) -> Outcome<Value<'a>>,
    ) -> Outcome<Value<'a>> {
        if !self.settings.fixes(name, usage) {
            let value = variable(self)?;
            if self.settings.prefers_variable(name, usage, value) {
                return Ok(value);
            }
        }
        if self.settings.predefines(name, usage) {
            self.predefined(name)
        } else {
            Ok(Value::ABSENT)
        }
    }

    /// The built-in called `name`, or `now`, or absent.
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
