//! Checking that each token may follow the one before it.

use super::require;
use crate::options::Refusal;

/// The first byte of each token of a block, by kind.
#[derive(Clone, Copy)]
pub struct Tokens {
    pub opens: u64,
    pub closes: u64,
    pub commas: u64,
    pub colons: u64,
    pub strings: u64,
    pub scalars: u64,
}

/// What the last token of the earlier blocks was.
#[derive(Clone, Copy, Default)]
pub struct Order {
    before_key: Successors,
    key: Successors,
    value: Successors,
    separator: Successors,
}

impl Order {
    /// Checks the `tokens` of a block, and gives its keys.
    #[inline(always)]
    pub fn check(&mut self, tokens: Tokens, in_object: u64) -> Result<u64, Refusal> {
        let Tokens { opens, closes, commas, colons, strings, scalars } = tokens;
        let all = opens | closes | commas | colons | strings | scalars;

        let keys = self.before_key.of((opens | commas) & in_object, all) & !closes;
        let after_key = self.key.of(keys, all);
        let after_value = self.value.of(strings & !keys | scalars | closes, all);
        let after_separator = self.separator.of(commas | colons, all);

        let misplaced = keys & !strings
            | (after_key ^ colons)
            | (after_value & !closes ^ commas)
            | after_separator & closes;
        require(misplaced == 0).map(|()| keys)
    }

    /// Whether the last token ended a value.
    pub fn follows_value(self) -> bool {
        self.value.carry != 0
    }
}

/// Finds the token after each token of one kind.
#[derive(Clone, Copy, Default)]
struct Successors {
    /// 1 if the last token of the earlier blocks was of that kind.
    carry: u64,
}

impl Successors {
    /// The tokens among `all` that come next after one of `tokens`.
    #[inline(always)]
    fn of(&mut self, tokens: u64, all: u64) -> u64 {
        // Each bit moves up by one, and the sum then carries it over the gap to the next token.
        let (sum, overflows) = (tokens << 1 | self.carry).overflowing_add(!all);
        self.carry = (tokens >> 63) + u64::from(overflows);
        sum & all
    }
}
