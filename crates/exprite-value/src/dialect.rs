//! The dialects, and every point on which the two APL dialects differ.

use crate::apl::Viewport;
use crate::{Arithmetic, Condition, Key, Outcome, Runtime, Value, apl, jsone};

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
        value.usual_truth().unwrap_or_else(|| match self {
            Self::JsonE => jsone::is_truthy(value),
            Self::Apl(_) => apl::is_truthy(value),
        })
    }

    /// The one variable that the dialect defines and that hosts supply too: `now` or `viewport`.
    pub fn ambient_name(self) -> &'static str {
        match self {
            Self::JsonE => jsone::NOW,
            Self::Apl(_) => Viewport::NAME,
        }
    }

    /// `subject.key`, given that `subject` has no such field.
    #[inline]
    pub fn missing_member(self, subject: Value<'_>, key: &Key<'_>) -> Outcome<Value<'static>> {
        match self {
            Self::JsonE => Err(jsone::missing_member(subject, key)),
            Self::Apl(_) => Ok(apl::missing_member(subject, key)),
        }
    }

    /// What a variable that nothing defines reads as, unless reading it is an error.
    #[inline]
    pub fn undefined(self) -> Option<Value<'static>> {
        (self != Self::JsonE).then_some(Value::NULL)
    }

    /// The rules that APL's coercions follow.
    pub(crate) fn apl_rules(self) -> &'static AplRules {
        match self {
            Self::Apl(rules) => rules,
            Self::JsonE => &AplRules::DOCUMENTED,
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

    /// Whether `condition` holds for `a` and `b`.
    #[inline]
    pub fn compare(&mut self, condition: Condition, a: Value<'a>, b: Value<'a>) -> Outcome<bool> {
        match self.settings.dialect {
            Dialect::JsonE => jsone::compare(self, condition, a, b),
            Dialect::Apl(rules) => apl::compare(self, rules, condition, a, b),
        }
    }

    /// `subject.key`
    #[inline]
    pub fn member(&mut self, subject: Value<'a>, key: &Key<'_>) -> Outcome<Value<'a>> {
        let field = self.field(subject, key)?;
        if field.is_present() {
            Ok(field)
        } else {
            self.settings.dialect.missing_member(subject, key)
        }
    }

    /// `subject.name`, where `name` is a string.
    #[inline]
    pub fn member_named(&mut self, subject: Value<'a>, name: Value<'_>) -> Outcome<Value<'a>> {
        self.member(subject, &Key::new(name.as_str().unwrap_or_default()))
    }

    /// `subject[index]`
    pub fn index(&mut self, subject: Value<'a>, index: Value<'a>) -> Outcome<Value<'a>> {
        match index.as_str() {
            Some(key) if subject.is_lazy() => Ok(self.field(subject, &Key::new(key))?.or_null()),
            _ => self.index_in_place(subject, index),
        }
    }

    /// `subject[index]` without asking a lazy object. The result borrows from `subject` alone.
    #[inline]
    pub fn index_in_place<'v>(
        &mut self,
        subject: Value<'v>,
        index: Value<'_>,
    ) -> Outcome<Value<'v>> {
        self.scan(index.as_str().map_or(0, str::len))?;
        match self.settings.dialect {
            Dialect::JsonE => jsone::index(self, subject, index),
            Dialect::Apl(_) => Ok(apl::index(subject, index)),
        }
    }
}
