//! Names, and paths such as `payload.rows[0].title`.

pub(crate) fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

pub(crate) fn is_identifier(text: &str) -> bool {
    split_identifier(text).is_some_and(|(_, rest)| rest.is_empty())
}

/// The identifier that `text` begins with, and what follows it.
pub(crate) fn split_identifier(text: &str) -> Option<(&str, &str)> {
    let end = text.find(|c| !is_name_character(c)).unwrap_or(text.len());
    (end > 0 && !text.as_bytes()[0].is_ascii_digit()).then(|| text.split_at(end))
}

/// A name with constant steps from it.
pub(crate) struct Path<'t> {
    pub name: &'t str,
    pub steps: Vec<Step<'t>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Step<'t> {
    Field(&'t str),
    Item(usize),
}

impl<'t> Path<'t> {
    /// The path that `text` begins with, and what follows it.
    pub fn split(text: &'t str) -> Option<(Self, &'t str)> {
        let (name, mut rest) = split_identifier(text)?;
        let mut steps = Vec::new();
        while let Some((step, after)) = split_step(rest) {
            steps.push(step);
            rest = after;
        }
        Some((Self { name, steps }, rest))
    }

    /// The path, if the string `text` is one binding of nothing else.
    pub fn of_binding(text: &'t str) -> Option<Self> {
        let (path, rest) = Self::split(text.strip_prefix("${")?.trim_start())?;
        let is_literal = matches!(path.name, "null" | "true" | "false");
        (rest.trim_start() == "}" && !is_literal).then_some(path)
    }

    /// The name and the first `count` steps, as text.
    pub fn prefix(&self, count: usize) -> String {
        self.steps[..count].iter().fold(self.name.to_owned(), |text, step| match step {
            Step::Field(key) => text + "." + key,
            Step::Item(position) => text + &format!("[{position}]"),
        })
    }
}

fn split_step(text: &str) -> Option<(Step<'_>, &str)> {
    if let Some(field) = text.strip_prefix('.') {
        return split_identifier(field).map(|(field, rest)| (Step::Field(field), rest));
    }
    let (position, rest) = text.strip_prefix('[')?.split_once(']')?;
    Some((Step::Item(position.parse().ok()?), rest))
}
