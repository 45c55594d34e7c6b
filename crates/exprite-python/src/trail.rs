//! The way to a value within the caller's data, for messages and for the depth limit.

use std::fmt;

/// The steps that lead to a value. It prints as Python would spell them: `context['items'][0]`.
#[derive(Clone, Copy)]
pub struct Trail<'t> {
    parent: Option<&'t Trail<'t>>,
    step: Step<'t>,
    pub depth: usize,
}

#[derive(Clone, Copy)]
enum Step<'t> {
    Start(&'t str),
    Key(&'t str),
    Item(usize),
}

impl<'t> Trail<'t> {
    /// The start of a trail, at the value that messages call `name`.
    pub fn new(name: &'t str) -> Self {
        Self::resume(name, 0)
    }

    /// A trail that goes on from one that printed as `text`.
    pub fn resume(text: &'t str, depth: usize) -> Self {
        Self { parent: None, step: Step::Start(text), depth }
    }

    pub fn key(&'t self, key: &'t str) -> Self {
        Self { parent: Some(self), step: Step::Key(key), depth: self.depth + 1 }
    }

    pub fn item(&'t self, position: usize) -> Self {
        Self { parent: Some(self), step: Step::Item(position), depth: self.depth + 1 }
    }

    /// The same place, one level deeper, for a value that stands for another.
    pub fn within(&self) -> Self {
        Self { depth: self.depth + 1, ..*self }
    }

    pub fn last_key(&self) -> Option<&'t str> {
        match self.step {
            Step::Key(key) => Some(key),
            Step::Start(_) | Step::Item(_) => None,
        }
    }
}

impl fmt::Display for Trail<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST_KEY: usize = 80;
        self.parent.map_or(Ok(()), |parent| parent.fmt(f))?;
        match self.step {
            Step::Start(text) => f.write_str(text),
            Step::Key(key) => write!(f, "['{key:.LONGEST_KEY$}']"),
            Step::Item(position) => write!(f, "[{position}]"),
        }
    }
}
