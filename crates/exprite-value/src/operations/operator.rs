//! Infix operators on plain numbers, where all dialects agree.

use crate::operations::rounding::{ALL_WHOLE, nearest};
use crate::processor::simd::order_bits;
use std::cmp::Ordering;
use std::fmt;

/// An operator that computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `%`
    Remainder,
    /// `**`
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
            Self::Remainder => remainder(a, b),
            Self::Power => power(a, b),
        }
    }

    /// As [`apply`](Self::apply), but NaN where a remainder would take a call into the C library.
    #[inline(always)]
    pub fn fast_number(self, a: f64, b: f64) -> f64 {
        if self == Self::Remainder { fast_remainder(a, b) } else { self.apply(a, b) }
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "**"][self as usize]
    }
}

/// `a % b`. The C library's `fmod` is several times slower than a division.
#[inline]
pub(crate) fn remainder(a: f64, b: f64) -> f64 {
    Some(fast_remainder(a, b)).filter(|fast| !fast.is_nan()).unwrap_or_else(|| a % b)
}

/// `a % b` for a whole `b`, where both are small enough for every step to be exact, and else NaN.
#[inline(always)]
fn fast_remainder(a: f64, b: f64) -> f64 {
    let is_small = |x: f64| x < ALL_WHOLE / 2.0;
    let (dividend, divisor) = (a.abs(), b.abs());
    let excess = dividend - nearest(dividend / divisor) * divisor;
    let remainder = excess + if excess < 0.0 { divisor } else { 0.0 };
    if is_small(dividend) & is_small(divisor) & (nearest(divisor) == divisor) {
        remainder.copysign(a)
    } else {
        f64::NAN
    }
}

/// `a ** b`. A square is the commonest power, and one multiplication rounds it correctly.
#[inline]
pub(crate) fn power(a: f64, b: f64) -> f64 {
    if b == 2.0 { a * a } else { a.powf(b) }
}

// The ways in which two values can stand to each other, as bits.
const UNORDERED: u8 = 1;
const GREATER: u8 = 2;
const LESS: u8 = 4;
const EQUAL: u8 = 8;
const ANY_ORDER: u8 = UNORDERED | GREATER | LESS | EQUAL;

/// An operator that compares. Its discriminant is the set of orders in which it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Comparison {
    /// `==`
    Equal = EQUAL,
    /// `!=`
    NotEqual = LESS | GREATER | UNORDERED,
    /// `<`
    Less = LESS,
    /// `<=`
    LessEqual = LESS | EQUAL,
    /// `>`
    Greater = GREATER,
    /// `>=`
    GreaterEqual = GREATER | EQUAL,
}

impl Comparison {
    /// Every comparison.
    pub const ALL: [Self; 6] = [
        Self::Equal,
        Self::NotEqual,
        Self::Less,
        Self::LessEqual,
        Self::Greater,
        Self::GreaterEqual,
    ];

    /// Whether it holds for two doubles, in a form that vectorises once the comparison is known.
    #[inline(always)]
    pub fn on_numbers(self, a: f64, b: f64) -> bool {
        match self {
            Self::Equal => a == b,
            Self::NotEqual => a != b,
            Self::Less => a < b,
            Self::LessEqual => a <= b,
            Self::Greater => a > b,
            Self::GreaterEqual => a >= b,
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

/// A [`Comparison`] or its negation, which for values of no order is not another comparison.
///
/// Its low bits are the set of orders in which it holds, so testing it takes no branch.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Condition(u8);

impl fmt::Debug for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (comparison, is_negated) = self.parts();
        write!(f, "{}{}", if is_negated { "not " } else { "" }, comparison.symbol())
    }
}

impl From<Comparison> for Condition {
    #[inline(always)]
    fn from(comparison: Comparison) -> Self {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        Self(comparison as u8 | if is_equality { Self::EQUALITY } else { 0 })
    }
}

impl Condition {
    const EQUALITY: u8 = 16;

