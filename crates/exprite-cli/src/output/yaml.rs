//! YAML that readers of versions 1.1 and 1.2 take for the same value.

use super::json::{self, new_line};
use super::style::OutputStyle;
use exprite::Value;
use std::io::{self, Write};

/// Writes `value` from the current column, which is `depth` levels in.
pub fn write(
    out: &mut impl Write,
    value: Value<'_>,
    style: OutputStyle,
    depth: usize,
) -> io::Result<()> {
    if let Some(text) = value.as_str() {
        return write_string(out, text);
    }
    if !is_block(value) {
        return json::write(out, value, style, depth);
    }
    let items = value.items().into_iter().flatten().map(|item| (None, item));
    let entries = value.entries().into_iter().flatten().map(|(key, field)| (Some(key), field));
    for (index, (key, member)) in items.chain(entries).enumerate() {
        if index > 0 {
            new_line(out, depth)?;
        }
        match key {
            None => out.write_all(b"- ")?,
            Some(key) => {
                write_key(out, key, depth)?;
                if is_block(member) { new_line(out, depth + 1) } else { out.write_all(b" ") }?;
            }
        }
        write(out, member, style, depth + 1)?;
    }
    Ok(())
}

fn write_key(out: &mut impl Write, key: &str, depth: usize) -> io::Result<()> {
    // YAML allows a key of 1024 characters, escapes included, before it needs a `?`.
    if key.len() > 160 {
        out.write_all(b"? ")?;
        write_string(out, key)?;
        new_line(out, depth)?;
    } else {
        write_string(out, key)?;
    }
    out.write_all(b":")
}

fn write_string(out: &mut impl Write, text: &str) -> io::Result<()> {
    if is_plain(text) {
        return out.write_all(text.as_bytes());
    }
    // A JSON string is a YAML one, but YAML forbids or folds a few more characters.
    for c in serde_json::to_string(text)?.chars() {
        match c {
            '\u{7f}'..='\u{9f}'
            | '\u{2028}'
            | '\u{2029}'
            | '\u{feff}'
            | '\u{fffe}'
            | '\u{ffff}' => {
                write!(out, "\\u{:04x}", u32::from(c))?;
            }
            _ => out.write_all(c.encode_utf8(&mut [0; 4]).as_bytes())?,
        }
    }
    Ok(())
}

/// Whether `value` is an array or an object that has members.
fn is_block(value: Value<'_>) -> bool {
    value.items().is_some_and(|items| items.len() > 0)
        || value.entries().is_some_and(|mut entries| entries.next().is_some())
}

/// Whether `text` without quotes is that string to a reader of YAML 1.1 as well as 1.2.
fn is_plain(text: &str) -> bool {
    const WORDS: [&str; 9] = ["null", "true", "false", "yes", "no", "on", "off", "y", "n"];
    text.starts_with(|c: char| c.is_alphabetic() || "_/$".contains(c))
        && text.chars().all(|c| c.is_alphanumeric() || " _-./:@+=()$".contains(c))
        && !text.ends_with([' ', ':'])
        && !text.contains(": ")
        && !WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
}
