//! The Rust types that a typed call takes and gives.

use crate::sealed::Token;
use exprite_value::{Types, Value};
#[cfg(feature = "jit")]
use {
    super::machine,
    crate::error::Error,
    exprite_jit::{Argument, Function},
};

/// A type of argument of a [`Typed`](crate::Typed) call: a float, an integer of up to 64 bits, `bool` or `&str`.
pub trait Scalar: Copy {
    /// The same type, which for a string is of any lifetime.
    type With<'a>: Copy;

    #[doc(hidden)]
    const TYPES: Types;

    #[doc(hidden)]
    fn value<'a>(scalar: Self::With<'a>, _: Token) -> Value<'a>;

    /// Only the interpreter has 64-bit integers, for which this gives none.
    #[doc(hidden)]
    #[cfg(feature = "jit")]
    #[inline(always)]
    fn argument<'a>(scalar: Self::With<'a>, _: Token) -> Option<Argument<'a>> {
        let value = Self::value(scalar, Token);
        value.as_double().map(Argument::Number).or(value.as_bool().map(Argument::Boolean))
    }
}

macro_rules! scalars {
    ($types:ident: $($type:ty),* => $convert:expr) => {$(
        impl Scalar for $type {
            type With<'a> = Self;
            const TYPES: Types = Types::$types;

            #[inline(always)]
            fn value<'a>(scalar: Self::With<'a>, _: Token) -> Value<'a> {
                $convert(scalar)
            }
        }
    )*};
}

scalars!(NUMBER: f64 => Value::number);
scalars!(NUMBER: f32, i8, i16, i32, u8, u16, u32 => |number| Value::number(f64::from(number)));
scalars!(NUMBER: i64, u64, usize => Value::from);
scalars!(NUMBER: isize => |integer| Value::from(integer as i64));
scalars!(BOOLEAN: bool => Value::bool);

impl Scalar for &str {
    type With<'a> = &'a str;
    const TYPES: Types = Types::STRING;

    #[inline(always)]
    fn value<'a>(text: Self::With<'a>, _: Token) -> Value<'a> {
        Value::string(text)
    }

    #[cfg(feature = "jit")]
    #[inline(always)]
    fn argument<'a>(text: Self::With<'a>, _: Token) -> Option<Argument<'a>> {
        Some(Argument::String(text))
    }
}

/// The arguments of a [`Typed`](crate::Typed) call: an array of numbers, or a tuple of up to twelve.
pub trait TypedArguments {
    /// The same type, with strings of any lifetime.
    type With<'a>: Copy;

    #[doc(hidden)]
    fn types(_: Token) -> Vec<Types>;

    #[doc(hidden)]
    fn with_values<'a, T>(
        arguments: Self::With<'a>,
        _: Token,
        work: impl FnOnce(&[Value<'a>]) -> T,
    ) -> T;

    #[doc(hidden)]
    #[cfg(feature = "jit")]
    fn call<R: TypedResult>(
        arguments: Self::With<'_>,
        code: &Function,
        interpret: impl FnOnce(&[Value<'_>]) -> Result<R, Error>,
    ) -> Result<R, Error>;
}

impl<S: Scalar + crate::Numeric, const N: usize> TypedArguments for [S; N] {
    type With<'a> = [S::With<'a>; N];

    fn types(_: Token) -> Vec<Types> {
        vec![S::TYPES; N]
    }

    #[inline(always)]
    fn with_values<'a, T>(
        numbers: Self::With<'a>,
        _: Token,
        work: impl FnOnce(&[Value<'a>]) -> T,
    ) -> T {
        work(&std::array::from_fn::<_, N, _>(|position| S::value(numbers[position], Token)))
    }

    #[cfg(feature = "jit")]
    #[inline(always)]
    fn call<R: TypedResult>(
        numbers: Self::With<'_>,
        code: &Function,
        interpret: impl FnOnce(&[Value<'_>]) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let mut arguments = [Argument::Number(0.0); N];
        for (argument, &number) in arguments.iter_mut().zip(&numbers) {
            let Some(double) = S::argument(number, Token) else {
                return Self::with_values(numbers, Token, interpret);
            };
            *argument = double;
        }
        machine::call(code, arguments, interpret)
    }
}

macro_rules! tuples {
    () => {};
    ($first:ident $first_name:ident $($type:ident $name:ident)*) => {
        tuples!(@one $first $first_name $($type $name)*);
        tuples!($($type $name)*);
    };
    (@one $($type:ident $name:ident)*) => {
        impl<$($type: Scalar),*> TypedArguments for ($($type,)*) {
            type With<'a> = ($($type::With<'a>,)*);

            fn types(_: Token) -> Vec<Types> {
                vec![$($type::TYPES),*]
            }

            #[inline(always)]
            fn with_values<'a, T>(($($name,)*): Self::With<'a>, _: Token, work: impl FnOnce(&[Value<'a>]) -> T) -> T {
                work(&[$($type::value($name, Token)),*])
            }

            #[cfg(feature = "jit")]
            #[inline(always)]
            fn call<R: TypedResult>(
                all @ ($($name,)*): Self::With<'_>,
                code: &Function,
                interpret: impl FnOnce(&[Value<'_>]) -> Result<R, Error>,
            ) -> Result<R, Error> {
                match ($($type::argument($name, Token),)*) {
                    ($(Some($name),)*) => machine::call(code, [$($name),*], interpret),
                    #[allow(unreachable_patterns, reason = "the empty tuple has no other")]
                    _ => Self::with_values(all, Token, interpret),
                }
            }
        }
    };
}

tuples!(A a B b C c D d E e F f G g H h I i J j K k L l);
tuples!(@one);

/// The result of a [`Typed`](crate::Typed) call: `f64`, `i64`, `u64`, `bool` or `String`.
pub trait TypedResult: Sized {
    #[doc(hidden)]
    const TYPES: Types;

    /// What it is, for a message.
    #[doc(hidden)]
    const NAME: &str;

    /// `value`, or for a string that machine code has made, `made`.
    #[doc(hidden)]
    fn of(value: Value<'_>, made: Option<String>, _: Token) -> Option<Self>;
}

macro_rules! results {
    ($($type:ty: $types:ident, $name:literal, |$value:ident, $made:pat_param| $convert:expr;)*) => {$(
        impl TypedResult for $type {
            const TYPES: Types = Types::$types;
            const NAME: &str = $name;

            #[inline(always)]
            fn of($value: Value<'_>, $made: Option<String>, _: Token) -> Option<Self> {
                $convert
            }
        }
    )*};
}

results! {
    f64: NUMBER, "a number", |value, _| value.as_number();
    i64: NUMBER, "a signed 64-bit integer", |value, _| crate::data::value::Value(value).as_i64();
    u64: NUMBER, "an unsigned 64-bit integer", |value, _| crate::data::value::Value(value).as_u64();
    bool: BOOLEAN, "a boolean", |value, _| value.as_bool();
    String: STRING, "a string", |value, made| made.or_else(|| value.as_str().map(str::to_owned));
}
