//! The template operators and the extra functions that run a body for each item.

use super::template::{self, array_for};
use crate::{Array, Class, Entry, Fault, Outcome, Runtime, Value};
use bumpalo::collections::Vec as ArenaVec;

/// A kind of loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loop {
    /// `$map` with `each(x)`, which sees an object's entries as `{key, val}`.
    Map,
    /// `$map` with `each(x, i)`.
    MapIndexed,
    /// `$reduce`
    Reduce,
    /// `$find`
    Find,
    /// `$sort` with `by(x)`.
    Sort,
    /// `any`
    Any,
    /// `all`
    All,
    /// `count`
    Count,
    /// `filter`
    Filter,
    /// `map`
    Each,
    /// One round, for a call of a variable that hides one of those five. Its value is the body's.
    Once,
}

impl Loop {
    /// The loop of the extra function `name`.
    pub fn of_function(name: &str) -> Option<Self> {
        [Self::Any, Self::All, Self::Count, Self::Filter, Self::Each]
            .into_iter()
            .find(|kind| kind.operator() == name)
    }

    /// Whether its value is made of something from each round.
    pub fn collects(self) -> bool {
        matches!(self, Self::Map | Self::MapIndexed | Self::Sort | Self::Filter | Self::Each)
    }

    fn operator(self) -> &'static str {
        match self {
            Self::Map | Self::MapIndexed => "$map",
            Self::Reduce => "$reduce",
            Self::Find => "$find",
            Self::Sort => "$sort",
            Self::Any => "any",
            Self::All => "all",
            Self::Count => "count",
            Self::Filter => "filter",
            Self::Each => "map",
            Self::Once => "the call",
        }
    }
}

/// A loop in progress.
pub struct Iteration<'a> {
    kind: Loop,
    items: Array<'a>,
    /// For `$map` over an object, the key of each item.
    keys: Option<&'a [&'a str]>,
    next: usize,
    /// The value so far of a loop that collects nothing.
    result: Value<'a>,
    collected: ArenaVec<'a, Value<'a>>,
}

impl<'a> Iteration<'a> {
    /// Starts a loop over `subject`. `$reduce` has an `initial` value. An extra function has one
    /// only where a variable hides it, and then runs its body [once](Loop::Once) with that as the item.
    pub fn begin(
        runtime: &mut Runtime<'a>,
        kind: Loop,
        subject: Value<'a>,
        initial: Value<'a>,
    ) -> Outcome<Self> {
        let mut kind = kind;
        let (items, keys) = match kind {
            Loop::Reduce | Loop::Find | Loop::Sort => (array_for(kind.operator(), subject)?, None),
            Loop::Map | Loop::MapIndexed => mapped_items(runtime, subject)?,
            _ if initial.is_present() => {
                kind = Loop::Once;
                (Array::Built(runtime.copy_items(1, [initial].into_iter())?), None)
            }
            _ => (
                subject
                    .as_array()
                    .ok_or_else(|| Fault::argument(kind.operator(), 0, "an array", subject))?,
                None,
            ),
        };
        let result = match kind {
            Loop::Any | Loop::All => Value::bool(kind == Loop::All),
            Loop::Count => Value::number(0.0),
            _ => initial,
        };
        let collected = runtime.room_for(if kind.collects() { items.len() } else { 0 })?;
        Ok(Self { kind, items, keys, next: 0, result, collected })
    }

    /// The variables of the next round: the item, its index or key, and the accumulator.
    #[inline]
    pub fn advance(&mut self, runtime: &mut Runtime<'a>) -> Outcome<Option<[Value<'a>; 3]>> {
        let Some(mut item) = self.items.get(self.next) else { return Ok(None) };
        let index = self.keys.map_or(self.next.into(), |keys| Value::string(keys[self.next]));
        if self.keys.is_some() && self.kind == Loop::Map {
            let mut pair = runtime.entries(2)?;
            pair.extend([Entry::new("key", index), Entry::new("val", item)]);
            item = runtime.record(pair)?;
        }
        self.next += 1;
        Ok(Some([item, index, self.result]))
    }

    /// Takes what the body made of the last round.
    #[inline]
    pub fn collect(&mut self, runtime: &Runtime<'a>, value: Value<'a>) -> Outcome<()> {
        let is_true = || runtime.settings.dialect.is_truthy(value);
        match self.kind {
            _ if !value.is_present() => {}
            Loop::Reduce | Loop::Once => self.result = value,
            Loop::Any | Loop::All if is_true() == (self.kind == Loop::Any) => {
                self.result = Value::bool(self.kind == Loop::Any);
                self.next = self.items.len();
            }
            Loop::Count if is_true() => {
                self.result = Value::number(self.result.known_double() + 1.0)
            }
            Loop::Filter if is_true() => self.collected.extend(self.items.get(self.next - 1)),
            Loop::Find if is_true() => {
                self.result = self.items.get(self.next - 1).unwrap_or_default();
                self.next = self.items.len();
            }
            Loop::Find | Loop::Any | Loop::All | Loop::Count | Loop::Filter => {}
            _ if self.keys.is_some() && !value.is_object() => {
                return Err(Fault::template("$map", "an object for each key of an object", value));
            }
            _ => self.collected.push(value),
        }
        Ok(())
    }

    /// The round that is running, for a message: "item 2 of `$map`".
    pub fn describe_round(&self) -> Option<String> {
        let position = self.next.checked_sub(1).filter(|_| self.kind != Loop::Once)?;
        let operator = self.kind.operator();
        Some(match self.keys {
            Some(keys) => format!("the key {:?} of `{operator}`", Value::string(keys[position])),
            None => format!("item {position} of `{operator}`"),
        })
    }

    /// `fault`, with the round that each of `loops` has reached.
    #[inline]
    pub fn within(loops: &[Self], fault: Box<Fault>) -> Box<Fault> {
        if loops.is_empty() || fault.class() == Class::Limit {
            fault
        } else {
            Self::in_rounds(loops, fault)
        }
    }

    #[cold]
    fn in_rounds(loops: &[Self], fault: Box<Fault>) -> Box<Fault> {
        let rounds: Vec<_> = loops.iter().rev().filter_map(Self::describe_round).collect();
        if rounds.is_empty() { fault } else { Box::new(Fault::InLoop(rounds.join(", in "), fault)) }
    }

    /// The value of the whole loop.
    pub fn end(self, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        let collected = self.collected.into_bump_slice();
        match self.kind {
            kind if !kind.collects() => Ok(self.result),
            Loop::Sort => template::sort_by(runtime, self.items, Array::Built(collected)),
            _ if self.keys.is_some() => template::merge(runtime, Value::array(collected)),
            _ => Ok(Value::array(collected)),
        }
    }
}

fn mapped_items<'a>(
    runtime: &mut Runtime<'a>,
    subject: Value<'a>,
) -> Outcome<(Array<'a>, Option<&'a [&'a str]>)> {
    if let Some(array) = subject.as_array() {
        return Ok((array, None));
    }
    let object = runtime.whole_object(subject)?;
    let object = object.ok_or_else(|| Fault::template("$map", "an array or an object", subject))?;
    let (mut keys, mut values) = (runtime.room_for(object.len())?, runtime.room_for(object.len())?);
    for (key, value) in object.iter() {
        keys.push(key);
        values.push(value);
    }
    Ok((Array::Built(values.into_bump_slice()), Some(keys.into_bump_slice())))
}
