//! Escaped surrogate pairs, such as `"\ud83d\ude00"`. YAML takes them from JSON, but the parser
//! refuses them, so it is given the characters that they stand for.

use super::events::each_event;
use crate::input::allowance::Allowance;
use saphyr_parser::{Event, ScalarStyle};
use std::borrow::Cow;

const PAIR_BYTES: usize = r"\ud83d\ude00".len();
const CHARACTER_BYTES: usize = 4;

/// A text with the pairs in its double-quoted strings written as characters.
pub struct Joined<'t> {
    pub text: Cow<'t, str>,
    /// Where each of those characters is in `text`.
    places: Vec<usize>,
}

impl<'t> Joined<'t> {
    pub fn new(original: &'t str, allowance: Allowance) -> Self {
        let pairs = quoted_pairs(original, allowance);
        let saving = PAIR_BYTES - CHARACTER_BYTES;
        let places = (0..).zip(&pairs).map(|(earlier, &(at, _))| at - earlier * saving).collect();
        Self { text: replace(original, &pairs, String::push), places }
    }

    /// The byte of the original text that `offset` stands for.
    pub fn original_offset(&self, offset: usize) -> usize {
        offset + self.places.partition_point(|&at| at < offset) * (PAIR_BYTES - CHARACTER_BYTES)
    }
}

/// Where a pair begins, and its character.
type Pair = (usize, char);

/// Outside double quotes a backslash is plain text, and only the parser knows where those are.
fn quoted_pairs(text: &str, allowance: Allowance) -> Vec<Pair> {
    let pairs = all_pairs(text);
    if pairs.is_empty() {
        return pairs;
    }
    let masked = replace(text, &pairs, |masked, _| masked.push_str(r"\u0041\u0041"));
    let mut pending = pairs.into_iter().peekable();
    let mut quoted = Vec::new();
    let parsed = each_event(
        &masked,
        |offset| offset,
        allowance,
        |event, span, _| {
            if let Event::Scalar(_, style, ..) = event {
                while let Some(pair) = pending.next_if(|&(at, _)| at < span.end) {
                    let is_quoted = style == ScalarStyle::DoubleQuoted && pair.0 >= span.start;
                    quoted.extend(is_quoted.then_some(pair));
                }
            }
            Ok(())
        },
    );
    // No pair should be blamed in place of the real error.
    quoted.extend(pending.filter(|_| parsed.is_err()));
    quoted
}

fn all_pairs(text: &str) -> Vec<Pair> {
    let mut pairs = Vec::new();
    let mut escape_end = 0;
    for at in memchr::memchr_iter(b'\\', text.as_bytes()) {
        if at >= escape_end {
            let character = pair_at(&text[at..]);
            escape_end = at + character.map_or(2, |_| PAIR_BYTES);
            pairs.extend(character.map(|character| (at, character)));
        }
    }
    pairs
}

/// The character of the pair that `text` begins with, if it begins with one.
fn pair_at(text: &str) -> Option<char> {
    let unit = |at: usize| u16::from_str_radix(text.get(at..at + 6)?.strip_prefix(r"\u")?, 16).ok();
    let character = char::decode_utf16([unit(0)?, unit(6)?]).next()?.ok()?;
    (character.len_utf16() == 2).then_some(character)
}

fn replace<'t>(text: &'t str, pairs: &[Pair], write: fn(&mut String, char)) -> Cow<'t, str> {
    if pairs.is_empty() {
        return text.into();
    }
    let mut replaced = String::with_capacity(text.len());
    let mut copied = 0;
    for &(at, character) in pairs {
        replaced.push_str(&text[copied..at]);
        write(&mut replaced, character);
        copied = at + PAIR_BYTES;
    }
    (replaced + &text[copied..]).into()
}
