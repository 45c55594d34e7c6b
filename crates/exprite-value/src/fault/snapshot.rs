//! What a fault keeps of the data that it is about.
//!
//! A missing field or a wrong type is an ordinary outcome in a rule service, and most such faults
//! are never shown. So a fault copies only a few bytes, and its message is written on demand.

use crate::{Object, Value, View};
use smallvec::SmallVec;
use std::borrow::Cow;
use std::fmt;

/// The most characters of a string that a message shows.
pub(crate) const SHOWN_CHARS: usize = 40;

/// An owned string that needs no allocation if it is short.
#[derive(Clone, Debug)]
pub struct Snippet(SmallVec<[u8; 32]>);

impl From<&str> for Snippet {
    #[inline]
    fn from(text: &str) -> Self {
        Self(SmallVec::from_slice(text.as_bytes()))
    }
}

impl Snippet {
    fn text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.0)
    }
}

impl fmt::Display for Snippet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text())
    }
}

/// A value that a fault is about. It prints as a phrase: `the string "a"`, `an array`.
#[derive(Clone, Debug)]
pub enum Found {
    /// A value that borrows nothing.
    Scalar(Value<'static>),
    /// The start of a string.
    String(Snippet),
    /// An array or an object: the name of its type, and its size as a message shows it.
    Container(&'static str, Option<usize>),
    /// The name of a function.
    Function(Snippet),
}

impl From<Value<'_>> for Found {
    fn from(value: Value<'_>) -> Self {
        match value.view() {
            View::String(text) if text.len() <= SHOWN_CHARS => Self::String(text.into()),
            View::String(text) => {
                // One more character is kept, to show that the string goes on.
                let end = text.char_indices().nth(SHOWN_CHARS + 1).map_or(text.len(), |(at, _)| at);
                Self::String(text[..end].into())
            }
            View::Builtin(builtin) => Self::Function(builtin.name.into()),
            View::Function(function) => Self::Function(function.name().into()),
            _ => value.detached().map_or_else(
                || {
                    let len = value.as_array().map(|array| array.len());
                    Self::Container(value.type_name(), len.or(value.as_object().map(Object::len)))
                },
                Self::Scalar,
            ),
        }
    }
}

impl Found {
    /// The value alone, without the name of its type.
    pub(crate) fn bare(&self) -> String {
        match self {
            Self::Scalar(value) => format!("{value:?}"),
            Self::String(text) => format!("{:?}", Value::string(&text.text())),
            Self::Container("array", Some(len)) => format!("[{len} items]"),
            Self::Container(_, Some(len)) => format!("{{{len} keys}}"),
            Self::Container(name, None) => (*name).to_owned(),
            Self::Function(name) => name.to_string(),
        }
    }
}

impl fmt::Display for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scalar(value) => match value.view() {
                View::Absent | View::Null | View::Bool(_) => write!(f, "{value:?}"),
                _ => write!(f, "the {} {value:?}", value.type_name()),
            },
            Self::String(_) => write!(f, "the string {}", self.bare()),
            Self::Container(name, _) => write!(f, "an {name}"),
            Self::Function(name) => write!(f, "the function {name}"),
        }
    }
}

/// A name that was not found, with those nearby that it may be a typo of.
#[derive(Clone, Debug)]
pub struct Missing {
    /// The name.
    pub name: Snippet,
    /// Whether the source calls it, which is noted when the fault is shown.
    pub is_called: bool,
    /// Each is its length in one byte, and then its text.
    similar: SmallVec<[u8; 64]>,
}

/// Among more names than this, none is suggested, so that failing stays cheap.
const MOST_CANDIDATES: usize = 256;

impl Missing {
    /// `name`, with nothing to suggest yet.
    #[inline(always)]
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), is_called: false, similar: SmallVec::new() }
    }

    /// Keeps those of the `count` `names` that it may be a typo of.
    #[inline]
    pub fn consider<'n>(&mut self, count: usize, names: impl Iterator<Item = &'n str>) {
        let name = &*self.name.0;
        let (Some(&first), Some(&last)) = (name.first(), name.last()) else { return };
        if count > MOST_CANDIDATES || name.len() > LONGEST_NAME {
            return;
        }
        let edits = most_edits(name);
        for other in names {
            // A typo seldom changes both ends of a name, which rules out most others at once.
            if (other.len() + edits).wrapping_sub(name.len()) <= 2 * edits
                && let [other_first, .., other_last] | [other_first @ other_last] =
                    *other.as_bytes()
                && ((first ^ other_first) % 32 == 0 || (last ^ other_last) % 32 == 0)
            {
                self.similar.push(other.len() as u8);
                self.similar.extend_from_slice(other.as_bytes());
            }
        }
    }

    /// "; did you mean …?" with the nearest of the names that it kept and `others`, or nothing.
    pub(crate) fn hint(&self, others: &[&str]) -> String {
        let mut rest = &self.similar[..];
        let similar = std::iter::from_fn(|| {
            let (&len, after) = rest.split_first()?;
            let (name, after) = after.split_at(len.into());
            rest = after;
            str::from_utf8(name).ok()
        });
        suggestion(&self.name.text(), similar.chain(others.iter().copied()))
    }
}

/// The most edits by which a typo may differ from `name`.
fn most_edits(name: &[u8]) -> usize {
    name.len().div_ceil(4).min(3)
}

/// Comparing two names takes quadratic time, so longer ones get no suggestion.
const LONGEST_NAME: usize = 64;

/// Whether `name` is one typo away from `known`. Names that are very short, or differ in a digit, are
/// more often two names.
pub fn is_typo_of(name: &str, known: &str) -> bool {
    let letters = |text: &str| text.to_ascii_lowercase().replace(|c: char| c.is_ascii_digit(), "");
    let is_near = || match strsim::osa_distance(name, known) {
        1 => name.eq_ignore_ascii_case(known) || letters(name) != letters(known),
        distance => distance > 0 && name.eq_ignore_ascii_case(known),
    };
    (3..=LONGEST_NAME).contains(&name.len())
        && known.len() >= 3
        && known.len().abs_diff(name.len()) <= 1
        && is_near()
}

/// "; did you mean …?" with the nearest of `known`, or nothing if none is near.
pub fn suggestion<'k>(name: &str, known: impl Iterator<Item = &'k str>) -> String {
    let edits = most_edits(name.as_bytes());
    let lowercase = |text: &str| text.to_ascii_lowercase();
    known
        .filter(|known| name.len() <= LONGEST_NAME && known.len().abs_diff(name.len()) <= edits)
        .map(|known| (strsim::osa_distance(&lowercase(name), &lowercase(known)), known))
        .filter(|&(distance, known)| distance <= edits && distance < name.len() && known != name)
        .min()
        .map_or_else(String::new, |(_, nearest)| format!("; did you mean `{nearest}`?"))
}
