//! Telling a misspelt name from a different one.

use crate::path::is_name_character;
use std::ops::Range;

/// Longer names are not compared, as that takes the square of their length.
pub(super) const LONGEST: usize = 64;

/// A known name that an unknown one resembles.
pub(super) struct Suggestion {
    pub name: String,
    /// Whether it is so close that a typo is likelier than another name.
    pub is_typo: bool,
    /// Whether one of the two is the plural of the other.
    pub is_plural: bool,
}

impl Suggestion {
    pub fn into_resource(self) -> Self {
        Self { name: format!("@{}", self.name), ..self }
    }
}

/// The nearest of `known` to `name`, if any is near.
pub(super) fn suggest<'k>(name: &str, known: impl Iterator<Item = &'k str>) -> Option<Suggestion> {
    let furthest = (name.len() / 3).clamp(1, 3);
    let lowercase = (name.len() <= LONGEST).then(|| name.to_ascii_lowercase())?;
    let (distance, nearest) = known
        .filter(|known| known.len().abs_diff(name.len()) <= furthest)
        .map(|known| (strsim::osa_distance(&lowercase, &known.to_ascii_lowercase()), known))
        .filter(|&(distance, _)| distance <= furthest && distance < name.len())
        .min()?;
    let is_typo = distance == 0 || distance == 1 && name.len() > 3 && !are_siblings(name, nearest);
    let is_plural =
        name.strip_suffix('s') == Some(nearest) || nearest.strip_suffix('s') == Some(name);
    Some(Suggestion { name: nearest.to_owned(), is_typo, is_plural })
}

/// Whether two names that are one edit apart belong to one series, as `body1` and `body2` do, or
/// `spacingLarge` and `spacingXLarge`.
fn are_siblings(a: &str, b: &str) -> bool {
    let lowercase_letters = |name| str::chars(name).filter(char::is_ascii_lowercase);
    let is_transposed =
        a.len() == b.len() && a.bytes().zip(b.bytes()).filter(|(a, b)| a != b).count() > 1;
    lowercase_letters(a).eq(lowercase_letters(b)) && !is_transposed
}

/// "; did you mean …?", or nothing.
pub(super) fn hint(suggestion: Option<&Suggestion>) -> String {
    suggestion.map_or_else(String::new, |near| format!("; did you mean `{}`?", near.name))
}

/// Where a binding of `text` has the name `word`, or else the field `word`.
pub(super) fn find_word(text: &str, word: &str, is_field: bool) -> Option<Range<usize>> {
    let mut places = text.match_indices(word).map(|(at, _)| at..at + word.len()).filter(|place| {
        let (before, after) = (&text[..place.start], &text[place.end..]);
        !after.starts_with(is_name_character)
            && !before.ends_with(|c| is_name_character(c) || c == '@')
            && before.ends_with('.') == is_field
    });
    let is_in_binding = |place: &Range<usize>| {
        text[..place.start].rfind(['{', '}']).is_some_and(|at| text[at..].starts_with('{'))
    };
    places.clone().take(8).find(is_in_binding).or_else(|| places.next())
}
