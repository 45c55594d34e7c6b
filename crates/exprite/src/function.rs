//! Typed closures as functions of the language.

use crate::error::guard;
use crate::sealed::Token;
use crate::{Data, Dimension, HostError, Program, Value};
use exprite_value::{self as inner, Arity, Fault, HostFunction, Json, Outcome, Runtime};
use exprite_vm::{Inputs, Machine};
use smallvec::SmallVec;
use std::marker::PhantomData;

/// A type that a host function can take: `bool`, `f64`, the integers, `&str`, `String`,
/// [`Dimension`], `serde_json::Value`, [`Value`] for anything at all, and `Vec`s and `Option`s of
/// those.
///
/// A value of another type fails the call; nothing is coerced. An `Option` accepts `null`, and may be
/// left out at the end.
pub trait Argument {
    #[doc(hidden)]
    type Borrowed<'a>;

    #[doc(hidden)]
    const WANTED: &'static str;

    #[doc(hidden)]
    const OPTIONAL: bool = false;

    #[doc(hidden)]
    fn extract(value: Value<'_>, _: Token) -> Option<Self::Borrowed<'_>>;
}

macro_rules! arguments {
    ($($owner:ty as $borrowed:ty, $wanted:literal, $extract:expr;)*) => {$(
        impl Argument for $owner {
            type Borrowed<'a> = $borrowed;
            const WANTED: &'static str = $wanted;

            #[inline]
            fn extract<'a>(value: Value<'a>, _: Token) -> Option<Self::Borrowed<'a>> {
                let extract: fn(Value<'a>) -> Option<$borrowed> = $extract;
                extract(value)
            }
        }
    )*};
}

arguments! {
    bool as bool, "a boolean", Value::as_bool;
    f64 as f64, "a number", Value::as_f64;
    i64 as i64, "an integer", Value::as_i64;
    i32 as i32, "a 32-bit integer", |value| value.as_i64()?.try_into().ok();
    u64 as u64, "an integer of zero or more", Value::as_u64;
    u32 as u32, "a 32-bit integer of zero or more", |value| value.as_u64()?.try_into().ok();
    usize as usize, "an integer of zero or more", |value| value.as_u64()?.try_into().ok();
    &str as &'a str, "a string", Value::as_str;
    String as String, "a string", |value| value.as_str().map(str::to_owned);
    Dimension as Dimension, "a dimension", Value::as_dimension;
    Json as Json, "any value", |value| Some(value.to_json());
    Value<'_> as Value<'a>, "any value", Some;
}

impl<T: Argument> Argument for Option<T> {
    type Borrowed<'a> = Option<T::Borrowed<'a>>;
    const WANTED: &'static str = T::WANTED;
    const OPTIONAL: bool = true;

    fn extract(value: Value<'_>, _: Token) -> Option<Self::Borrowed<'_>> {
        if value.is_null() { Some(None) } else { T::extract(value, Token).map(Some) }
    }
}

impl<T: Argument> Argument for Vec<T> {
    type Borrowed<'a> = Vec<T::Borrowed<'a>>;
    const WANTED: &'static str = "an array with items of the right type";

    fn extract(value: Value<'_>, _: Token) -> Option<Self::Borrowed<'_>> {
        value.items()?.map(|item| T::extract(item, Token)).collect()
    }
}

/// A type that a host function can return: whatever converts to [`Data`], or a `Result` of that.
pub trait Return {
    #[doc(hidden)]
    fn into_result(self, _: Token) -> Result<Data<'static>, HostError>;
}

impl<T: Into<Data<'static>>> Return for T {
    fn into_result(self, _: Token) -> Result<Data<'static>, HostError> {
        Ok(self.into())
    }
}

impl<T: Into<Data<'static>>, E: Into<HostError>> Return for Result<T, E> {
    fn into_result(self, _: Token) -> Result<Data<'static>, HostError> {
        self.map(Into::into).map_err(Into::into)
    }
}

/// A closure that [`EngineBuilder::function`](crate::EngineBuilder::function) accepts: one of up to
/// six [`Argument`]s, or of one `&[Value]` for any number, which gives a [`Return`].
pub trait Function<Signature>: Send + Sync + 'static {
    /// The fewest and the most arguments.
    #[doc(hidden)]
    fn arity(_: Token) -> (usize, usize);

    #[doc(hidden)]
    fn invoke(&self, arguments: &[Value<'_>], _: Token) -> Invoked;
}

/// What a function returned, or which argument was not what it wants.
type Invoked = Result<Result<Data<'static>, HostError>, (usize, &'static str)>;

