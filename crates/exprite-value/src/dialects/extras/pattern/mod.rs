//! `matches` and `capture`, on the engine of the regex crate, which takes linear time.

mod alphabet;
mod cache;
mod compiled;
mod cost;
mod literals;
mod metered;

pub(super) use cache::Cache;

use crate::functions::Call;
use crate::jsone::builtins::string;
use crate::{BadArgument, Builtin, Fault, Limit, Outcome, Runtime, Value, View};
use compiled::{Pattern, Refusal};
use std::any::Any;
use std::sync::Arc;

pub(super) fn matches<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let text = string(call, 0)?.str;
    with_pattern(call, |runtime, pattern| pattern.is_match(runtime, text).map(Value::bool))
}

pub(super) fn capture<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let text = string(call, 0)?;
    with_pattern(call, |runtime, pattern| pattern.groups(runtime, text))
}

/// Calls `search` with the second argument, which is compiled now unless it was a constant.
fn with_pattern<'a>(
    call: &mut Call<'_, 'a>,
    search: impl FnOnce(&mut Runtime<'a>, &Pattern) -> Outcome<Value<'a>>,
) -> Outcome<Value<'a>> {
    if let Some(pattern) = prepared(call.arguments[1]) {
        return search(call.runtime, pattern);
    }
    let source = string(call, 1)?.str;
    let pattern = compile(call.runtime, call.builtin, source)?;
    search(call.runtime, &pattern)
}

/// The pattern `source` of a call of `function`. One that the engine remembers is charged like a new
/// one, so that a run's outcome never depends on earlier runs.
fn compile(runtime: &mut Runtime<'_>, function: &Builtin, source: &str) -> Outcome<Arc<Pattern>> {
    let cache = runtime.settings.extras.as_ref().map(|extras| &extras.patterns);
    runtime.scan(source.len())?;
    let known = cache.and_then(|cache| cache.find(source));
    let pattern = known.map_or_else(|| Pattern::new(source).map(Arc::new), Ok);
    let pattern = match pattern {
        Ok(pattern) => pattern,
        Err(Refusal { problem, work }) => {
            runtime.spend(work)?;
            return Err(Box::new(Fault::ArgumentValue(BadArgument {
                function: function.name.into(),
                position: 1,
                wanted: format!("a valid pattern ({problem})").into(),
                found: Value::string(source).into(),
            })));
        }
    };
    cache.inspect(|cache| cache.remember(&pattern));
    runtime.spend(pattern.compiling_work)?;
    if pattern.bytes > runtime.left().memory {
        return Err(runtime.exceeded(Limit::Memory));
    }
    Ok(pattern)
}

/// The pattern that `value` is, if [`prepare`] made it.
pub(super) fn prepared(value: Value<'_>) -> Option<&Pattern> {
    let View::Function(function) = value.view() else { return None };
    (&**function as &dyn Any).downcast_ref()
}

/// A [`Preparer`](super::Preparer).
pub(super) fn prepare<'a>(
    runtime: &mut Runtime<'a>,
    function: &'static Builtin,
    source: &str,
) -> Outcome<Value<'a>> {
    let pattern = compile(runtime, function, source)?;
    runtime.reserve(pattern.bytes)?;
    Ok(runtime.arena.keep_function(pattern))
}
