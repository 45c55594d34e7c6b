//! A smaller alphabet for a pattern whose classes are large and repeated, as in `\w{1,255}`.
//!
//! Characters that the pattern cannot tell apart, and that have the same length in UTF-8, get one
//! stand-in. The pattern is compiled for the stand-ins alone, and a text is rewritten in them before
//! a search. So a match has the same offsets in both texts.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};
use std::borrow::Cow;
use std::collections::HashMap;

/// Below this many ranges of characters, with repetitions written out, an automaton is small anyway.
const FEWEST_RANGES: usize = 4000;
/// Each class is looked up for each range, so there may be only so many.
const MOST_CLASSES: usize = 64;

pub(super) struct Alphabet {
    /// In order, the first character of each range beyond ASCII, and the stand-in of that range.
    ranges: Vec<(char, char)>,
    /// ASCII and the stand-ins.
    letters: ClassUnicode,
}

impl Alphabet {
    /// The work of making one.
    pub const COST: usize = 100_000;

    /// The alphabet of `pattern`, if it needs one.
    pub fn of(pattern: &Hir) -> Option<Self> {
        let mut classes = Vec::new();
        if collect_classes(pattern, &mut classes)? < FEWEST_RANGES {
            return None;
        }
        if pattern.properties().look_set().contains_word_unicode() {
            collect_classes(&regex_syntax::parse(r"\w").ok()?, &mut classes)?;
        }
        let after = |last: char| (last..=char::MAX).nth(1);
        let edges = classes
            .iter()
            .flat_map(|class| class.iter())
            .flat_map(|range| [Some(range.start()), after(range.end())]);
        let new_lengths = ['\u{80}', '\u{800}', '\u{10000}'];
        let mut firsts: Vec<_> =
            edges.flatten().filter(|first| !first.is_ascii()).chain(new_lengths).collect();
        firsts.sort_unstable();
        firsts.dedup();

        let mut stand_ins = HashMap::new();
        let mut stand_in = |first: char| {
            let memberships = classes
                .iter()
                .fold(0_u64, |bits, class| bits << 1 | u64::from(contains(class, first)));
            *stand_ins.entry((memberships, first.len_utf8())).or_insert(first)
        };
        let ranges = firsts.into_iter().map(|first| (first, stand_in(first))).collect();
        let letters =
            stand_ins.into_values().map(|letter| (letter, letter)).chain([('\0', '\x7f')]);
        let letters =
            ClassUnicode::new(letters.map(|(first, last)| ClassUnicodeRange::new(first, last)));
        Some(Self { ranges, letters })
    }

    /// `class`, less the characters that no rewritten text has.
    pub fn restricted(&self, mut class: ClassUnicode) -> ClassUnicode {
        class.intersect(&self.letters);
        class
    }

    /// `text` in stand-ins.
    pub fn rewritten<'t>(&self, text: &'t str) -> Cow<'t, str> {
        let stand_in = |c: char| match self.ranges.partition_point(|&(first, _)| first <= c) {
            0 => c,
            count => self.ranges[count - 1].1,
        };
        if text.is_ascii() { text.into() } else { text.chars().map(stand_in).collect() }
    }
}

fn contains(class: &ClassUnicode, c: char) -> bool {
    let next = class.ranges().get(class.ranges().partition_point(|range| range.end() < c));
    next.is_some_and(|range| range.start() <= c)
}

/// Adds the distinct classes of `pattern`, with each character of a literal as one, unless there are too
/// many. Gives the count of their ranges, with repetitions written out.
fn collect_classes(pattern: &Hir, classes: &mut Vec<ClassUnicode>) -> Option<usize> {
    let mut add = |class: ClassUnicode| {
        let count = class.ranges().len();
        if !class.is_ascii() && !classes.contains(&class) {
            classes.push(class);
        }
        (classes.len() <= MOST_CLASSES).then_some(count)
    };
    match pattern.kind() {
        HirKind::Class(Class::Unicode(class)) => add(class.clone()),
        HirKind::Literal(literal) => (str::from_utf8(&literal.0).ok()?.chars())
            .map(|c| add(ClassUnicode::new([ClassUnicodeRange::new(c, c)])))
            .sum(),
        kind => {
            let mut inner = kind.subs().iter().map(|part| collect_classes(part, classes));
            let count = inner.try_fold(0_usize, |all, count| Some(all.saturating_add(count?)))?;
            Some(count.saturating_mul(super::cost::copies(kind)))
        }
    }
}
