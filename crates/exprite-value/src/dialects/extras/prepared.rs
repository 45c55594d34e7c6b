//! Arguments that are parsed from a string: once when compiling if it is a constant, or else in each call.

use crate::functions::Call;
use crate::jsone::builtins::{string, unfit};
use crate::{
    Arity, Builtin, Class, Fault, Found, HostFunction, Outcome, Runtime, Scope, Value, View,
};
use std::any::Any;
use std::borrow::Cow;
use std::sync::Arc;

/// Prepares the text of an argument within the budgets of the runtime, as a value in its arena that the
/// function takes in place of that text. It fails if the text is wrong.
pub type Preparer = for<'a> fn(&mut Runtime<'a>, &'static Builtin, &str) -> Outcome<Value<'a>>;

/// A network, a version or a zone.
pub(super) trait Parsed: Clone + Send + Sync + 'static {
    /// What its text must be, for a message.
    const WANTED: &str;
    /// The work of parsing one.
    const COST: usize;

    fn parse(text: &str) -> Option<Self>;
}

struct Prepared<T> {
    text: Box<str>,
    parsed: T,
}

/// As a function whose name is its text, it can be one of a program's constants. Nothing calls it.
impl<T: Parsed> HostFunction for Prepared<T> {
    fn name(&self) -> &str {
        &self.text
    }

    fn arity(&self) -> Arity {
        Arity::exactly(0)
    }

    fn call<'a>(
        &'a self,
        _: &mut Runtime<'a>,
        _: &[Value<'a>],
        _: &dyn Scope<'a>,
    ) -> Outcome<Value<'a>> {
        Ok(Value::string(&self.text))
    }
}

/// A [`Preparer`].
pub(super) fn prepare<'a, T: Parsed>(
    runtime: &mut Runtime<'a>,
    function: &'static Builtin,
    text: &str,
) -> Outcome<Value<'a>> {
    runtime.spend(T::COST + text.len())?;
    runtime.reserve(size_of::<Prepared<T>>() + 2 * text.len())?;
    let keep =
        |parsed: T| runtime.arena.keep_function(Arc::new(Prepared { text: text.into(), parsed }));
    T::parse(text).map(keep).ok_or_else(|| {
        let (name, found) = (function.name, Found::from(Value::string(text)));
        Fault::stated(Class::Builtin, format!("`{name}` needs {}, but got {found}", T::WANTED))
    })
}

/// The argument at `position`, which is parsed now unless it was prepared.
#[inline]
pub(super) fn argument<'a, T: Parsed>(
    call: &mut Call<'_, 'a>,
    position: usize,
) -> Outcome<Cow<'a, T>> {
    if let View::Function(function) = call.arguments[position].view()
        && let Some(prepared) = (&**function as &dyn Any).downcast_ref::<Prepared<T>>()
    {
        call.runtime.scan(prepared.text.len())?;
        return Ok(Cow::Borrowed(&prepared.parsed));
    }
    let text = string(call, position)?.str;
    call.runtime.spend(T::COST + text.len())?;
    T::parse(text).map(Cow::Owned).ok_or_else(|| unfit(call, position, T::WANTED))
}
