//! The strings that a text must contain for a pattern to match, by which a rule set files the pattern.

use regex_syntax::hir::{Class, Hir, HirKind};

const MOST_LISTS: usize = 8;
const MOST_CHOICES: usize = 16;

/// See [`required_literals`](crate::extras::required_literals).
pub(super) fn required(pattern: &Hir) -> Vec<Vec<Box<str>>> {
    let mut lists = Vec::new();
    match pattern.kind() {
        HirKind::Capture(group) => return required(&group.sub),
        HirKind::Repetition(repetition) if repetition.min > 0 => return required(&repetition.sub),
        HirKind::Alternation(choices) => {
            let best = |choice| required(choice).into_iter().next();
            let strings =
                choices.iter().map(best).collect::<Option<Vec<_>>>().map(|all| all.concat());
            lists.extend(strings.filter(|strings| strings.len() <= MOST_CHOICES));
        }
        HirKind::Concat(parts) => {
            for run in parts.chunk_by(|a, b| spelling(a).is_some() && spelling(b).is_some()) {
                match run.iter().map(spelling).collect::<Option<String>>() {
                    Some(text) => lists.push(vec![text.into()]),
                    None => lists.extend(run.iter().flat_map(required)),
                }
            }
        }
        _ => lists.extend(spelling(pattern).map(|text| vec![text.into()])),
    }
    // A long string is found in fewer texts.
    lists.sort_by_key(|strings| std::cmp::Reverse(strings.iter().map(|text| text.len()).min()));
    lists.truncate(MOST_LISTS);
    lists
}

/// The one string that `part` matches, apart from the case of ASCII letters.
fn spelling(part: &Hir) -> Option<String> {
    match part.kind() {
        HirKind::Literal(literal) => str::from_utf8(&literal.0).ok().map(str::to_owned),
        HirKind::Class(Class::Unicode(class)) => {
            let first = class.ranges().first()?.start();
            let mut letters = class.iter().flat_map(|range| range.start()..=range.end());
            letters.all(|letter| letter.eq_ignore_ascii_case(&first)).then(|| first.into())
        }
        _ => None,
    }
}
