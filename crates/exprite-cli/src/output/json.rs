//! Arrays and objects as JSON.

use super::scalar;
use super::style::{Format, OutputStyle};
use exprite::Value;
use std::io::{self, Write};

/// Writes `value` from the current column, which is `depth` levels in.
pub fn write(
    out: &mut impl Write,
    value: Value<'_>,
    style: OutputStyle,
    depth: usize,
) -> io::Result<()> {
    if let Some(items) = value.items() {
        write_members(out, items.map(|item| (None, item)), *b"[]", style, depth)
    } else if let Some(entries) = value.entries() {
        write_members(out, entries.map(|(key, field)| (Some(key), field)), *b"{}", style, depth)
    } else {
        scalar::write(out, value, style)
    }
}

fn write_members<'v>(
    out: &mut impl Write,
    members: impl Iterator<Item = (Option<&'v str>, Value<'v>)>,
    [open, close]: [u8; 2],
    style: OutputStyle,
    depth: usize,
) -> io::Result<()> {
    let is_indented = style.format != Format::Json;
    let mut is_empty = true;
    out.write_all(&[open])?;
    for (key, member) in members {
        if !is_empty {
            out.write_all(b",")?;
        }
        is_empty = false;
        if is_indented {
            new_line(out, depth + 1)?;
        }
        if let Some(key) = key {
            scalar::write_string(out, key)?;
            if is_indented { out.write_all(b": ") } else { out.write_all(b":") }?;
        }
        write(out, member, style, depth + 1)?;
    }
    if is_indented && !is_empty {
        new_line(out, depth)?;
    }
    out.write_all(&[close])
}

/// Begins a line that is `depth` levels in.
pub fn new_line(out: &mut impl Write, depth: usize) -> io::Result<()> {
    out.write_all(b"\n")?;
    (0..depth).try_for_each(|_| out.write_all(b"  "))
}
