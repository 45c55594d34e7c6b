//! The operations that each dialect defines in its own way, and the choice between those ways.

use crate::apl::Viewport;
use crate::{Arithmetic, Condition, Dialect, Key, Outcome, Runtime, Value, apl, jsone};

impl Dialect {
    /// Whether `value` counts as true.
    #[inline]
    pub fn is_truthy(self, value: Value<'_>) -> bool {
        value.fast_truth().unwrap_or_else(|| match self {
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
}

impl<'a> Runtime<'a> {
    /// `a op b`
    #[inline(always)]
    pub fn arithmetic(&mut self, op: Arithmetic, a: Value<'a>, b: Value<'a>) -> Outcome<Value<'a>> {
        if let (Arithmetic::Add, Some(a), Some(b)) = (op, a.as_text(), b.as_text()) {
            return self.append(a, b);
        }
        match self.settings.dialect {
            Dialect::JsonE => jsone::arithmetic(op, a, b),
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
