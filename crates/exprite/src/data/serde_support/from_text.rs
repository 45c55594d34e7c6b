//! Checking all of a JSON text, and building the selected parts of it.

use super::builder::ValueBuilder;
use super::hazards::may_hide_fault;
use super::number;
use crate::error::Error;
use exprite_compiler::Selection;
use exprite_value::{ArenaVec, Class, Entry, Fault, Key, Record, Runtime, Value};
use exprite_vm::{Failure, Location, Span};
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use smallvec::SmallVec;
use std::fmt;

/// The deepest nesting that `serde_json` reads.
const MOST_LEVELS: u8 = 127;

/// The room that a container starts with, as text does not say how large it is.
const USUAL_COUNT: usize = 8;

/// What becomes of an object's keys.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keys {
    /// They are ordered as in a `serde_json::Map`, and a repeat keeps its last value.
    AsParsed,
    /// They stay in their order, and a repeat of one that is kept is an error.
    AsWritten,
}

/// The `selection` of `text`, which may nest `depth` levels deep.
pub(crate) fn select_from_text<'a>(
    text: &'a str,
    selection: &Selection,
    keys: Keys,
    runtime: &Runtime<'a>,
) -> Result<Value<'a>, Error> {
    parse(text, ValueBuilder::new(selection, runtime.arena, runtime.settings.limits().depth), keys)
        .map_err(|error| invalid(text, &error))
}

pub(super) fn parse<'a>(
    text: &'a str,
    builder: ValueBuilder<'_, 'a>,
    keys: Keys,
) -> serde_json::Result<Value<'a>> {
    let most_levels = u8::try_from(builder.levels).unwrap_or(u8::MAX).min(MOST_LEVELS);
    let builder = ValueBuilder { levels: most_levels.into(), ..builder };
    let read = |skips| {
        let mut deserializer = serde_json::Deserializer::from_str(text);
        let value =
            TextReader { builder, keys, skips, most_levels }.deserialize(&mut deserializer)?;
        deserializer.end().map(|()| value)
    };
    if may_hide_fault(text.as_bytes(), builder.levels) {
        return read(false);
    }
    // Skipping words some errors less exactly, so a broken text is read again.
    read(true).or_else(|_| read(false))
}

#[cold]
fn invalid(text: &str, error: &serde_json::Error) -> Error {
    let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let end = lines_before.map(str::len).sum::<usize>() + error.column();
    let start = if error.is_eof() { text.len() } else { end.saturating_sub(1) };
    let start = (0..=start).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let end = start + text[start..].chars().next().map_or(0, char::len_utf8);
    let span = u32::try_from(end).ok().map(|end| Span { start: start as u32, end });
    let location = Location { text: span.map(|span| (text.into(), span)), ..Location::default() };
    let fault = Fault::stated(Class::Input, format!("invalid JSON: {error}"));
    Error::of(Failure::located(fault, location))
}

/// Reads one value of the text.
#[derive(Clone, Copy)]
struct TextReader<'s, 'a> {
    builder: ValueBuilder<'s, 'a>,
    keys: Keys,
    /// Whether what is left out may be skipped, rather than read and dropped.
    skips: bool,
    /// How deep the whole text may nest.
    most_levels: u8,
}

impl<'s, 'a> TextReader<'s, 'a> {
    #[inline]
    fn inside<E: de::Error>(self) -> Result<Self, E> {
        let too_deep =
            || E::custom(format_args!("it nests deeper than {} levels", self.most_levels));
        Ok(self.with(self.builder.inside().ok_or_else(too_deep)?))
    }

    #[inline]
    fn with(self, builder: ValueBuilder<'s, 'a>) -> Self {
        Self { builder, ..self }
    }

    #[inline]
    fn object<E: de::Error>(self, entries: ArenaVec<'a, Entry<'a>>) -> Result<Value<'a>, E> {
        if self.keys == Keys::AsParsed {
            return Ok(self.builder.object(entries));
        }
        let mut keys: SmallVec<[_; 16]> = entries.iter().map(|entry| entry.key).collect();
        keys.sort_unstable();
        match keys.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(E::custom(format_args!("duplicate key {:?}", pair[0].text()))),
            None => Ok(Value::record(Record::of_distinct(entries.into_bump_slice_mut()))),
        }
    }
}

