//! The extra functions, which a host may add to any dialect. They mean the same in each: nothing is
//! coerced, and a wrong argument is a fault.

mod choices;
mod collections;
mod numbers;
#[cfg(feature = "regex")]
mod pattern;
mod strings;
mod timestamp;

use crate::operations::rounding;
use crate::{Arity, Builtin, FastPath, Outcome, Runtime, Value};

/// An extra function. It counts its own arguments, as APL's callers leave that to the function.
macro_rules! extra {
    ($name:literal, $arity:expr, $body:expr) => {
        Builtin::new($name, $arity, |call| {
            $arity.check($name, call.arguments.len())?;
            $body(call)
        })
    };
}

/// An extra function that tests one end of a string.
macro_rules! end_test {
    ($name:literal, $test:expr) => {
        extra!($name, Arity::exactly(2), |call| strings::has_end(call, $test))
            .with_fast_path(Arity::exactly(2), FastPath::TextTest($test))
    };
}

pub(crate) static EXTRAS: &[Builtin] = &[
    end_test!("startsWith", |text, prefix| text.starts_with(prefix)),
    end_test!("endsWith", |text, suffix| text.ends_with(suffix)),
    extra!("indexOf", Arity::exactly(2), strings::index_of),
    extra!("replace", Arity::exactly(3), strings::replace),
    #[cfg(feature = "regex")]
    extra!("matches", Arity::exactly(2), pattern::matches),
    #[cfg(feature = "regex")]
    extra!("capture", Arity::exactly(2), pattern::capture),
    extra!("get", Arity::exactly(3), collections::get),
    extra!("coalesce", Arity::at_least(1), choices::coalesce),
    extra!("choose", Arity::exactly(3), choices::choose),
    extra!("keys", Arity::exactly(1), collections::keys),
    extra!("values", Arity::exactly(1), collections::values),
    extra!("sum", Arity::exactly(1), numbers::sum),
    extra!("unique", Arity::exactly(1), collections::unique),
    extra!("round", Arity::between(1, 2), numbers::round).on_numbers(1, &|x, _| rounding::round(x)),
    extra!("mod", Arity::exactly(2), numbers::modulo).on_numbers(2, &numbers::floored_remainder),
    extra!("timestamp", Arity::exactly(1), timestamp::timestamp),
];

/// What an engine that has the extra functions keeps for them.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Extras {
    #[cfg(feature = "regex")]
    recent_patterns: std::sync::Arc<pattern::Recent>,
}

#[inline]
pub(crate) fn position(name: &str) -> Option<usize> {
    EXTRAS.iter().position(|extra| extra.name == name)
}

/// The extra function called `name`.
pub fn named(name: &str) -> Option<&'static Builtin> {
    position(name).map(|at| &EXTRAS[at])
}

/// Compiles the text of a pattern within the budgets of the runtime, to a value in its arena that
/// the function takes in place of that text.
pub type PatternCompiler =
    for<'a> fn(&mut Runtime<'a>, &'static Builtin, &str) -> Outcome<Value<'a>>;

/// The compiler for the second argument of `function`, if that is a pattern.
pub fn pattern_compiler(function: &Builtin) -> Option<PatternCompiler> {
    match function.name {
        #[cfg(feature = "regex")]
        "matches" | "capture" => Some(pattern::compile_to_keep),
        _ => None,
    }
}
