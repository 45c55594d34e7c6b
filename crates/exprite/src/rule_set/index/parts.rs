//! Finding which of many prefixes, suffixes, substrings or networks a string has.

use super::ordinal::Ordinal;
use ahash::AHashMap;
use exprite_value::extras::Network;
use std::collections::BTreeSet;

/// The strings that rules name, each with its ordinal.
#[derive(Clone, Default)]
pub(super) struct Strings {
    ordinals: AHashMap<Box<[u8]>, Ordinal>,
    lengths: BTreeSet<usize>,
}

impl Strings {
    #[inline]
    pub fn get(&self, text: &[u8]) -> Option<Ordinal> {
        self.ordinals.get(text).copied()
    }

    /// The ordinal of `text`, and whether it is new.
    pub fn enrol(&mut self, text: &str) -> (Ordinal, bool) {
        let next = Ordinal::of_string(self.ordinals.len());
        self.lengths.insert(text.len());
        let ordinal = *self.ordinals.entry(text.as_bytes().into()).or_insert(next);
        (ordinal, ordinal == next)
    }

    pub fn prefixes_of(&self, text: &[u8]) -> impl Iterator<Item = Ordinal> {
        self.lengths.range(..=text.len()).filter_map(|&length| self.get(&text[..length]))
    }

    pub fn suffixes_of(&self, text: &[u8]) -> impl Iterator<Item = Ordinal> {
        self.lengths
            .range(..=text.len())
            .filter_map(|&length| self.get(&text[text.len() - length..]))
    }
}

/// The most bytes in an anchor.
const ANCHOR_BYTES: usize = 8;

/// Strings to look for within a text, with ASCII letters in either case.
///
/// Each is filed under its anchor: that run of its bytes under which the fewest others are. A search looks
/// up each run of the text. Unlike an automaton, this takes one more string without being rebuilt.
#[derive(Clone, Default)]
pub(super) struct Substrings {
    by_anchor: AHashMap<u64, Vec<Anchored>>,
    /// A bit for the hash of each anchor, which most runs of a text fail.
    sieve: Vec<u64>,
    /// The masks that cut a run to each length that an anchor has.
    masks: Vec<u64>,
    empty: Option<Ordinal>,
}

#[derive(Clone)]
struct Anchored {
    text: Box<[u8]>,
    /// Where the anchor ends in the text.
    anchor_end: usize,
    ordinal: Ordinal,
}

/// For each byte of `text`, the run that ends with it, in lower case with that byte lowest.
fn runs(text: &[u8]) -> impl Iterator<Item = u64> {
    text.iter().scan(0, |run, byte| {
        *run = *run << 8 | u64::from(byte.to_ascii_lowercase());
        Some(*run)
    })
}

impl Substrings {
    const SIEVE_BITS: u32 = 17;

    #[inline(always)]
    fn sieve_place(anchor: u64) -> (usize, u64) {
        let hash = anchor.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - Self::SIEVE_BITS);
        (hash as usize / 64, 1 << (hash % 64))
    }

    pub fn add(&mut self, text: &str, ordinal: Ordinal) {
        // Few lengths keep a search to few lookups for each byte.
        let Some(length) = [ANCHOR_BYTES, 4, 2, 1].into_iter().find(|&length| length <= text.len())
        else {
            self.empty = Some(ordinal);
            return;
        };
        let mask = u64::MAX >> (64 - 8 * length);
        let anchors = runs(text.as_bytes()).map(|run| run & mask).zip(1..).skip(length - 1);
        let crowd = |&(anchor, _): &(u64, usize)| self.by_anchor.get(&anchor).map_or(0, Vec::len);
        let Some((anchor, anchor_end)) = anchors.min_by_key(crowd) else { return };
        self.by_anchor.entry(anchor).or_default().push(Anchored {
            text: text.as_bytes().into(),
            anchor_end,
            ordinal,
        });
        self.masks.extend((!self.masks.contains(&mask)).then_some(mask));
        self.sieve.resize(1 << (Self::SIEVE_BITS - 6), 0);
        let (word, bit) = Self::sieve_place(anchor);
        self.sieve[word] |= bit;
    }

    /// Adds those that `text` has to `found`. It gives up if that would take more than `most` comparisons.
    pub fn find_in(&self, text: &[u8], mut most: usize, found: &mut Vec<Ordinal>) -> Option<()> {
        found.extend(self.empty);
        for &mask in &self.masks {
            for (run, end) in runs(text).zip(1_usize..) {
                let (word, bit) = Self::sieve_place(run & mask);
                if self.sieve[word] & bit == 0 {
                    continue;
                }
                for wanted in self.by_anchor.get(&(run & mask)).into_iter().flatten() {
                    most = most.checked_sub(1)?;
                    let there = end
                        .checked_sub(wanted.anchor_end)
                        .and_then(|start| text[start..].get(..wanted.text.len()));
                    found.extend(
                        there
                            .is_some_and(|there| there.eq_ignore_ascii_case(&wanted.text))
                            .then_some(wanted.ordinal),
                    );
                }
            }
        }
        Some(())
    }
}

/// The networks that rules name, each with its ordinal.
#[derive(Clone, Default)]
pub(super) struct Networks {
    ordinals: AHashMap<Network, Ordinal>,
    lengths: BTreeSet<u8>,
}

impl Networks {
    pub fn enrol(&mut self, network: Network) -> Ordinal {
        let next = Ordinal::of_string(self.ordinals.len());
        self.lengths.insert(network.length());
        *self.ordinals.entry(network).or_insert(next)
    }

    pub fn around(&self, address: Network) -> impl Iterator<Item = Ordinal> {
        self.lengths
            .iter()
            .filter_map(move |&length| self.ordinals.get(&address.widened(length)?).copied())
    }
}
