//! An explanation as text for a terminal.

use super::glimpse::abridge;
use super::step::{Branch, Expression, Fate, Step, Subexpression, Trail};
use crate::error::Error;
use std::collections::HashSet;
use std::fmt::{self, Formatter};

const WIDTH: usize = 80;
/// Values line up after the longest source that ends by this column.
const FARTHEST_COLUMN: usize = 56;
/// A value that is longer than this goes on a line of its own rather than shorten its source.
const SHORT_OUTCOME: usize = 20;
/// Parts that nest deeper than this are indented no further.
const DEEPEST: usize = 10;
/// No more of a part's source could show, even once its indentation is gone.
const LONGEST_SOURCE: usize = 4096;
/// How many lines a whole expression or a message may take.
const MOST_LINES: usize = 8;

pub(super) fn write(f: &mut Formatter<'_>, trail: &Trail, failure: Option<&Error>) -> fmt::Result {
    for (position, step) in trail.steps.iter().enumerate() {
        if position > 0 {
            writeln!(f)?;
        }
        write_step(f, step)?;
    }
    if trail.omitted > 0 {
        writeln!(f, "\n… {} more steps are left out", trail.omitted)?;
    }
    match failure {
        Some(error) => {
            let lines = wrap(&format!("failed: {}", error.message()), WIDTH);
            lines.iter().try_for_each(|line| writeln!(f, "{line}"))
        }
        None if trail.steps.is_empty() => writeln!(f, "no condition or expression was reached"),
        None => Ok(()),
    }
}

fn write_step(f: &mut Formatter<'_>, step: &Step) -> fmt::Result {
    let has_heading = !step.path.is_empty();
    if has_heading {
        // A host's name for a place is left whole, so that an editor can follow it.
        let path = || abridge(&one_line(&step.path), WIDTH - 1).into_owned();
        let place = step.place.clone().unwrap_or_else(path);
        match verdict(step) {
            Some(verdict) if width(&place) + 2 + width(&verdict) > WIDTH => {
                writeln!(f, "{place}:\n  {verdict}")?
            }
            Some(verdict) => writeln!(f, "{place}: {verdict}")?,
            None => writeln!(f, "{place}:")?,
        }
    }
    if !step.rounds.is_empty() {
        writeln!(f, "  for {}", abridge(&step.rounds.join(", in "), WIDTH - 6))?;
    }
    let margin = if has_heading { "  " } else { "" };
    let mut seen = HashSet::new();
    let mut rows = Vec::new();
    for expression in &step.expressions {
        let first = rows.len();
        rows.extend(rows_of(expression, &fresh_parts(expression, &mut seen), margin));
        if matches!(&step.branch, Branch::Case(condition) if *condition == expression.text) {
            rows[first].note = "  (taken)";
        }
    }
    let ends = rows.iter().map(|row| width(&row.lead) + width(&row.source));
    let column = ends.filter(|&end| end <= FARTHEST_COLUMN).max().unwrap_or(0);
    rows.iter().try_for_each(|row| row.write(f, column))?;
    match (step.repeats, step.operator) {
        (0, _) => Ok(()),
        (count, Some(_)) => writeln!(f, "{margin}… and {count} more that went the same way"),
        (count, None) => writeln!(f, "{margin}… and {count} more"),
    }
}

/// What the step's operator did.
fn verdict(step: &Step) -> Option<String> {
    let operator = step.operator?;
    Some(match &step.branch {
        Branch::Key(key) => format!("{operator} took `{key}`"),
        Branch::Lacking(key) => format!("{operator} has no `{key}`, so it gave nothing"),
        Branch::Case(_) => format!("{operator} took a case"),
        Branch::Passed => format!("{operator} passed over a case"),
        Branch::Undecided => format!("{operator} failed"),
    })
}

/// The parts of `expression` that are worth a row. Conditions tend to read one variable over and
/// over, so an innermost part is left out if it is among those `seen` with the same value.
fn fresh_parts<'e>(
    expression: &'e Expression,
    seen: &mut HashSet<(&'e str, &'e str)>,
) -> Vec<&'e Subexpression> {
    let Expression { text, parts, .. } = expression;
    let mut is_fresh = |position: usize, part: &'e Subexpression| {
        let Fate::Evaluated(glimpse) = &part.state else { return true };
        let has_parts = parts.get(position + 1).is_some_and(|next| next.depth > part.depth);
        has_parts
            || seen.insert((&text[part.span.clone()], &glimpse.text))
            || part.decided
            || part.depth == 0
    };
    (parts.iter().enumerate()).filter_map(|(at, part)| is_fresh(at, part).then_some(part)).collect()
}

