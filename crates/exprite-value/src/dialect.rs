//! The dialects, and every point on which the two APL dialects differ.

use crate::apl::Viewport;
use crate::{Arithmetic, Comparison, Key, Outcome, Runtime, Value, apl, jsone};

/// A language and its rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// JSON-e.
    JsonE,
    /// APL data binding.
    Apl(&'static AplRules),
}

/// Where APL as documented differs from APL as devices run it.
#[derive(Debug, PartialEq, Eq)]
pub struct AplRules {
    /// A backslash escapes within quotes.
    pub escapes: bool,
    /// `dp`, `px`, `vw` and `vh` cannot name variables.
    pub reserved_units: bool,
    /// `! a`, `a .b`, `a [0]`, `(a).b` and `'x'.y` are syntax errors.
    pub tight_access: bool,
    /// `#{...}` defers and `eval(...)` evaluates.
    pub deferral: bool,
    /// What has no numeric value coerces to NaN, not 0, and that includes a string like `'3em'`.
    pub nan_for_non_numbers: bool,
    /// The dimension 23% and the number 0.23 stand for each other.
    pub percent_is_fraction: bool,
    /// The string `'23%'` coerces to 0.23, not 23.
    pub percent_string_is_fraction: bool,
    /// Empty strings beside a binding do not turn its value into a string.
    pub empty_strings_vanish: bool,
    /// `<` and `<=` hold for arrays and maps, as for any other values of no order.
    pub containers_are_less: bool,
}

impl AplRules {
    /// `apl`: the language as documented.
    pub const DOCUMENTED: Self = Self {
        escapes: true,
        reserved_units: false,
        tight_access: false,
        deferral: false,
        nan_for_non_numbers: false,
        percent_is_fraction: true,
        percent_string_is_fraction: false,
        empty_strings_vanish: false,
        containers_are_less: false,
    };

    /// `apl-device`: what apl-core-library 2024.3 does.
    pub const DEVICE: Self = Self {
        escapes: false,
        reserved_units: true,
        tight_access: true,
        deferral: true,
        nan_for_non_numbers: true,
        percent_is_fraction: false,
        percent_string_is_fraction: true,
        empty_strings_vanish: true,
        containers_are_less: true,
    };

    /// What a device does in a document of this `version`. It compares versions as strings.
    pub fn of_device(version: &str) -> &'static Self {
        const EARLY: AplRules = AplRules { deferral: false, ..AplRules::DEVICE };
        if version >= "2023.2" { &Self::DEVICE } else { &EARLY }
    }
}

impl Dialect {
    /// Whether `value` counts as true.
    #[inline]
    pub fn is_truthy(self, value: Value<'_>) -> bool {
        value.plain_truth().unwrap_or_else(|| match self {
            Self::JsonE => jsone::is_truthy(value),
            Self::Apl(_) => apl::is_truthy(value),
        })
    }

    /// Whether a string plus `value` is the two [as one text](crate::Primitive::Text).
    pub fn appends(self, value: Value<'_>) -> bool {
        self != Self::JsonE || matches!(value, Value::String(_))
    }

    /// Whether the dialect defines `name` as a constant: a function, a library or the viewport.
    #[inline]
    pub fn has_builtin(self, name: &str) -> bool {
        match self {
            Self::JsonE => jsone::builtin(name).is_some(),
            Self::Apl(_) => {
                name == Viewport::NAME
                    || name.starts_with(|c: char| c.is_ascii_uppercase())
                        && apl::LIBRARY_NAMES.contains(&name)
            }
        }
    }

    /// The rules that APL's coercions follow.
    pub(crate) fn apl_rules(self) -> &'static AplRules {
        match self {
            Self::Apl(rules) => rules,
            Self::JsonE => &AplRules::DOCUMENTED,
        }
    }

    /// Every name that the dialect defines.
    pub fn predefined_names(self) -> Vec<&'static str> {
        match self {
            Self::JsonE => jsone::BUILTINS.iter().map(|b| b.name).chain([jsone::NOW]).collect(),
            Self::Apl(_) => apl::LIBRARY_NAMES.into_iter().chain([Viewport::NAME]).collect(),
        }
    }
}

impl<'a> Runtime<'a> {
    /// `a op b`
    #[inline]
    pub fn arithmetic(&mut self, op: Arithmetic, a: Value<'a>, b: Value<'a>) -> Outcome<Value<'a>> {
        match self.settings.dialect {
            Dialect::JsonE => jsone::arithmetic(self, op, a, b),
            Dialect::Apl(rules) => apl::arithmetic(self, rules, op, a, b),
        }
    }

    /// `a op b`
    #[inline(always)]
    pub fn compare(&mut self, op: Comparison, a: Value<'a>, b: Value<'a>) -> Outcome<bool> {
        if let (Value::Number(a), Value::Number(b)) = (a, b) {
            return Ok(op.apply(a, b));
        }
        match self.settings.dialect {
            Dialect::JsonE => jsone::compare(self, op, a, b),
            Dialect::Apl(rules) => apl::compare(self, rules, op, a, b),
        }
    }

    /// `subject.key`
    #[inline]
    pub fn member(&mut self, subject: Value<'a>, key: &Key<'_>) -> Outcome<Value<'a>> {
        match self.settings.dialect {
            Dialect::JsonE => jsone::member(self, subject, key),
            Dialect::Apl(_) => apl::member(self, subject, key),
        }
    }

    /// `subject[index]`
    pub fn index(&mut self, subject: Value<'a>, index: Value<'a>) -> Outcome<Value<'a>> {
        match self.settings.dialect {
            Dialect::JsonE => jsone::index(self, subject, index),
            Dialect::Apl(_) => apl::index(self, subject, index),
        }
    }

    /// The value of a variable that neither the template nor the host defines.
    pub fn predefined(&mut self, name: &str) -> Outcome<Value<'a>> {
        match self.settings.dialect {
            Dialect::JsonE if name == jsone::NOW => self.now().map(Value::String),
            Dialect::JsonE => Ok(jsone::builtin(name).map_or(Value::Absent, Value::Builtin)),
            Dialect::Apl(_) if name == Viewport::NAME => self.settings.viewport.to_value(self),
            Dialect::Apl(_) => Ok(apl::library(name).unwrap_or_default()),
        }
    }

    /// What reading a variable that nothing defines gives.
    pub fn undefined(&self, name: &str) -> Outcome<Value<'a>> {
        match self.settings.dialect {
            Dialect::JsonE => Err(Box::new(crate::Fault::UnknownVariable(name.to_owned()))),
            Dialect::Apl(_) => Ok(Value::Null),
        }
    }
}
