//! The Rust types that a typed call takes and gives.

use crate::sealed::Token;
#[cfg(feature = "jit")]
use exprite_jit::{Argument, Function, Type};
use exprite_value::{Types, Value};

/// A type of argument of a [`Typed`](crate::Typed) call: a float, an integer of up to 64 bits, `bool` or `&str`.
pub trait Scalar: Copy {
    /// The same type, which for a string is of any lifetime.
    type With<'a>: Copy;

    #[doc(hidden)]
    const TYPES: Types;

    #[doc(hidden)]
    fn value<'a>(scalar: Self::With<'a>, _: Token) -> Value<'a>;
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
    fn call(
        arguments: &Self::With<'_>,
        code: &Function<'_>,
        result: Type,
        out: &mut String,
    ) -> Option<Argument<'static>>;
}

/// Only the interpreter has 64-bit integers, for which this gives none.
#[cfg(feature = "jit")]
#[inline(always)]
fn argument<S: Scalar>(scalar: S::With<'_>) -> Option<Argument<'_>> {
    let value = S::value(scalar, Token);
    match S::TYPES {
        Types::NUMBER => value.as_double().map(Argument::Number),
        Types::BOOLEAN => value.as_bool().map(Argument::Boolean),
        _ => value.as_str().map(Argument::String),
    }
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
    fn call(
        numbers: &Self::With<'_>,
        code: &Function<'_>,
        result: Type,
        out: &mut String,
    ) -> Option<Argument<'static>> {
        let mut doubles = [0.0; N];
        for (double, &number) in doubles.iter_mut().zip(numbers) {
            *double = S::value(number, Token).as_double()?;
        }
        code.call_on_numbers(&doubles, result, out)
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
            fn call(&($($name,)*): &Self::With<'_>, code: &Function<'_>, result: Type, out: &mut String) -> Option<Argument<'static>> {
                code.call([$(argument::<$type>($name)?),*], result, out)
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