/// One part of an expression, before it is fitted to the width.
struct Row {
    /// The branches of the tree before the source.
    lead: String,
    /// The same for any further line.
    continuation: String,
    source: String,
    /// Whether the source is a whole expression, which is wrapped rather than shortened.
    is_whole: bool,
    /// The value with its arrow, or nothing.
    value: String,
    note: &'static str,
}

fn rows_of(expression: &Expression, parts: &[&Subexpression], margin: &str) -> Vec<Row> {
    let mut rows = Vec::new();
    let mut guides: Vec<&str> = Vec::new();
    for (position, part) in parts.iter().enumerate() {
        let later = &parts[position + 1..];
        let has_sibling = later
            .iter()
            .find(|other| other.depth <= part.depth)
            .is_some_and(|other| other.depth == part.depth);
        let has_parts = later.first().is_some_and(|next| next.depth > part.depth);
        guides.truncate(part.depth);
        let above = format!("{margin}{}", guides[..guides.len().min(DEEPEST)].concat());
        let (branch, guide) = match part.depth {
            0 => ("", ""),
            _ if has_sibling => ("├─ ", "│  "),
            _ => ("└─ ", "   "),
        };
        guides.push(guide);
        rows.push(Row {
            lead: format!("{above}{branch}"),
            continuation: format!("{above}{guide}{}", if has_parts { "│ " } else { "  " }),
            source: one_line(&abridge(&expression.text[part.span.clone()], LONGEST_SOURCE)),
            is_whole: part.depth == 0,
            value: match &part.state {
                Fate::Evaluated(glimpse) => format!("→ {}", one_line(&glimpse.text)),
                Fate::Skipped | Fate::Failed => String::new(),
            },
            note: note(part),
        });
    }
    rows.extend((expression.omitted > 0).then(|| Row {
        lead: margin.to_owned(),
        continuation: margin.to_owned(),
        source: format!("… {} more parts", expression.omitted),
        is_whole: false,
        value: String::new(),
        note: "(left out)",
    }));
    rows
}

fn note(part: &Subexpression) -> &'static str {
    match part.state {
        Fate::Evaluated(_) if part.decided => "  (decided)",
        Fate::Evaluated(_) => "",
        Fate::Skipped => "(not evaluated)",
        Fate::Failed => "(failed)",
    }
}

impl Row {
    /// Writes it with its value after `column`, or as near to that as fits.
    fn write(&self, f: &mut Formatter<'_>, column: usize) -> fmt::Result {
        let outcome_width = width(&self.value) + width(self.note);
        let is_short = outcome_width <= SHORT_OUTCOME;
        let room = WIDTH - width(&self.lead) - if is_short { outcome_width + 2 } else { 0 };
        let mut line = self.lead.clone();
        if self.is_whole && width(&self.source) > room {
            let lines = wrap(&self.source, WIDTH - width(&self.continuation));
            for (position, text) in lines.iter().enumerate() {
                if position > 0 {
                    writeln!(f, "{line}")?;
                    line.clone_from(&self.continuation);
                }
                line += text;
            }
        } else {
            line += &abridge(&self.source, room);
        }
        if width(&line) + 2 + outcome_width > WIDTH {
            writeln!(f, "{line}")?;
            line.clone_from(&self.continuation);
        }
        let value = abridge(&self.value, WIDTH - width(&line) - 2 - width(self.note));
        let column = column.min(WIDTH - 2 - width(&value) - width(self.note));
        writeln!(f, "{line:column$}  {value}{}", self.note)
    }
}

fn width(text: &str) -> usize {
    text.chars().count()
}

/// `text` with its lines joined, and with nothing that a terminal would obey.
fn one_line(text: &str) -> String {
    let lines: Vec<_> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    lines.join(" ").replace('\t', " ").replace(char::is_control, "\u{fffd}")
}

/// `text` in lines of at most `room` characters, broken before an operator or else between words.
fn wrap(text: &str, room: usize) -> Vec<String> {
    let text = one_line(text);
    let text = abridge(&text, MOST_LINES * room);
    let mut rest = &*text;
    let mut lines = Vec::new();
    while let Some((limit, _)) = rest.char_indices().nth(room) {
        let last = |mark| rest[..limit].rfind(mark).filter(|&at| at > limit / 3);
        let end = last(" ||").or(last(" &&")).or(last(" ")).unwrap_or(limit);
        lines.push(rest[..end].to_owned());
        rest = rest[end..].trim_start();
    }
    lines.push(rest.to_owned());
    lines
}
