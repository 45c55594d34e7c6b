//! Infix operators on plain numbers, where all dialects agree, and deep equality.

use crate::{Outcome, Runtime, Value, same_text};
use std::cmp::Ordering;
use std::sync::Arc;

/// An operator that computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl Arithmetic {
    /// `a op b`. Dialects differ only in what they make of a result that is not finite.
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Remainder => a % b,
            Self::Power => a.powf(b),
        }
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "**"][self as usize]
    }
}

const LESS: u8 = 1;
const EQUAL: u8 = 2;
const GREATER: u8 = 4;
const UNORDERED: u8 = 8;

/// An operator that compares. Its discriminant is the set of outcomes for which it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
#[allow(missing_docs)]
pub enum Comparison {
    Equal = EQUAL,
    NotEqual = LESS | GREATER | UNORDERED,
    Less = LESS,
    LessEqual = LESS | EQUAL,
    Greater = GREATER,
    GreaterEqual = GREATER | EQUAL,
}

impl Comparison {
    /// `a op b`
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> bool {
        // Written so that it compiles to flags and a bit test, without a branch on the data.
        let order = u8::from(a >= b) + u8::from(a > b);
        if a.is_nan() || b.is_nan() { self.holds(None) } else { self as u8 >> order & 1 != 0 }
    }

    /// Whether it holds for two values in this order, or in none.
    #[inline(always)]
    pub fn holds(self, order: Option<Ordering>) -> bool {
        let outcome = match order {
            Some(Ordering::Less) => LESS,
            Some(Ordering::Equal) => EQUAL,
            Some(Ordering::Greater) => GREATER,
            None => UNORDERED,
        };
        self as u8 & outcome != 0
    }

    /// For `==` and `!=`: whether it holds for values that are the same.
    #[inline(always)]
    pub fn wants_same(self) -> Option<bool> {
        match self {
            Self::Equal => Some(true),
            Self::NotEqual => Some(false),
            _ => None,
        }
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
        }
    }
}

impl<'a> Runtime<'a> {
    /// Whether `a` and `b` are of one type and hold the same, at every depth.
    #[inline]
    pub(crate) fn deep_equal(&mut self, a: Value<'a>, b: Value<'a>) -> Outcome<bool> {
        Ok(match (a, b) {
            (Value::String(a), Value::String(b)) => {
                self.scan(a.len().min(b.len()))?;
                same_text(a, b)
            }
            (Value::Number(_) | Value::Integer(_), _) => a.as_number() == b.as_number(),
            (Value::Null, Value::Null) => true,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Color(a), Value::Color(b)) => a == b,
            (Value::Dimension(a), Value::Dimension(b)) => a == b,
            (Value::Builtin(a), Value::Builtin(b)) => a.name == b.name,
            (Value::Function(a), Value::Function(b)) => Arc::ptr_eq(a, b),
            _ => self.containers_equal(a, b)?,
        })
    }

    fn containers_equal(&mut self, a: Value<'a>, b: Value<'a>) -> Outcome<bool> {
        if let (Some(a), Some(b)) = (a.as_array(), b.as_array()) {
            return Ok(a.len() == b.len() && self.all_equal(a.iter().zip(b.iter()))?);
        }
        if !(a.is_object() && b.is_object()) {
            return Ok(false);
        }
        let Some((a, b)) = self.whole_object(a)?.zip(self.whole_object(b)?) else {
            return Ok(false);
        };
        if a.len() != b.len() {
            return Ok(false);
        }
        // Looking up each key is slower than a sort, as it jumps about in memory.
        self.spend_sorting(3 * a.len(), a.iter().map(|(key, _)| key.len()).sum())?;
        self.all_equal(a.iter().map(|(key, value)| (value, b.get(key).unwrap_or_default())))
    }

    fn all_equal(&mut self, pairs: impl Iterator<Item = (Value<'a>, Value<'a>)>) -> Outcome<bool> {
        self.nested(|runtime| {
            for (a, b) in pairs {
                runtime.spend(2)?;
                if !runtime.deep_equal(a, b)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }
}
