//! Advice for a value that runs on to a line which is not indented enough.
//!
//! The parser reports that at the value's start or after its end, and an unclosed quote looks the
//! same. So this module indents the lines near the error in turn, until the parser gets past them.

use super::is_valid_past;
use crate::input::parse_error::ParseError;
use exprite::Limits;
use std::ops::Range;

/// The most lines that are indented together, and how far from the error the first may be.
const MOST_LINES: usize = 4;
const LINES_BEFORE: usize = 2;
const LINES_AFTER: usize = 5;
/// Deeper than the keys of any likely file.
const INDENT: usize = 100;

pub fn advise(text: &str, error: &ParseError, limits: Limits) -> Option<String> {
    if !["indent", "expect ':'", "expected ':'"].iter().any(|cause| error.mentions(cause)) {
        return None;
    }
    let starts = line_starts(text);
    let error_line = starts.partition_point(|&start| start <= error.offset) - 1;
    let firsts = error_line.saturating_sub(LINES_BEFORE).max(1)..=error_line + LINES_AFTER;
    let runs = (1..=MOST_LINES).flat_map(|count| firsts.clone().map(move |at| at..at + count));
    let Range { start, end } = runs.filter(|run| run.end <= starts.len()).find(|run| {
        let mut trial = text.to_owned();
        for &start in starts[run.clone()].iter().rev() {
            trial.insert_str(start, &" ".repeat(INDENT));
        }
        // An unclosed bracket only moves its error to the next line.
        let next_line_end = starts.get(run.end + 1).map_or(text.len(), |&start| start);
        is_valid_past(&trial, next_line_end.max(error.offset) + run.len() * INDENT, limits)
    })?;
    Some(match end - start {
        1 => format!("if line {end} continues a value, indent the line further than its key"),
        _ => format!(
            "if lines {} to {end} continue a value, indent the lines further than its key",
            start + 1
        ),
    })
}

fn line_starts(text: &str) -> Vec<usize> {
    let ends = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
    std::iter::once(0).chain(ends.map(|(at, _)| at + 1)).collect()
}
