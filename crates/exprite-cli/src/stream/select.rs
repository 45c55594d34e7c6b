//! Printing the records that `--select` keeps.

use crate::arguments::Options;
use crate::input::json;
use crate::output::{self, Format, OutputStyle};
use crate::stop::Stop;
use exprite::{Context, Dialect, Engine, Limits};
use std::io::{self, Write};

pub struct RecordPrinter<'o> {
    file_name: &'o str,
    style: OutputStyle,
    limits: Limits,
    /// Turns a record into a value, for the styles that cannot print its text.
    holder: Context,
}

impl<'o> RecordPrinter<'o> {
    pub fn new(file_name: &'o str, options: &Options) -> Result<Self, Stop> {
        let limits = options.limits.get();
        let holder = Engine::builder(Dialect::JsonE).limits(limits).build()?.context();
        Ok(Self { file_name, style: options.style, limits, holder })
    }

    /// Prints the valid JSON `text`. A line of JSON Lines comes out as it was written.
    pub fn print(&mut self, out: &mut impl Write, text: &str, is_line: bool) -> Result<(), Stop> {
        let is_raw_string = self.style.raw && text.trim_ascii_start().starts_with('"');
        if self.style.format != Format::Json || is_raw_string {
            return self.print_value(out, text);
        }
        if is_line { out.write_all(text.as_bytes()) } else { write_compact(out, text.as_bytes()) }?;
        Ok(out.write_all(b"\n")?)
    }

    fn print_value(&mut self, out: &mut impl Write, text: &str) -> Result<(), Stop> {
        let record =
            json::parse(text, self.limits).map_err(|error| error.in_text(self.file_name, text))?;
        self.holder.set("record", record)?;
        output::begin_document(out, self.style)?;
        Ok(self
            .holder
            .variables()
            .try_for_each(|(_, value)| output::write(out, value, self.style))?)
    }
}

/// Writes the valid JSON `text` without the white space between its tokens.
fn write_compact(out: &mut impl Write, mut text: &[u8]) -> io::Result<()> {
    while let Some(&first) = text.first() {
        let (token, rest) = text.split_at(if first == b'"' { string_length(text) } else { 1 });
        out.write_all(token)?;
        text = rest.trim_ascii_start();
    }
    Ok(())
}

/// The length of the string that begins `text`, with both of its quotes.
fn string_length(text: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = text.get(at) {
        match byte {
            b'"' => return at + 1,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    text.len()
}
