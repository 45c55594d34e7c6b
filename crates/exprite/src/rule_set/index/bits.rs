//! Sets of rules.

use smallvec::{SmallVec, smallvec};

/// The position of a rule in its set.
pub(crate) type RuleNumber = u32;

/// Some of a set's rules, a bit for each.
#[derive(Clone, Default)]
pub(crate) struct RuleBits(SmallVec<[u64; 16]>);

impl RuleBits {
    /// None of `count` rules.
    pub fn none(count: usize) -> Self {
        Self(smallvec![0; count.div_ceil(64)])
    }

    #[inline]
    pub fn add(&mut self, rule: RuleNumber) {
        self.0[rule as usize / 64] |= 1 << (rule % 64);
    }

    /// Sets whether it has `rule`, and grows to have room for that.
    pub fn set(&mut self, rule: RuleNumber, is_member: bool) {
        let word = rule as usize / 64;
        self.0.resize(self.0.len().max(word + 1), 0);
        self.0[word] = self.0[word] & !(1 << (rule % 64)) | u64::from(is_member) << (rule % 64);
    }

    pub fn add_all(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own |= other);
    }

    /// Keeps the rules that pass `test`.
    #[inline]
    pub fn retain(&mut self, mut test: impl FnMut(usize) -> bool) {
        for (number, word) in self.0.iter_mut().enumerate() {
            let mut rest = *word;
            while rest != 0 {
                let bit = rest.trailing_zeros();
                rest &= rest - 1;
                *word ^= u64::from(!test(64 * number + bit as usize)) << bit;
            }
        }
    }

    /// The rules, in ascending order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        let mut words = self.0.iter().enumerate();
        let mut first = 0;
        let mut rest = 0_u64;
        std::iter::from_fn(move || {
            while rest == 0 {
                let (number, &word) = words.next()?;
                first = 64 * number;
                rest = word;
            }
            let bit = rest.trailing_zeros();
            rest &= rest - 1;
            Some(first + bit as usize)
        })
    }
}