impl<'a> DeserializeSeed<'a> for TextReader<'_, 'a> {
    type Value = Value<'a>;

    #[inline]
    fn deserialize<D: Deserializer<'a>>(self, deserializer: D) -> Result<Value<'a>, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! visit_scalars {
    ($($method:ident($from:ty) => $convert:expr),*) => {$(
        #[inline]
        fn $method<E>(self, scalar: $from) -> Result<Value<'a>, E> {
            Ok($convert(scalar))
        }
    )*};
}

impl<'a> Visitor<'a> for TextReader<'_, 'a> {
    type Value = Value<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    visit_scalars!(
        visit_bool(bool) => Value::bool,
        visit_i64(i64) => Value::from,
        visit_u64(u64) => Value::from,
        visit_f64(f64) => Value::number,
        visit_borrowed_str(&'a str) => Value::string
    );

    fn visit_str<E>(self, unescaped: &str) -> Result<Value<'a>, E> {
        Ok(Value::string(self.builder.copy(unescaped)))
    }

    fn visit_unit<E>(self) -> Result<Value<'a>, E> {
        Ok(Value::NULL)
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut sequence: A) -> Result<Value<'a>, A::Error> {
        let inside = self.inside()?;
        let mut items = inside.builder.items(USUAL_COUNT);
        for position in 0.. {
            let item = match inside.builder.item(position) {
                Some(builder) => sequence.next_element_seed(inside.with(builder))?,
                None => sequence.next_element_seed(LeftOut(inside))?.map(|()| Value::NULL),
            };
            let Some(item) = item else { break };
            if position < inside.builder.selection.places() {
                items.push(item);
            }
        }
        Ok(Value::array(items.into_bump_slice()))
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Value<'a>, A::Error> {
        let mut next = map.next_key_seed(KeyText(self.builder))?;
        if next.is_some_and(number::is_marker) {
            return number::of_digits(&map.next_value::<String>()?).map_err(de::Error::custom);
        }
        let inside = self.inside()?;
        let ValueBuilder { selection, .. } = inside.builder;
        let mut entries = inside.builder.entries(USUAL_COUNT);
        while let Some(name) = next {
            let key = selection.may_have(name).then(|| Key::new(name));
            match key.and_then(|key| inside.builder.field(&key)) {
                Some(builder) => {
                    entries.push(Entry::new(name, map.next_value_seed(inside.with(builder))?));
                }
                None => map.next_value_seed(LeftOut(inside))?,
            }
            next = map.next_key_seed(KeyText(self.builder))?;
        }
        inside.object(entries)
    }
}

/// Checks a value that is not kept.
struct LeftOut<'s, 'a>(TextReader<'s, 'a>);

impl<'a> DeserializeSeed<'a> for LeftOut<'_, 'a> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'a>>(self, deserializer: D) -> Result<(), D::Error> {
        let Self(reader) = self;
        if reader.skips {
            return deserializer.deserialize_ignored_any(IgnoredAny).map(drop);
        }
        reader.with(reader.builder.with(Selection::shell())).deserialize(deserializer).map(drop)
    }
}

/// Reads a key, which is borrowed unless it has escapes.
struct KeyText<'s, 'a>(ValueBuilder<'s, 'a>);

impl<'a> DeserializeSeed<'a> for KeyText<'_, 'a> {
    type Value = &'a str;

    #[inline]
    fn deserialize<D: Deserializer<'a>>(self, deserializer: D) -> Result<&'a str, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl<'a> Visitor<'a> for KeyText<'_, 'a> {
    type Value = &'a str;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    #[inline]
    fn visit_borrowed_str<E>(self, key: &'a str) -> Result<&'a str, E> {
        Ok(key)
    }

    fn visit_str<E>(self, unescaped: &str) -> Result<&'a str, E> {
        Ok(self.0.copy(unescaped))
    }
}