    /// The condition that holds just where this one does not.
    #[must_use]
    pub fn negated(self) -> Self {
        Self(self.0 ^ ANY_ORDER)
    }

    /// Its comparison, and whether it is the negation of that.
    pub fn parts(self) -> (Comparison, bool) {
        let is_negated = !self.is_equality() && self.0 & UNORDERED != 0;
        let plain = if is_negated { self.negated() } else { self };
        let comparison = Comparison::ALL.into_iter().find(|&op| Self::from(op) == plain);
        (comparison.unwrap_or(Comparison::Equal), is_negated)
    }

    /// Whether it is `==` or `!=`, which apply to values of any type.
    #[inline(always)]
    pub fn is_equality(self) -> bool {
        self.0 & Self::EQUALITY != 0
    }

    /// Whether it holds for two values in this order, or in none.
    #[inline(always)]
    pub fn holds(self, order: Option<Ordering>) -> bool {
        let bit = match order {
            Some(Ordering::Less) => LESS,
            Some(Ordering::Equal) => EQUAL,
            Some(Ordering::Greater) => GREATER,
            None => UNORDERED,
        };
        self.0 & bit != 0
    }

    /// Whether it holds for two doubles.
    #[inline(always)]
    pub fn on_numbers(self, a: f64, b: f64) -> bool {
        u32::from(self.0) >> order_bits(a, b) & 1 != 0
    }

    /// Whether an [equality](Self::is_equality) holds for two values that are the `same`, or are not.
    #[inline(always)]
    pub fn on_sameness(self, same: bool) -> bool {
        (self.0 & EQUAL != 0) == same
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NUMBERS: [f64; 14] = [
        0.0,
        -0.0,
        1.0,
        -1.0,
        2.0,
        7.0,
        -7.0,
        2.5,
        3.0,
        2_251_799_813_685_247.0,
        9e15,
        1e300,
        f64::INFINITY,
        f64::NAN,
    ];

    #[test]
    fn a_remainder_is_that_of_the_c_library() {
        for (a, b) in NUMBERS.into_iter().flat_map(|a| NUMBERS.map(|b| (a, b))) {
            assert_eq!(format!("{:?}", remainder(a, b)), format!("{:?}", a % b), "{a} % {b}");
        }
    }

    #[test]
    fn so_is_that_of_a_fraction_beside_a_multiple_of_half_the_divisor() {
        for b in [1.0, 2.0, 3.0, 7.0, 360.0, 86_400_000.0, 1e15] {
            for halves in [0.0, 1.0, 2.0, 3.0, 4.0, 1001.0, 3e6, 4e12] {
                let near: f64 = halves * b / 2.0;
                for a in [near.next_down(), near, near.next_up(), near + 0.1, -near - 0.3] {
                    assert_eq!(remainder(a, b).to_bits(), (a % b).to_bits(), "{a} % {b}");
                }
            }
        }
    }

    #[test]
    fn conditions_and_their_negations_follow_the_processor() {
        for (a, b) in NUMBERS.into_iter().flat_map(|a| NUMBERS.map(|b| (a, b))) {
            let wanted = [a == b, a != b, a < b, a <= b, a > b, a >= b];
            for (comparison, wanted) in Comparison::ALL.into_iter().zip(wanted) {
                let condition = Condition::from(comparison);
                assert_eq!(comparison.on_numbers(a, b), wanted);
                assert_eq!(condition.on_numbers(a, b), wanted);
                assert_eq!(condition.holds(a.partial_cmp(&b)), wanted);
                assert_eq!(condition.negated().on_numbers(a, b), !wanted);
            }
        }
        assert_eq!(Condition::from(Comparison::Less).negated().parts(), (Comparison::Less, true));
        assert_eq!(
            Condition::from(Comparison::Equal).negated().parts(),
            (Comparison::NotEqual, false)
        );
    }
}
