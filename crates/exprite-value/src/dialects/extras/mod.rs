//! The extra functions, which a host may add to any dialect. They mean the same in each: nothing is
//! coerced, and a wrong argument is a fault.

mod choices;
mod collections;
mod dates;
mod encodings;
mod network;
mod numbers;
#[cfg(feature = "regex")]
mod pattern;
mod prepared;
mod strings;
mod versions;

pub(crate) use collections::has_path;
pub use network::Network;
pub use prepared::Preparer;

use crate::jsone::builtins::unfit;
use crate::operations::rounding;
use crate::{Arity, Builtin, FastPath};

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

/// An extra function that the compiler turns into a loop. Only a call that has no name for its item gets here.
macro_rules! over_items {
    ($name:literal) => {
        extra!($name, Arity::exactly(3), |call| Err(unfit(
            call,
            1,
            "written as a name for the item"
        )))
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
    extra!("timestamp", Arity::exactly(1), dates::timestamp),
    over_items!("any"),
    over_items!("all"),
    over_items!("count"),
    over_items!("filter"),
    over_items!("map"),
    extra!("has", Arity::exactly(1), |call| Err(unfit(
        call,
        0,
        "written as a path, such as `a.b[0]`"
    ))),
    extra!("inCidr", Arity::exactly(2), network::in_cidr),
    extra!("compareVersions", Arity::exactly(2), versions::compare),
    extra!("decodeBase64", Arity::exactly(1), encodings::decode_base64),
    extra!("decodeUrl", Arity::exactly(1), encodings::decode_url),
    extra!("parseJson", Arity::exactly(1), encodings::parse_json),
    extra!("datePart", Arity::between(2, 3), dates::date_part),
    extra!("hash", Arity::exactly(1), encodings::hash),
    extra!("toNumber", Arity::exactly(2), numbers::to_number).on_numbers(2, &|x, _| x),
    extra!("fixed", Arity::exactly(2), numbers::fixed),
    extra!("log", Arity::exactly(1), numbers::log).on_numbers(1, &|x: f64, _| x.ln()),
    extra!("exp", Arity::exactly(1), numbers::exp).on_numbers(1, &|x: f64, _| x.exp()),
];

/// What an engine that has the extra functions keeps for them.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Extras {
    #[cfg(feature = "regex")]
    patterns: std::sync::Arc<pattern::Cache>,
}

#[inline]
pub(crate) fn position(name: &str) -> Option<usize> {
    EXTRAS.iter().position(|extra| extra.name == name)
}

/// The extra function called `name`.
pub fn named(name: &str) -> Option<&'static Builtin> {
    position(name).map(|at| &EXTRAS[at])
}

/// How to prepare a constant that is the argument at `position` of `function`, if that is worth doing.
pub fn preparer(function: &Builtin, position: usize) -> Option<Preparer> {
    match (function.name, position) {
        #[cfg(feature = "regex")]
        ("matches" | "capture", 1) => Some(pattern::prepare),
        ("inCidr", 1) => Some(prepared::prepare::<Network>),
        ("compareVersions", 0 | 1) => Some(prepared::prepare::<versions::Version>),
        ("datePart", 2) => Some(prepared::prepare::<dates::Zone>),
        _ => None,
    }
}

/// What a text must contain for a prepared `pattern` to match it: for each list, one of its strings,
/// with ASCII letters in either case.
pub fn required_literals(#[allow(unused_variables)] pattern: crate::Value<'_>) -> &[Vec<Box<str>>] {
    #[cfg(feature = "regex")]
    if let Some(pattern) = pattern::prepared(pattern) {
        return &pattern.required_literals;
    }
    &[]
}
