//! Printing the records that `--select` keeps.

use crate::arguments::Options;
use crate::input::json;
use crate::output::{self, Format, OutputStyle};
use crate::stop::Stop;
use exprite::{Context, Dialect, Engine, Event, Limits, Program};
use std::io::{self, Write};

pub struct RecordPrinter {
    style: OutputStyle,
    limits: Limits,
    /// Turns a record into a value, for the styles that cannot print its text.
    reader: Program,
    context: Context,
}

impl RecordPrinter {
    pub fn new(options: &Options) -> Result<Self, Stop> {
        let limits = options.limits.get();
        // The limits on work and memory are for the program, and the size of a record has been checked.
        let roomy =
            limits.max_work(usize::MAX).max_memory(limits.memory().max(Limits::default().memory()));
        let engine = Engine::builder(Dialect::JsonE).limits(roomy).build()?;
        Ok(Self {
            style: options.style,
            limits,
            reader: engine.compile("record")?,
            context: engine.context(),
        })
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
        let Self { style, limits, reader, context } = self;
        let mut print = |event: Event<'_>| {
            let record = reader.run_event(context, event.named("record"))?;
            Ok(output::begin_document(out, *style)
                .and_then(|()| output::write(out, record, *style)))
        };
        // A record that the program could read may still be too deep for the scanner, or repeat a key.
        let printed: Result<_, exprite::Error> =
            print(Event::record(text)).or_else(|_| match json::parse(text, *limits) {
                Ok(record) => print(record.into()),
                Err(_) => print(Event::text(text)),
            });
        Ok(printed??)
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
