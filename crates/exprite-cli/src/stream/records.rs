//! Splitting a stream into the texts of its records: JSON Lines, the items of a top-level array, or
//! values one after another, indented or with nothing between them.
//!
//! Nothing is parsed here. A broken record is handed on like any other, for the parser to report.

use super::lines::{broken_length, find_line_end, find_line_text, find_text};
use super::scanner::Scanner;
use super::window::Window;
use crate::diagnostic::Diagnostic;
use crate::input;
use crate::position::LineColumn;
use crate::stop::Stop;
use exprite::Limits;

/// How far to look for the end of a first line that begins with `[`.
const LONGEST_FIRST_LINE: usize = 1 << 20;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub struct StreamRecord<'w> {
    /// The record's text, or why there is none at this place.
    pub text: Result<&'w str, Diagnostic>,
    pub place: RecordStart,
    /// Whether the record is a line of JSON Lines.
    pub is_line: bool,
}

#[derive(Clone, Copy)]
pub struct RecordStart {
    pub start: LineColumn,
    /// The record's index in a top-level array.
    index: Option<usize>,
}

impl RecordStart {
    pub fn describe(self, file_name: &str) -> String {
        let item = self.index.map(|index| format!("item {index}, on ")).unwrap_or_default();
        format!("{item}line {} of {file_name}", self.start.line)
    }
}

/// What stands at the start of the window.
enum Upcoming {
    /// A line of so many bytes.
    Line(usize),
    /// A record of so many bytes that need not end with its line.
    Value(usize),
    /// A record that has been skipped for its size.
    TooLarge,
    /// A fault in the punctuation of a top-level array.
    BrokenArray(&'static str),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// At the start of the stream, or after a top-level array. Only here does `[` open one.
    Start,
    /// After a line of JSON Lines, where a line that looks whole needs no scan.
    AfterLine,
    AfterValue,
    InArray,
}

#[derive(Default)]
struct OpenArray {
    items: usize,
    /// A missing comma is reported once: after a stray `[`, every line of JSON Lines lacks one.
    has_missed_comma: bool,
    needs_comma: bool,
    follows_comma: bool,
}

pub struct Records<'r> {
    window: Window<'r>,
    limits: Limits,
    /// Whether a record must be an object, so that an array of objects cannot be one.
    wants_objects: bool,
    state: Stage,
    array: OpenArray,
    /// The place of the latest record.
    place: RecordStart,
    /// The latest record, which stays in the window while its text is borrowed.
    latest: Option<Upcoming>,
}

impl<'r> Records<'r> {
    pub fn new(window: Window<'r>, limits: Limits, wants_objects: bool) -> Self {
        let place = RecordStart { start: LineColumn::START, index: None };
        Self {
            window,
            limits,
            wants_objects,
            state: Stage::Start,
            array: OpenArray::default(),
            place,
            latest: None,
        }
    }

