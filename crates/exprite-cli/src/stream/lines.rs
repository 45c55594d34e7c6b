//! What lines and indentation say about a stream, where its brackets cannot be trusted.

use super::window::Window;
use crate::stop::Stop;

pub fn find_line_end(bytes: &[u8]) -> Option<usize> {
    memchr::memchr2(b'\n', b'\r', bytes)
}

/// The first byte that is not white space.
pub fn find_text(bytes: &[u8]) -> Option<usize> {
    bytes.iter().position(|byte| !byte.is_ascii_whitespace())
}

/// The first byte that is not indentation, which is the line's end if the line is blank.
pub fn find_line_text(bytes: &[u8]) -> Option<usize> {
    bytes.iter().position(|byte| !matches!(byte, b' ' | b'\t'))
}

/// The length of the broken record that begins the window.
///
/// The record has its first line, the lines after it that are indented further, and a closing
/// bracket below its opening one. So the objects inside it are never taken for records.
pub fn broken_length(window: &mut Window<'_>) -> Result<usize, Stop> {
    let record_indent = window.position().column - 1 + find_line_text(window.bytes()).unwrap_or(0);
    let first_line_end = line_end_from(window, 0)?;
    let mut end = first_line_end;
    while let Some(text_start) = window.find(end, find_text)? {
        let line_end = line_end_from(window, text_start)?;
        let (before, line) = window.bytes()[..line_end].split_at(text_start);
        let indent = before.iter().rev().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        match line.trim_ascii_end() {
            // A whole object on the very next line is JSON Lines, however it is indented.
            [b'{', .., b'}'] if end == first_line_end => break,
            _ if indent > record_indent => end = line_end,
            [b'}' | b']', ..] if indent == record_indent => return Ok(text_start + 1),
            _ => break,
        }
    }
    // A last comma belongs to the array that the record is in.
    let record = window.bytes()[..end].trim_ascii_end();
    Ok(record.strip_suffix(b",").unwrap_or(record).len())
}

fn line_end_from(window: &mut Window<'_>, from: usize) -> Result<usize, Stop> {
    Ok(window.find(from, find_line_end)?.unwrap_or(window.bytes().len()))
}
