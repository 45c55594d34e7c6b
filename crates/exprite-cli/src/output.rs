//! Results as JSON or YAML.

use crate::arguments::{Format, Style};
use exprite::{Dimension, Value};
use std::io::{self, Write};

/// Writes one result, and ends its line.
pub fn write(out: &mut impl Write, value: Value<'_>, style: Style) -> io::Result<()> {
    let is_typed_as_string =
        !style.typed && (value.as_color().is_some() || value.as_dimension().is_some());
    let mut printer = Printer { out, style };
    match value.as_str() {
        Some(text) if style.raw => printer.put(text),
        None if style.raw && is_typed_as_string => {
            printer.put(value.to_json().as_str().unwrap_or_default())
        }
        _ if style.format == Format::Yaml => printer.yaml(value, 0),
        _ => printer.json(value, 0),
    }?;
    printer.put("\n")
}

struct Printer<'o, W> {
    out: &'o mut W,
    style: Style,
}

impl<W: Write> Printer<'_, W> {
    fn put(&mut self, text: &str) -> io::Result<()> {
        self.out.write_all(text.as_bytes())
    }

    fn quoted(&mut self, text: &str) -> io::Result<()> {
        Ok(serde_json::to_writer(&mut *self.out, text)?)
    }

    fn new_line(&mut self, depth: usize) -> io::Result<()> {
        if self.style.format == Format::Json {
            Ok(())
        } else {
            write!(self.out, "\n{:1$}", "", (2 * depth).min(u16::MAX.into()))
        }
    }

    fn json(&mut self, value: Value<'_>, depth: usize) -> io::Result<()> {
        if let Some(items) = value.items() {
            self.json_list(items.map(|item| (None, item)), ["[", "]"], depth)
        } else if let Some(entries) = value.entries() {
            self.json_list(entries.map(|(key, field)| (Some(key), field)), ["{", "}"], depth)
        } else {
            self.scalar(value)
        }
    }

    fn json_list<'v>(
        &mut self,
        members: impl Iterator<Item = (Option<&'v str>, Value<'v>)>,
        [open, close]: [&str; 2],
        depth: usize,
    ) -> io::Result<()> {
        self.put(open)?;
        let mut is_empty = true;
        for (key, member) in members {
            self.put(if is_empty { "" } else { "," })?;
            is_empty = false;
            self.new_line(depth + 1)?;
            if let Some(key) = key {
                self.quoted(key)?;
                self.put(if self.style.format == Format::Json { ":" } else { ": " })?;
            }
            self.json(member, depth + 1)?;
        }
        if !is_empty {
            self.new_line(depth)?;
        }
        self.put(close)
    }

    fn scalar(&mut self, value: Value<'_>) -> io::Result<()> {
        if let Some(text) = value.as_str() {
            self.quoted(text)
        } else if let Some(tagged) = self.style.typed.then(|| tagged(value)).flatten() {
            self.put(&tagged)
        } else if let Some(flag) = value.as_bool() {
            self.put(if flag { "true" } else { "false" })
        } else if let Some(integer) = value.as_i64() {
            write!(self.out, "{integer}")
        } else {
            write!(self.out, "{value}")
        }
    }

    /// Writes `value` from the current column, which is `depth` levels in.
    fn yaml(&mut self, value: Value<'_>, depth: usize) -> io::Result<()> {
        if let Some(text) = value.as_str() {
            return self.yaml_string(text);
        }
        if !is_block(value) {
            return self.json(value, depth);
        }
        let items = value.items().into_iter().flatten().map(|item| (None, item));
        let entries = value.entries().into_iter().flatten().map(|(key, field)| (Some(key), field));
        for (position, (key, member)) in items.chain(entries).enumerate() {
            if position > 0 {
                self.new_line(depth)?;
            }
            match key {
                None => self.put("- ")?,
                Some(key) => {
                    self.yaml_key(key, depth)?;
                    if is_block(member) { self.new_line(depth + 1) } else { self.put(" ") }?;
                }
            }
            self.yaml(member, depth + 1)?;
        }
        Ok(())
    }

    fn yaml_key(&mut self, key: &str, depth: usize) -> io::Result<()> {
        // YAML allows a key of 1024 characters, escapes included, before it needs a `?`.
        let is_long = key.len() > 160;
        self.put(if is_long { "? " } else { "" })?;
        self.yaml_string(key)?;
        if is_long {
            self.new_line(depth)?;
        }
        self.put(":")
    }

    fn yaml_string(&mut self, text: &str) -> io::Result<()> {
        if is_plain_yaml(text) {
            return self.put(text);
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
                    write!(self.out, "\\u{:04x}", u32::from(c))?;
                }
                _ => self.put(c.encode_utf8(&mut [0; 4]))?,
            }
        }
        Ok(())
    }
}

fn is_block(value: Value<'_>) -> bool {
    value.items().is_some_and(|items| items.len() > 0)
        || value.entries().is_some_and(|mut e| e.next().is_some())
}

/// Whether `text` without quotes is that string to a reader of YAML 1.1 as well as 1.2.
fn is_plain_yaml(text: &str) -> bool {
    const WORDS: [&str; 9] = ["null", "true", "false", "yes", "no", "on", "off", "y", "n"];
    text.starts_with(|c: char| c.is_alphabetic() || "_/$".contains(c))
        && text.chars().all(|c| c.is_alphanumeric() || " _-./:@+=()$".contains(c))
        && !text.ends_with([' ', ':'])
        && !text.contains(": ")
        && !WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// The `--typed` form of a value that JSON lacks.
fn tagged(value: Value<'_>) -> Option<String> {
    let number = |number: f64| {
        non_finite(number).unwrap_or_else(|| ryu_js::Buffer::new().format(number).to_owned())
    };
    Some(match value.as_dimension() {
        Some(Dimension::Dp(dp)) => format!(r#"{{"$dp":{}}}"#, number(dp)),
        Some(Dimension::Percent(percent)) => format!(r#"{{"$percent":{}}}"#, number(percent)),
        Some(_) => r#"{"$auto":true}"#.to_owned(),
        None if value.as_color().is_some() => format!(r#"{{"$color":{value}}}"#),
        None if value.is_function() => r#"{"$function":true}"#.to_owned(),
        None => non_finite(value.as_f64()?)?,
    })
}

fn non_finite(number: f64) -> Option<String> {
    let name = match number {
        f64::INFINITY => "Infinity",
        f64::NEG_INFINITY => "-Infinity",
        _ if number.is_nan() => "NaN",
        _ => return None,
    };
    Some(format!(r#"{{"$number":"{name}"}}"#))
}
