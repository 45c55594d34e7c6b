//! Results as JSON or YAML.

mod json;
mod scalar;
mod style;
mod yaml;

pub use style::{Format, OutputStyle};

use exprite::Value;
use std::io::{self, Write};

/// Writes one result, and ends its line.
pub fn write(out: &mut impl Write, value: Value<'_>, style: OutputStyle) -> io::Result<()> {
    let prints_as_string =
        || !style.typed && (value.as_color().is_some() || value.as_dimension().is_some());
    match value.as_str() {
        Some(text) if style.raw => out.write_all(text.as_bytes()),
        None if style.raw && prints_as_string() => {
            out.write_all(value.to_json().as_str().unwrap_or_default().as_bytes())
        }
        _ if style.format == Format::Yaml => yaml::write(out, value, style, 0),
        _ => json::write(out, value, style, 0),
    }?;
    out.write_all(b"\n")
}

/// Writes the line that begins a document, in the one format that has such a line.
pub fn begin_document(out: &mut impl Write, style: OutputStyle) -> io::Result<()> {
    if style.format == Format::Yaml { out.write_all(b"---\n") } else { Ok(()) }
}
