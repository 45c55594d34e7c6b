//! One numbering of all scalars: `null`, the booleans, the numbers in their order, and then strings.

use exprite_value::Value;

/// The place of a scalar in that numbering. A 64-bit integer shares that of the nearest double.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Ordinal(pub u64);

/// The ordinals from `first` to `last`, with both.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub first: Ordinal,
    pub last: Ordinal,
}

/// The bits of a positive double are ordered as the doubles are, so this is how many there are.
const POSITIVE_COUNT: u64 = f64::INFINITY.to_bits();

impl Ordinal {
    const LOWEST_NUMBER: Self = Self(3);
    const ZERO: Self = Self(Self::LOWEST_NUMBER.0 + POSITIVE_COUNT);
    /// That of every string that no rule mentions.
    pub const OTHER_STRING: Self = Self(Self::ZERO.0 + POSITIVE_COUNT + 1);
    pub const LAST: Self = Self(u64::MAX);

    /// That of the string that was mentioned after `count` others.
    pub fn of_string(count: usize) -> Self {
        Self(Self::OTHER_STRING.0 + 1 + count as u64)
    }

    /// That of `value`, if it is `null`, a boolean or a number other than NaN.
    #[inline]
    pub fn of_non_string(value: Value<'_>) -> Option<Self> {
        let Some(number) = value.as_number() else {
            let flag = value.as_bool().map(|flag| Self(1 + u64::from(flag)));
            return flag.or(value.is_null().then_some(Self(0)));
        };
        let distance = Some(number.abs().to_bits()).filter(|&bits| bits <= POSITIVE_COUNT)?;
        Some(Self(if number < 0.0 { Self::ZERO.0 - distance } else { Self::ZERO.0 + distance }))
    }

    /// The number that it stands for, if it is one's.
    pub fn as_number(self) -> Option<f64> {
        let size = f64::from_bits(self.0.abs_diff(Self::ZERO.0));
        let number = if self < Self::ZERO { -size } else { size };
        (Self::LOWEST_NUMBER..Self::OTHER_STRING).contains(&self).then_some(number)
    }
}

impl Interval {
    pub fn point(ordinal: Ordinal) -> Self {
        Self { first: ordinal, last: ordinal }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_order_between_the_booleans_and_the_strings() {
        let numbers = [f64::NEG_INFINITY, -2.5, -5e-324, 0.0, 5e-324, 1.0, f64::INFINITY];
        let of = |number| Ordinal::of_non_string(Value::number(number));
        assert_eq!(numbers.map(|number| of(number).unwrap().as_number()), numbers.map(Some));
        let values = [Value::NULL, Value::bool(false), Value::bool(true)];
        let values = values.into_iter().chain(numbers.map(Value::number));
        let ordinals = values.map(|value| Ordinal::of_non_string(value).unwrap());
        assert!(ordinals.chain([Ordinal::OTHER_STRING]).is_sorted_by(|a, b| a < b));
        assert_eq!([of(-0.0), of(f64::NAN)], [of(0.0), None]);
    }
}
