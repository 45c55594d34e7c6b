//! Building the selected parts of a JSON text, while the scanner checks all of it.

use super::Selection;
use crate::{Entry, Fault, JSON_KEEPS_ORDER, Key, Outcome, Record, Runtime, Value};
use exprite_scan::{self as scan, Number, Options, RawString, Reader, Token};
use smallvec::SmallVec;
use std::sync::LazyLock;

/// The deepest nesting that `serde_json` reads.
pub const MOST_LEVELS: usize = 127;

/// What becomes of an object's keys.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keys {
    /// They are ordered as in a `serde_json::Map`, and a repeat keeps its last value.
    AsParsed,
    /// They stay in their order, and a repeat of one that is kept is an error.
    AsWritten,
}

/// Why a text was not read.
pub type Refusal = Box<Problem>;

/// What is wrong with a text.
pub enum Problem {
    /// It is not JSON. The scanner does not say why.
    Invalid,
    /// The bracket at this offset opens too many levels.
    TooDeep(usize),
    /// The object that ends at this offset has this key twice.
    RepeatedKey(usize, String),
    /// It met a limit, or the host stopped it.
    Fault(Box<Fault>),
}

impl From<Box<Fault>> for Refusal {
    fn from(fault: Box<Fault>) -> Self {
        Self::new(Problem::Fault(fault))
    }
}

/// Whether the host has turned on `serde_json`'s `arbitrary_precision`, under which a number keeps its
/// digits and can be of any size.
#[inline]
pub fn numbers_hold_digits() -> bool {
    static ANSWER: LazyLock<bool> = LazyLock::new(|| "1e999".parse::<serde_json::Number>().is_ok());
    // A number that has no room for a string needs no test.
    size_of::<serde_json::Number>() >= size_of::<String>() && *ANSWER
}

/// The `selection` of `text`, which may nest `levels` deep. What is built counts against the memory
/// of `runtime`.
pub fn read<'a>(
    text: &'a str,
    selection: &Selection,
    keys: Keys,
    levels: usize,
    runtime: &mut Runtime<'a>,
) -> Result<Value<'a>, Refusal> {
    let onlooker = runtime.sibling(runtime.arena, runtime.left());
    let options = Options {
        depth: levels.min(MOST_LEVELS),
        allows_overflow: numbers_hold_digits(),
        should_stop: &|| onlooker.check_stop().is_err(),
    };
    let reader = &mut Reader::new(text, options);
    let mut builder =
        Builder { reader, keys, runtime, items: SmallVec::new(), entries: SmallVec::new() };
    let first = builder.scan(Reader::token)?;
    let value = builder.value(first, selection)?;
    builder.scan(Reader::finish)?;
    Ok(value)
}

