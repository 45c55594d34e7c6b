//! The YAML parser's events, with byte offsets and within a file's allowance.

use super::offsets::Offsets;
use crate::input::allowance::Allowance;
use crate::input::parse_error::ParseError;
use saphyr_parser::{Event, Marker, Parser};
use std::cell::Cell;
use std::ops::Range;

/// The parser holds every token of a bracket that may turn out to be a key, until it closes. Each
/// such token is or follows one of these marks.
fn is_mark(character: char) -> bool {
    matches!(
        character,
        ',' | ':' | '[' | ']' | '{' | '}' | '?' | '&' | '*' | '!' | '#' | '"' | '\''
    )
}

/// The most that the parser may hold for a mark: two tokens, in a queue that doubles.
const BYTES_PER_MARK: usize = 480;

/// So few marks take no memory to speak of, whatever the limit.
const FREE_MARKS: usize = 1024;

/// Calls `visit` with each event of `text` and its bytes, which `in_file` turns into the file's.
pub fn each_event(
    text: &str,
    in_file: impl Fn(usize) -> usize,
    mut allowance: Allowance,
    mut visit: impl FnMut(Event<'_>, Range<usize>, &mut Allowance) -> Result<(), ParseError>,
) -> Result<(), ParseError> {
    // The marks read since the last event, and the count at which the parser is given no more.
    let (marks, most_marks) = (Cell::new(0), Cell::new(0));
    let mut parser = Parser::new_from_iter(text.chars().take_while(|&character| {
        marks.set(marks.get() + usize::from(is_mark(character)));
        marks.get() <= most_marks.get()
    }));
    let mut offsets = Offsets::new(text);
    let mut offset_of = |marker: &Marker| in_file(offsets.of(marker.index()));
    let mut marks_paid_for = FREE_MARKS;
    let mut offset = 0;
    loop {
        most_marks.set(marks_paid_for + allowance.memory_left() / BYTES_PER_MARK);
        let Some(next) = parser.next() else { return Ok(()) };
        let unpaid = marks.take().saturating_sub(marks_paid_for);
        marks_paid_for += unpaid;
        allowance.add_memory(unpaid.saturating_mul(BYTES_PER_MARK));
        // This fails if the text was cut short, in which case `next` means nothing.
        allowance.check(offset)?;
        let (event, span) =
            next.map_err(|error| syntax_error(error.info(), offset_of(error.marker())))?;
        offset = offset_of(&span.start);
        visit(event, offset..offset_of(&span.end), &mut allowance)?;
        allowance.check(offset)?;
    }
}

fn syntax_error(cause: &str, offset: usize) -> ParseError {
    match cause {
        "recursion limit exceeded" => ParseError::limit(
            "the depth limit of YAML's brackets, 255 levels, was exceeded; use JSON to go deeper",
            offset,
        ),
        _ => ParseError::new(format!("invalid YAML: {cause}"), offset),
    }
}
