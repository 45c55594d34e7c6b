//! The template operators that run a body for each item.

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
}

impl Loop {
    fn operator(self) -> &'static str {
        match self {
            Self::Map | Self::MapIndexed => "$map",
            Self::Reduce => "$reduce",
            Self::Find => "$find",
            Self::Sort => "$sort",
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
    /// What `$reduce` has made, or `$find` has found.
    result: Value<'a>,
    collected: ArenaVec<'a, Value<'a>>,
}

impl<'a> Iteration<'a> {
    /// Starts a loop over `subject`. Only `$reduce` has an `initial` value.
    pub fn begin(
        runtime: &mut Runtime<'a>,
        kind: Loop,
        subject: Value<'a>,
        initial: Value<'a>,
    ) -> Outcome<Self> {
        let (items, keys) = match kind {
            Loop::Reduce | Loop::Find | Loop::Sort => (array_for(kind.operator(), subject)?, None),
            Loop::Map | Loop::MapIndexed => mapped_items(runtime, subject)?,
        };
        let collects = !matches!(kind, Loop::Reduce | Loop::Find);
        let collected = runtime.room_for(if collects { items.len() } else { 0 })?;
        Ok(Self { kind, items, keys, next: 0, result: initial, collected })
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
        match self.kind {
            _ if !value.is_present() => {}
            Loop::Reduce => self.result = value,
            Loop::Find if runtime.settings.dialect.is_truthy(value) => {
                self.result = self.items.get(self.next - 1).unwrap_or_default();
                self.next = self.items.len();
            }
            Loop::Find => {}
            _ if self.keys.is_some() && !value.is_object() => {
                return Err(Fault::template("$map", "an object for each key of an object", value));
            }
            _ => self.collected.push(value),
        }
        Ok(())
    }

    /// The round that is running, for a message: "item 2 of `$map`".
    pub fn describe_round(&self) -> Option<String> {
        let position = self.next.checked_sub(1)?;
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
            Loop::Reduce | Loop::Find => Ok(self.result),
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
