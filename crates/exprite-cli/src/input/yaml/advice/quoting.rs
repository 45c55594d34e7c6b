//! Advice for YAML that lacks quotes.
//!
//! Expressions are full of YAML's own punctuation, and the parser's message seldom says so. Rather
//! than list the ways to go wrong, this module quotes each likely string near the error in turn,
//! and advises the first that gets the parser past it.

use super::is_valid_past;
use exprite::Limits;
use std::ops::Range;

/// Each trial parses the file again, so these keep the advice quick.
const LONGEST_LINE: usize = 2000;
const MOST_TRIALS: usize = 24;

/// How to mend the error at `offset` of `text` with quotes, if they mend it.
pub fn advise(text: &str, offset: usize, limits: Limits) -> Option<String> {
    let line_start = text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    let line_end = text[offset..].find(['\n', '\r']).map_or(text.len(), |length| offset + length);
    if line_end - line_start > LONGEST_LINE {
        return None;
    }
    let starts = (line_start..=offset).rev().filter(|&at| text.is_char_boundary(at));
    let mut candidates =
        starts.flat_map(|start| strings_at(text, line_start..line_end, start)).take(MOST_TRIALS);
    candidates.find_map(|candidate| {
        let quoted = quote(&text[candidate.clone()]);
        let trial = [&text[..candidate.start], &quoted, &text[candidate.end..]].concat();
        let growth = trial.len() - text.len();
        let is_mended = is_valid_past(&trial, offset.max(candidate.end + 1) + growth, limits);
        is_mended.then(|| format!("if this is one string, quote it: {quoted}"))
    })
}

/// The strings that the author may have meant to begin at `start`, shortest first.
fn strings_at(text: &str, line: Range<usize>, start: usize) -> Vec<Range<usize>> {
    let before = &text[line.start..start];
    let rest = &text[start..line.end];
    let rest = rest.split_once(" #").map_or(rest, |(code, _comment)| code);
    let begins_line = before.trim().is_empty();
    let follows_colon_or_dash = before.ends_with(' ') && before.trim_end().ends_with([':', '-']);
    let splits_placeholder = before.ends_with("${")
        || before.ends_with("{{")
        || before.ends_with('{') && rest.starts_with('{');
    let follows_bracket_or_comma =
        before.trim_end().ends_with(['[', '{', ',']) && !splits_placeholder;
    if rest.starts_with(char::is_whitespace)
        || !(begins_line || follows_colon_or_dash || follows_bracket_or_comma)
    {
        return Vec::new();
    }
    let mut lengths = vec![flow_scalar_length(rest)];
    let is_in_brackets = before.matches(['[', '{']).count() > before.matches([']', '}']).count();
    if follows_colon_or_dash && !is_in_brackets {
        lengths.push(rest.len());
    }
    lengths.dedup();
    let strings = lengths.into_iter().map(|length| start..start + rest[..length].trim_end().len());
    strings.filter(|string| !string.is_empty()).collect()
}

/// The length of `text` up to the comma, colon or closing bracket that is outside its own brackets.
fn flow_scalar_length(text: &str) -> usize {
    let mut depth = 0_usize;
    for (at, character) in text.char_indices() {
        let ends_key =
            character == ':' && text[at + 1..].chars().next().is_none_or(char::is_whitespace);
        match character {
            '(' | '[' | '{' => depth += 1,
            ',' | ']' | '}' if depth == 0 => return at,
            ':' if depth == 0 && ends_key => return at,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    text.len()
}

/// `text` in whichever quotes need the fewest escapes.
fn quote(text: &str) -> String {
    if text.contains(['"', '\\']) {
        format!("'{}'", text.replace('\'', "''"))
    } else {
        format!("\"{text}\"")
    }
}
