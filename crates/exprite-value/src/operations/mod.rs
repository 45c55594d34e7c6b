//! Every operation that maps values to a value. Folding, the interpreter and the column loops all
//! get their answers from here.

pub(crate) mod dispatch;
pub(crate) mod equality;
pub(crate) mod fast_path;
pub(crate) mod operator;
pub(crate) mod overlay;
pub(crate) mod rounding;
pub(crate) mod types;

use crate::jsone::{self, set, template};
use crate::{
    Arithmetic, BuiltinNumber, Condition, Dialect, Entry, Outcome, Runtime, Value, View, apl,
};

/// An operation whose result depends on its operands alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// `a op b`
    Arithmetic(Arithmetic),
    /// Whether the condition holds for `a` and `b`.
    Compare(Condition),
    /// A pure built-in, of as many arguments as it takes.
    Builtin(BuiltinNumber),
    /// Any other.
    Primitive(Primitive),
}

impl Operation {
    /// Its result for `operands`.
    #[inline]
    pub fn apply<'a>(
        self,
        runtime: &mut Runtime<'a>,
        operands: &[Value<'a>],
    ) -> Outcome<Value<'a>> {
        let operand = |position: usize| operands.get(position).copied().unwrap_or_default();
        match self {
            Self::Arithmetic(op) => runtime.arithmetic(op, operand(0), operand(1)),
            Self::Compare(condition) => {
                runtime.compare(condition, operand(0), operand(1)).map(Value::bool)
            }
            Self::Builtin(number) => number.builtin().call(runtime, operands, None),
            Self::Primitive(primitive) => primitive.apply(runtime, operands),
        }
    }
}

/// An operation that is neither an operator on two numbers nor a function. Its comment gives its
/// operands, then its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// `a, b`: whether they hold the same, which APL's `==` never says of functions
    IsSame,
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
    /// Whether the other operands, as keys, lead anywhere from the first.
    Has,
    /// `items…`: an array of those that are present
    Array,
    /// `value, key, …`: an object of the values that are present
    Object,
    /// `values…, layout`: as `Object`, with the keys of the record `layout`
    Record,
    /// `value, key, …`: an APL map literal
    Map,
    /// `parts…`: the parts as one string, as JSON-e writes them
    Interpolate,
    /// `parts…`: the parts as one string, as APL writes them
    Concatenate,
    /// `parts…`: as `Concatenate`, but a value beside empty strings keeps its type
    JoinBindings,
    /// `a`: `$flatten`, which also splices APL's bound arrays
    Flatten,
    /// `a`: `$flattenDeep`
    FlattenDeep,
    /// `a`: `$merge`
    Merge,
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
    /// `conditions…, their texts`: the position of the one true condition of a `$switch`, or -1
    Switch,
    /// `a`: `a` as another type
    Coerce(apl::Coercion),
}

impl Primitive {
    /// Applies it to as many operands as its comment names.
    pub fn apply<'a>(self, runtime: &mut Runtime<'a>, all: &[Value<'a>]) -> Outcome<Value<'a>> {
        let operand = |position: usize| all.get(position).copied().unwrap_or_default();
        let (a, b) = (operand(0), operand(1));
        let dialect = runtime.settings.dialect;
        match self {
            Self::Not => Ok(Value::bool(!dialect.is_truthy(a))),
            Self::Truth => Ok(Value::bool(dialect.is_truthy(a))),
            Self::Negate | Self::Plus => match dialect {
                Dialect::JsonE => jsone::sign(self == Self::Negate, a),
                Dialect::Apl(_) => Ok(apl::sign(self == Self::Negate, a)),
            },
            Self::IsPresent => Ok(Value::bool(a.is_present())),
            Self::IsSame => runtime.deep_equal(a, b).map(Value::bool),
            Self::Member => runtime.member_named(a, b),
            Self::Index => runtime.index(a, b),
            Self::Slice => jsone::slice(runtime, a, b, operand(2)),
            Self::In => jsone::contains(runtime, b, a).map(Value::bool),
            Self::InSet => set::contains(runtime, b, a).map(Value::bool),
            Self::Has => crate::extras::has_path(runtime, a, all.get(1..).unwrap_or_default())
                .map(Value::bool),
            Self::Array => array(runtime, all),
            Self::Object => object(runtime, all),
            Self::Record => {
                match all.split_last().map(|(layout, values)| (layout.view(), values)) {
                    Some((View::Record(layout), values)) => runtime.fill_record(layout, values),
                    _ => Ok(Value::ABSENT),
                }
            }
            Self::Map => apl::map(runtime, all),
            Self::Interpolate => jsone::interpolate(runtime, all),
            Self::Concatenate => apl::concatenate(runtime, all),
            Self::JoinBindings => apl::join_bindings(runtime, all),
            Self::Flatten => template::flatten(runtime, a),
            Self::FlattenDeep => template::flatten_deep(runtime, a),
            Self::Merge => template::merge(runtime, a),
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
    let present = items.iter().copied().filter(|item| item.is_present());
    Ok(Value::array(runtime.copy_items(items.len(), present)?))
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