macro_rules! functions {
    ($(($($type:ident $position:tt),*);)*) => {$(
        impl<F, R: Return, $($type: Argument),*> Function<(R, ($($type,)*))> for F
        where
            F: Send + Sync + 'static + Fn($($type),*) -> R,
            F: for<'a> Fn($($type::Borrowed<'a>),*) -> R,
        {
            fn arity(_: Token) -> (usize, usize) {
                let optional: &[bool] = &[$($type::OPTIONAL),*];
                (optional.iter().rposition(|optional| !optional).map_or(0, |at| at + 1), optional.len())
            }

            fn invoke(&self, _arguments: &[Value<'_>], _: Token) -> Invoked {
                // Of the two `Fn` bounds, this picks the one over borrowed arguments.
                fn call<R, $($type),*>(function: impl Fn($($type),*) -> R, _all: ($($type,)*)) -> R {
                    function($(_all.$position),*)
                }
                let all = ($({
                    let value = _arguments.get($position).copied().unwrap_or(Value(inner::Value::Null));
                    $type::extract(value, Token).ok_or(($position, $type::WANTED))?
                },)*);
                Ok(call::<R, $($type::Borrowed<'_>),*>(self, all).into_result(Token))
            }
        }
    )*};
}

functions! {
    ();
    (A 0);
    (A 0, B 1);
    (A 0, B 1, C 2);
    (A 0, B 1, C 2, D 3);
    (A 0, B 1, C 2, D 3, E 4);
    (A 0, B 1, C 2, D 3, E 4, G 5);
}

impl<F, R: Return> Function<(R, Token)> for F
where
    F: Send + Sync + 'static + Fn(&[Value<'_>]) -> R,
{
    fn arity(_: Token) -> (usize, usize) {
        (0, usize::MAX)
    }

    fn invoke(&self, arguments: &[Value<'_>], _: Token) -> Invoked {
        Ok(self(arguments).into_result(Token))
    }
}

/// A closure, as the engine calls it.
pub(crate) struct Closure<F, Signature> {
    pub name: String,
    pub function: F,
    pub signature: PhantomData<fn(Signature)>,
}

/// The work that one call into the host counts as.
const HOST_CALL_COST: usize = 16;

impl<F: Function<Signature>, Signature> HostFunction for Closure<F, Signature> {
    fn name(&self) -> &str {
        &self.name
    }

    fn arity(&self) -> Arity {
        let (min, max) = F::arity(Token);
        Arity::between(min, max)
    }

    fn call<'a>(
        &'a self,
        runtime: &mut Runtime<'a>,
        arguments: &[inner::Value<'a>],
    ) -> Outcome<inner::Value<'a>> {
        runtime.spend(HOST_CALL_COST)?;
        let settled: SmallVec<[_; 6]> = arguments
            .iter()
            .map(|&value| runtime.settle(value, true).map(Value))
            .collect::<Outcome<_>>()?;
        let returned = guard(
            || format!("`{}`", self.name),
            || {
                self.function
                    .invoke(&settled, Token)
                    .map_or_else(|wrong| Ok(Err(wrong)), |result| result.map(Ok))
            },
        )?;
        match returned {
            Ok(data) => data.place(runtime),
            Err((position, wanted)) => {
                Err(Fault::argument(&self.name, position, wanted, arguments[position]))
            }
        }
    }
}

/// A function whose body is an expression. It runs within the budgets of its caller.
pub(crate) struct Formula {
    pub name: String,
    pub parameters: usize,
    pub body: Program,
}

impl HostFunction for Formula {
    fn name(&self) -> &str {
        &self.name
    }

    fn arity(&self) -> Arity {
        Arity::exactly(self.parameters)
    }

    fn call<'a>(
        &'a self,
        runtime: &mut Runtime<'a>,
        arguments: &[inner::Value<'a>],
    ) -> Outcome<inner::Value<'a>> {
        let inputs = Inputs::none(&**self.body.shared());
        Machine::call(self.body.bytecode(), &inputs, runtime, arguments, || {
            format!("`{}`", self.name)
        })
    }
}
