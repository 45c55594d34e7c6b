//! The operations that need no instruction of their own: each maps some values to a value.

use crate::jsone::{self, set, template};
use crate::{Dialect, Entry, Key, Outcome, Runtime, Value, apl};

/// A pure operation. Its comment gives its operands, then its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    /// `a`: `!a`
    Not,
    /// `a`: `!!a`
    Truth,
    /// `a`: `-a`
    Negate,
    /// `a`: `+a`
    Plus,
    /// `a`: whether it is present
    IsPresent,
    /// `a, name`: `a.name`
    Member,
    /// `a, i`: `a[i]`
    Index,
    /// `a, from, to`: `a[from:to]`
    Slice,
    /// `a, b`: `a in b`
    In,
    /// `a, set`: `a in` the list that [`set::of`] made `set` from
    InSet,
    /// `items…`: an array of those that are present
    Array,
    /// `value, key, …`: an object of the values that are present
    Object,
    /// `value, key, …`: an APL map literal
    Map,
    /// `parts…`: the parts, interpolated
    Text,
    /// `parts…`: as `Text`, but a value beside empty strings keeps its type
    Merge,
    /// `a`: `$flatten`, which also splices APL's bound arrays
    Flatten,
    /// `a`: `$flattenDeep`
    FlattenDeep,
    /// `a`: `$merge`
    MergeObjects,
    /// `a`: `$mergeDeep`
    MergeDeep,
    /// `a`: `$reverse`
    Reverse,
    /// `a`: `$sort` without `by`
    Sort,
    /// `a`: `$json`
    Json,
    /// `offset, from`: `$fromNow`
    FromNow,
    /// `a`: the variables of a `$let`, checked
    Bindings,
    /// `conditions…`: the position of the one true condition of a `$switch`, or -1
    Switch,
    /// `a`: `a` as another type
    Coerce(apl::Coercion),
}

impl Primitive {
    /// Applies it to as many operands as its comment names.
    #[inline]
    pub fn apply<'a>(self, runtime: &mut Runtime<'a>, all: &[Value<'a>]) -> Outcome<Value<'a>> {
        let operand = |position: usize| all.get(position).copied().unwrap_or_default();
        let (a, b) = (operand(0), operand(1));
        let dialect = runtime.settings.dialect;
        match self {
            Self::Not => Ok(Value::Bool(!dialect.is_truthy(a))),
            Self::Truth => Ok(Value::Bool(dialect.is_truthy(a))),
            Self::Negate | Self::Plus => match dialect {
                Dialect::JsonE => jsone::sign(self == Self::Negate, a),
                Dialect::Apl(_) => Ok(apl::sign(self == Self::Negate, a)),
            },
            Self::IsPresent => Ok(Value::Bool(a.is_present())),
            Self::Member => runtime.member(a, &Key::new(b.as_str().unwrap_or_default())),
            Self::Index => runtime.index(a, b),
            Self::Slice => jsone::slice(runtime, a, b, operand(2)),
            Self::In => jsone::contains(runtime, b, a).map(Value::Bool),
            Self::InSet => {
                runtime.scan(a.as_str().map_or(0, str::len))?;
                Ok(Value::Bool(set::contains(b, a)))
            }
            Self::Array => array(runtime, all),
            Self::Object => object(runtime, all),
            Self::Map => apl::map(runtime, all),
            Self::Text => match dialect {
                Dialect::JsonE => jsone::interpolate(runtime, all),
                Dialect::Apl(_) => apl::concatenate(runtime, all),
            },
            Self::Merge => apl::merge(runtime, all),
            Self::Flatten => template::flatten(runtime, a),
            Self::FlattenDeep => template::flatten_deep(runtime, a),
            Self::MergeObjects => template::merge(runtime, a),
            Self::MergeDeep => template::merge_deep(runtime, a),
            Self::Reverse => template::reverse(runtime, a),
            Self::Sort => template::sort(runtime, a),
            Self::Json => jsone::stringify(runtime, a),
            Self::FromNow => template::from_now(runtime, a, b),
            Self::Bindings => template::bindings(runtime, a),
            Self::Switch => template::switch(all),
            Self::Coerce(to) => apl::coerce(runtime, to, a.or_null()),
        }
    }
}

fn array<'a>(runtime: &mut Runtime<'a>, items: &[Value<'a>]) -> Outcome<Value<'a>> {
    let mut array = runtime.room_for(items.len())?;
    array.extend(items.iter().copied().filter(|item| item.is_present()));
    Ok(Value::Array(array.into_bump_slice()))
}

fn object<'a>(runtime: &mut Runtime<'a>, operands: &[Value<'a>]) -> Outcome<Value<'a>> {
    let mut entries = runtime.entries(operands.len() / 2)?;
    for &[value, key] in operands.as_chunks().0 {
        if value.is_present() {
            entries.push(Entry::new(key.as_str().unwrap_or_default(), value));
        }
    }
    runtime.record(entries)
}
