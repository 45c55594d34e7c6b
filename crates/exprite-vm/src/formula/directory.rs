//! Which input of a formula a name is, without a search.

use super::Input;
use exprite_value::{SHORT_TEXT, same_short_bytes};

/// The positions of a formula's inputs, by a hash of their names.
#[derive(Clone, Copy)]
pub struct Directory([u8; Self::BUCKETS]);

impl Directory {
    const BUCKETS: usize = 32;
    const EMPTY: u8 = u8::MAX;

    /// That of `inputs`, if each is a variable whose name is short and has a bucket to itself.
    #[inline]
    pub fn of(inputs: &[Input<'_>]) -> Option<Self> {
        let mut positions = [Self::EMPTY; Self::BUCKETS];
        for (position, input) in (0..).zip(inputs) {
            let earlier = std::mem::replace(&mut positions[Self::bucket(input.name)?], position);
            if earlier != Self::EMPTY || !input.steps.is_empty() || input.name.len() > SHORT_TEXT {
                return None;
            }
        }
        Some(Self(positions))
    }

    /// Where `name` stands among the `inputs` that this was made from.
    #[inline(always)]
    pub(crate) fn position(&self, inputs: &[Input<'_>], name: &str) -> Option<usize> {
        let position = usize::from(self.0[Self::bucket(name)?]);
        same_short_bytes(name.as_bytes(), inputs.get(position)?.name.as_bytes()).then_some(position)
    }

    #[inline(always)]
    fn bucket(name: &str) -> Option<usize> {
        let (first, last) = (name.as_bytes().first()?, name.as_bytes().last()?);
        Some((usize::from(*first) + 2 * usize::from(*last) + name.len()) % Self::BUCKETS)
    }
}