    pub fn next(&mut self) -> Result<Option<StreamRecord<'_>>, Stop> {
        match self.latest {
            Some(Upcoming::Line(length)) => self.window.consume_line(length),
            Some(Upcoming::Value(length)) => self.window.consume(length),
            _ => {}
        }
        self.latest = self.find()?;
        let Some(found) = &self.latest else { return Ok(None) };
        let text = match *found {
            Upcoming::Line(length) | Upcoming::Value(length)
                if length <= input::largest_input(self.limits) =>
            {
                input::as_utf8(&self.window.bytes()[..length], self.window.file_name())
                    .map_err(|diagnostic| diagnostic.offset_by(self.place.start))
            }
            Upcoming::BrokenArray(cause) => {
                Err(Diagnostic::input(format!("invalid JSON: {cause}")))
            }
            _ => Err(input::too_large("the record", self.limits)),
        };
        Ok(Some(StreamRecord {
            text,
            place: self.place,
            is_line: matches!(found, Upcoming::Line(_)),
        }))
    }

    /// Has the latest line come again as several records, if it has several. Only a line that does not parse
    /// is looked at so closely.
    pub fn split_latest(&mut self) -> bool {
        let Some(Upcoming::Line(length)) = self.latest else { return false };
        let (line, mut scanner) =
            (&self.window.bytes()[..length], Scanner::new(self.limits.depth()));
        let rest = scanner
            .scan(line)
            .filter(|_| !scanner.is_broken())
            .map(|end| line[end..].trim_ascii_start());
        let has_several =
            line.trim_ascii_start().starts_with(b"{") && matches!(rest, Some([b'{', ..]));
        if has_several {
            (self.latest, self.state) = (None, Stage::AfterValue);
        }
        has_several
    }

    /// The object that begins the window, if another follows it on its line. That line may have no end.
    fn joined_object(&mut self) -> Result<Option<usize>, Stop> {
        if self.window.find(0, find_line_text)?.is_none_or(|at| self.window.bytes()[at] != b'{') {
            return Ok(None);
        }
        let mut scanner = Scanner::new(self.limits.depth());
        let end = self.window.find(0, |piece| scanner.scan(piece))?;
        // An indented object is given at once, without a wait for what follows it.
        let is_on_one_line = |&end: &usize| find_line_end(&self.window.bytes()[..end]).is_none();
        let Some(end) = end.filter(|end| !scanner.is_broken() && is_on_one_line(end)) else {
            return Ok(None);
        };
        Ok(self
            .window
            .find(end, find_line_text)?
            .filter(|&at| self.window.bytes()[at] == b'{')
            .map(|_| end))
    }

    fn find(&mut self) -> Result<Option<Upcoming>, Stop> {
        loop {
            if self.window.bytes().is_empty()
                && !self.window.grow()?
                && self.state != Stage::InArray
            {
                return Ok(None);
            }
            self.place = RecordStart { start: self.window.position(), index: None };
            let found = if self.state == Stage::InArray {
                self.find_in_array()?
            } else {
                self.find_at_top_level()?
            };
            if found.is_some() {
                return Ok(found);
            }
        }
    }

    /// Finds the record on the current line, or consumes some of what comes before a record.
    fn find_at_top_level(&mut self) -> Result<Option<Upcoming>, Stop> {
        if self.state == Stage::Start
            && let Some(bracket) = self.top_level_array()?
        {
            self.window.consume(bracket + 1);
            self.state = Stage::InArray;
            self.array = OpenArray::default();
            return Ok(None);
        }
        if self.state != Stage::AfterLine
            && let Some(end) = self.joined_object()?
        {
            self.state = Stage::AfterValue;
            return Ok(Some(Upcoming::Value(end)));
        }
        let length = match self.window.find(0, find_line_end)? {
            Some(length) => length,
            None if self.window.is_full() => {
                self.window.skip_to(find_line_end)?;
                return Ok(Some(Upcoming::TooLarge));
            }
            None => self.window.bytes().len(),
        };
        let line = &self.window.bytes()[..length];
        // Files that were joined end to end have a byte-order mark where each began.
        if line.starts_with(BYTE_ORDER_MARK) {
            self.window.skip_mark(BYTE_ORDER_MARK.len());
            return Ok(None);
        }
        let found = match line.trim_ascii() {
            [] => {
                self.window.consume_line(length);
                return Ok(None);
            }
            // A comment or a Markdown fence is reported, and does not hide an array below it.
            [b'#' | b'/' | b'`', ..] => return Ok(Some(Upcoming::Line(length))),
            [b'{', .., b'}'] | [b'[', .., b']'] if self.state == Stage::AfterLine => {
                Upcoming::Line(length)
            }
            [b'{' | b'[', ..] => match self.scan_value()? {
                Upcoming::Value(end) if end <= length => Upcoming::Line(length),
                other => other,
            },
            _ => Upcoming::Line(length),
        };
        self.state =
            if matches!(found, Upcoming::Line(_)) { Stage::AfterLine } else { Stage::AfterValue };
        Ok(Some(found))
    }

    /// The offset of the `[` on the current line, if that opens an array of records. An array that
    /// ends on this line and has more after it is the first line of JSON Lines instead.
    fn top_level_array(&mut self) -> Result<Option<usize>, Stop> {
        let first = self.window.find(0, find_line_text)?;
        let Some(bracket) = first.filter(|&at| self.window.bytes()[at] == b'[') else {
            return Ok(None);
        };
        if self.wants_objects
            && self
                .window
                .find(bracket + 1, find_text)?
                .is_some_and(|at| self.window.bytes()[at] == b'{')
        {
            return Ok(Some(bracket));
        }
        let mut seen = 0;
        let line_end = self.window.find(bracket, |piece| {
            seen += piece.len();
            find_line_end(piece).or((seen > LONGEST_FIRST_LINE).then_some(piece.len()))
        })?;
        let Some(line_end) = line_end.filter(|&at| at < LONGEST_FIRST_LINE) else {
            return Ok(Some(bracket));
        };
        let is_line = Scanner::new(usize::MAX).scan(&self.window.bytes()[..line_end]).is_some()
            && self.window.find(line_end, find_text)?.is_some();
        Ok((!is_line).then_some(bracket))
    }

    /// Finds the next item of a top-level array, or consumes one piece of its punctuation.
    fn find_in_array(&mut self) -> Result<Option<Upcoming>, Stop> {
        self.window.skip_to(find_text)?;
        self.place.start = self.window.position();
        let array = &mut self.array;
        let fault = match self.window.bytes().first() {
            None => {
                self.state = Stage::Start;
                Some("the text ends before the array's `]`")
            }
            Some(b']') => {
                self.window.consume(1);
                self.state = Stage::Start;
                array.follows_comma.then_some("trailing comma")
            }
            Some(b',') => {
                self.window.consume(1);
                let was_needed = std::mem::take(&mut array.needs_comma);
                array.follows_comma = true;
                (!was_needed).then_some("expected an item before `,`")
            }
            Some(_) if array.needs_comma && !array.has_missed_comma => {
                array.has_missed_comma = true;
                Some("expected `,` or `]` after the array's previous item")
            }
            Some(_) => {
                self.place.index = Some(array.items);
                array.items += 1;
                array.needs_comma = true;
                array.follows_comma = false;
                return self.scan_value().map(Some);
            }
        };
        Ok(fault.map(Upcoming::BrokenArray))
    }

    /// Finds the end of the value at the start of the window, on whichever line that is.
    fn scan_value(&mut self) -> Result<Upcoming, Stop> {
        let mut scanner = Scanner::new(self.limits.depth());
        match self.window.find(0, |piece| scanner.scan(piece))? {
            Some(end) if !scanner.is_broken() => Ok(Upcoming::Value(end)),
            None if self.window.is_full() => {
                self.window.consume(self.window.bytes().len());
                self.window.skip_to(|piece| scanner.scan(piece))?;
                Ok(Upcoming::TooLarge)
            }
            _ => broken_length(&mut self.window).map(Upcoming::Value),
        }
    }
}