/// An object of `entries`, as a `serde_json::Map` would order and merge them.
#[inline]
pub fn object_as_parsed<'a>(entries: &'a mut [Entry<'a>], selection: &Selection) -> Value<'a> {
    if entries.len() <= 1 {
        return Value::record(Record::of_distinct(entries));
    }
    // Fields that are only read by name show no order.
    if !JSON_KEEPS_ORDER && selection.most_fields().is_none() {
        entries.sort_by(|a, b| a.key.text().bytes().cmp(b.key.text().bytes()));
    }
    Value::record(Record::new(entries))
}

struct Builder<'b, 's, 'a> {
    reader: &'b mut Reader<'a, 's>,
    keys: Keys,
    runtime: &'b mut Runtime<'a>,
    /// What has been read of the open arrays and objects, as text does not say how large one is.
    items: SmallVec<[Value<'a>; 16]>,
    entries: SmallVec<[Entry<'a>; 16]>,
}

impl<'s, 'a> Builder<'_, 's, 'a> {
    #[inline(always)]
    fn scan<T>(
        &mut self,
        step: impl FnOnce(&mut Reader<'a, 's>) -> Result<T, scan::Refusal>,
    ) -> Result<T, Refusal> {
        step(self.reader).map_err(|refusal| self.refusal(refusal))
    }

    #[cold]
    fn refusal(&self, refusal: scan::Refusal) -> Refusal {
        Box::new(match refusal {
            scan::Refusal::Invalid => Problem::Invalid,
            scan::Refusal::TooDeep => Problem::TooDeep(self.reader.too_deep_at().unwrap_or(0)),
            scan::Refusal::Stopped => Problem::Fault(Box::new(Fault::Stopped)),
        })
    }

    /// The value that begins with `token`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn value(&mut self, token: Token<'a>, selection: &Selection) -> Result<Value<'a>, Refusal> {
        Ok(match token {
            Token::Null => Value::NULL,
            Token::Bool(flag) => Value::bool(flag),
            Token::Number(Number::Unsigned(integer)) => integer.into(),
            Token::Number(Number::Negative(integer)) => integer.into(),
            // This is what `serde_json` makes of a number that no double holds.
            Token::Number(Number::Float(number)) if number.is_infinite() => Value::number(f64::NAN),
            Token::Number(Number::Float(number)) => Value::number(number),
            Token::String(raw) => Value::string(self.string(raw)?),
            Token::Array => self.array(selection)?,
            Token::Object => self.object(selection)?,
            Token::End => return Err(Box::new(Problem::Invalid)),
        })
    }

    #[inline(always)]
    fn string(&mut self, raw: RawString<'a>) -> Outcome<&'a str> {
        raw.as_plain().map_or_else(|| self.unescaped(raw), Ok)
    }

    #[inline(never)]
    fn unescaped(&mut self, raw: RawString<'a>) -> Outcome<&'a str> {
        self.runtime.reserve(raw.written_len())?;
        let bump = self.runtime.arena.bump();
        let mut text = bumpalo::collections::String::with_capacity_in(raw.written_len(), bump);
        raw.unescape(|piece| text.push_str(piece));
        Ok(text.into_bump_str())
    }

    fn array(&mut self, selection: &Selection) -> Result<Value<'a>, Refusal> {
        let first = self.items.len();
        for position in 0.. {
            let item = match selection.item(position) {
                _ if position == selection.places() => self.scan(Reader::leave).map(|()| None)?,
                None => self.scan(Reader::skip_item)?.then_some(Value::NULL),
                Some(selection) => match self.scan(Reader::token)? {
                    Token::End => None,
                    token => Some(self.value(token, selection)?),
                },
            };
            let Some(item) = item else { break };
            push(&mut self.items, item, self.runtime)?;
        }
        Ok(Value::array(pop_from(&mut self.items, first, self.runtime)?))
    }

    fn object(&mut self, selection: &Selection) -> Result<Value<'a>, Refusal> {
        let first = self.entries.len();
        while let Some(raw) = self.scan(
            #[inline(always)]
            |reader| reader.key(selection.initials),
        )? {
            let name = match raw.as_plain() {
                Some(name) => name,
                None if is_selected(raw, selection) => self.unescaped(raw)?,
                None => continue,
            };
            if selection.may_have(name)
                && let Some(below) = selection.field(&Key::new(name))
            {
                let token = self.scan(Reader::token)?;
                let entry = Entry::new(name, self.value(token, below)?);
                push(&mut self.entries, entry, self.runtime)?;
            }
        }
        let entries = pop_from(&mut self.entries, first, self.runtime)?;
        if self.keys == Keys::AsParsed {
            return Ok(object_as_parsed(entries, selection));
        }
        let mut keys: SmallVec<[_; 16]> = entries.iter().map(|entry| entry.key).collect();
        keys.sort_unstable();
        match keys.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => {
                Err(Box::new(Problem::RepeatedKey(self.reader.offset(), pair[0].text().into())))
            }
            None => Ok(Value::record(Record::of_distinct(entries))),
        }
    }
}

/// Whether a key that has escapes is selected. One that is not must leave nothing in the arena.
#[inline(never)]
fn is_selected(key: RawString<'_>, selection: &Selection) -> bool {
    let mut name = String::new();
    key.unescape(|piece| name.push_str(piece));
    selection.field(&Key::new(&name)).is_some()
}

/// Adds `item` to `stack`, whose growth counts as memory.
#[inline(always)]
fn push<A: smallvec::Array>(
    stack: &mut SmallVec<A>,
    item: A::Item,
    runtime: &mut Runtime<'_>,
) -> Outcome<()> {
    if stack.len() == stack.capacity() {
        runtime.reserve(size_of_val(&stack[..]))?;
    }
    stack.push(item);
    Ok(())
}

/// Moves the items of `stack` from `first` on to the arena.
#[inline(always)]
fn pop_from<'a, A: smallvec::Array<Item: Copy>>(
    stack: &mut SmallVec<A>,
    first: usize,
    runtime: &mut Runtime<'a>,
) -> Outcome<&'a mut [A::Item]> {
    runtime.reserve(size_of_val(&stack[first..]))?;
    let items = runtime.arena.bump().alloc_slice_copy(&stack[first..]);
    stack.truncate(first);
    Ok(items)
}
