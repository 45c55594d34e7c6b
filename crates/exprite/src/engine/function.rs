//! Typed closures as functions of the language.

use crate::data::value::Value;
use crate::data::{Data, Repr};
use crate::engine::argument::Argument;
use crate::error::{HostError, guard};
use crate::sealed::Token;
use exprite_value::{self as inner, Arity, Fault, HostFunction, Outcome, Runtime, Scope};
use smallvec::SmallVec;
use std::borrow::Cow;
use std::marker::PhantomData;
use std::sync::Arc;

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
#[diagnostic::on_unimplemented(
    message = "this is not a function that an engine can call",
    note = "give each argument its type, and take at most six, or one `&[exprite::Value]` for any number",
    note = "an argument can be `bool`, a float or an integer, `&str`, `String`, `Dimension`, `serde_json::Value`, \
            `exprite::Value`, `exprite::Deserialized<T>` for any `T: Deserialize`, or a `Vec`, an `Option` or a \
            map by `String` of those",
    note = "return anything that converts to `exprite::Data`, or a `Result` of that",
    note = "the function must be `Send + Sync + 'static`"
)]
pub trait Function<Signature>: Send + Sync + 'static {
    /// The fewest and the most arguments.
    #[doc(hidden)]
    fn arity(_: Token) -> (usize, usize);

    #[doc(hidden)]
    fn invoke(&self, arguments: &[Value<'_>], _: Token) -> Invoked;
}

/// What a function returned, or which argument was not what it wants.
type Invoked = Result<Result<Data<'static>, HostError>, (usize, Cow<'static, str>)>;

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

            #[inline]
            fn invoke(&self, _arguments: &[Value<'_>], _: Token) -> Invoked {
                // Of the two `Fn` bounds, this picks the one over borrowed arguments.
                fn call<R, $($type),*>(function: impl Fn($($type),*) -> R, _all: ($($type,)*)) -> R {
                    function($(_all.$position),*)
                }
                let all = ($({
                    let value = _arguments.get($position).copied().unwrap_or(Value(inner::Value::NULL));
                    $type::extract(value, Token).map_err(|wanted| ($position, wanted))?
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

impl Data<'_> {
    /// A [`Function`] as a value, for a variable or a field. Messages call it `name`.
    ///
    /// ```
    /// use exprite::{Data, Dialect, Engine};
    ///
    /// let engine = Engine::new(Dialect::JsonE);
    /// let mut context = engine.context();
    /// context.set("twice", Data::function("twice", |x: f64| 2.0 * x))?;
    /// assert_eq!(engine.compile("twice(21)")?.run(&mut context)?, 42);
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn function<Signature: 'static>(name: &str, function: impl Function<Signature>) -> Self {
        Self(Repr::Function(Arc::new(Closure {
            name: name.to_owned(),
            function,
            signature: PhantomData,
        })))
    }
}

/// A closure, as the engine calls it.
struct Closure<F, Signature> {
    name: String,
    function: F,
    signature: PhantomData<fn(Signature)>,
}

/// The work that one call into the host counts as.
const HOST_CALL_COST: usize = 16;

impl<F: Function<Signature>, Signature: 'static> HostFunction for Closure<F, Signature> {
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
        _: &dyn Scope<'a>,
    ) -> Outcome<inner::Value<'a>> {
        runtime.spend(HOST_CALL_COST)?;
        let mut settled = SmallVec::<[_; 6]>::new();
        for &argument in arguments {
            settled.push(Value(runtime.materialize(argument, true)?));
        }
        // What the function returns is placed at once, as moving it out takes as long as a short call.
        let call = || match self.function.invoke(&settled, Token) {
            Ok(returned) => Ok(returned?.place(runtime)),
            Err((position, wanted)) => {
                Ok(Err(Fault::argument(&self.name, position, wanted, arguments[position])))
            }
        };
        guard(|| format!("`{}`", self.name), call)?
    }
}
