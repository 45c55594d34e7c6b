//! The `Math` library. A wrong number of arguments gives NaN.

use super::coerce::to_integer;
use crate::functions::Call;
use crate::operations::operator::power;
use crate::operations::rounding::{ceil, floor, round, trunc};
use crate::{Arity, Builtin, FastPath, Outcome, Value};
use std::f64::consts;

pub(super) const CONSTANTS: [(&str, f64); 8] = [
    ("E", consts::E),
    ("LN2", consts::LN_2),
    ("LN10", consts::LN_10),
    ("LOG2E", consts::LOG2_E),
    ("LOG10E", consts::LOG10_E),
    ("PI", consts::PI),
    ("SQRT1_2", consts::FRAC_1_SQRT_2),
    ("SQRT2", consts::SQRT_2),
];

const ONE: Arity = Arity::exactly(1);
const ANY: Arity = Arity::at_least(0);
const NAN: Value<'static> = Value::number(f64::NAN);

/// A function of exactly one number, or of exactly two.
macro_rules! numeric {
    ($name:literal, |$x:ident| $body:expr) => {
        numeric!($name, 1, |$x: f64, _: f64| $body)
    };
    ($name:literal, |$x:ident, $y:ident| $body:expr) => {
        numeric!($name, 2, |$x: f64, $y: f64| $body)
    };
    ($name:literal, $count:literal, $function:expr) => {
        Builtin::new($name, Arity::exactly($count), |call| fixed(call, $function))
            .on_numbers($count, &$function)
    };
}

pub(crate) static MATH: &[Builtin] = &[
    numeric!("Math.abs", |x| x.abs()),
    numeric!("Math.acos", |x| x.acos()),
    numeric!("Math.acosh", |x| if x > HUGE { log_of_double(x) } else { x.acosh() }),
    numeric!("Math.asin", |x| x.asin()),
    numeric!("Math.asinh", |x| if x.abs() > HUGE {
        log_of_double(x.abs()).copysign(x)
    } else {
        x.asinh()
    }),
    numeric!("Math.atan", |x| x.atan()),
    numeric!("Math.atan2", |y, x| y.atan2(x)),
    numeric!("Math.atanh", |x| x.atanh()),
    numeric!("Math.cbrt", |x| x.cbrt()),
    numeric!("Math.ceil", |x| ceil(x)),
    Builtin::new("Math.clamp", Arity::exactly(3), clamp)
        .with_fast_path(Arity::exactly(3), FastPath::Nested(&[&at_least, &at_most])),
    numeric!("Math.cos", |x| x.cos()),
    numeric!("Math.cosh", |x| x.cosh()),
    numeric!("Math.exp", |x| x.exp()),
    numeric!("Math.exp2", |x| x.exp2()),
    numeric!("Math.expm1", |x| x.exp_m1()),
    numeric!("Math.float", |x| x),
    numeric!("Math.floor", |x| floor(x)),
    Builtin::new("Math.hypot", ANY, hypot),
    Builtin::new("Math.int", Arity::between(1, 2), int),
    Builtin::new("Math.isFinite", ONE, |call| test(call, f64::is_finite)),
    Builtin::new("Math.isInf", ONE, |call| test(call, f64::is_infinite)),
    Builtin::new("Math.isNaN", ONE, |call| test(call, f64::is_nan)),
    numeric!("Math.log", |x| x.ln()),
    numeric!("Math.log10", |x| x.log10()),
    numeric!("Math.log1p", |x| x.ln_1p()),
    numeric!("Math.log2", |x| x.log2()),
    Builtin::new("Math.max", ANY, |call| extreme(call, f64::NEG_INFINITY, larger))
        .with_fast_path(Arity::at_least(2), FastPath::Numbers(&larger)),
    Builtin::new("Math.min", ANY, |call| extreme(call, f64::INFINITY, smaller))
        .with_fast_path(Arity::at_least(2), FastPath::Numbers(&smaller)),
    numeric!("Math.pow", |x, y| power(x, y)),
    Builtin::new("Math.random", Arity::exactly(0), random).impure(),
    numeric!("Math.round", |x| round(x)),
    numeric!("Math.sign", |x| sign(x)),
    numeric!("Math.sin", |x| x.sin()),
    numeric!("Math.sinh", |x| x.sinh()),
    numeric!("Math.sqrt", |x| x.sqrt()),
    numeric!("Math.tan", |x| x.tan()),
    numeric!("Math.tanh", |x| x.tanh()),
    numeric!("Math.trunc", |x| trunc(x)),
];

fn fixed<'a>(call: &mut Call<'_, 'a>, function: fn(f64, f64) -> f64) -> Outcome<Value<'a>> {
    if !call.fits_arity() {
        return Ok(NAN);
    }
    Ok(Value::number(function(call.number(0)?, call.number(1)?)))
}

fn test<'a>(call: &mut Call<'_, 'a>, holds: fn(f64) -> bool) -> Outcome<Value<'a>> {
    Ok(Value::bool(call.fits_arity() && holds(call.number(0)?)))
}

fn clamp<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    if !call.fits_arity() {
        return Ok(NAN);
    }
    let [low, x, high] = [call.number(0)?, call.number(1)?, call.number(2)?];
    Ok(Value::number(at_least(low, at_most(x, high))))
}

// These are spelt out, because which operand survives a NaN is part of the behaviour.

fn at_most(x: f64, high: f64) -> f64 {
    if high < x { high } else { x }
}

fn at_least(low: f64, x: f64) -> f64 {
    if low < x { x } else { low }
}

/// Past this, `acosh` and `asinh` are the logarithm of `2 * x`, and the standard library's overflow.
const HUGE: f64 = 1e305;

fn log_of_double(x: f64) -> f64 {
    x.ln() + consts::LN_2
}

/// The sign of NaN is 1.
fn sign(x: f64) -> f64 {
    if x < 0.0 { -1.0 } else { f64::from(x != 0.0) }
}

/// A NaN wins, and otherwise the first of two equals.
fn larger(best: f64, x: f64) -> f64 {
    if x.is_nan() || x > best { x } else { best }
}

fn smaller(best: f64, x: f64) -> f64 {
    -larger(-best, -x)
}

fn extreme<'a>(
    call: &mut Call<'_, 'a>,
    start: f64,
    pick: fn(f64, f64) -> f64,
) -> Outcome<Value<'a>> {
    (0..call.arguments.len())
        .try_fold(start, |best, position| Ok(pick(best, call.number(position)?)))
        .map(Value::number)
}

fn hypot<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let mut squares = 0.0;
    for position in 0..call.arguments.len() {
        let x = call.number(position)?;
        squares += x * x;
    }
    Ok(Value::number(f64::sqrt(squares)))
}

fn int<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    Ok(match call.integer_or(1, 10)? {
        radix @ (0 | 2..=36) if call.fits_arity() => {
            let argument = call.numeric_argument(0)?;
            // What no 64-bit integer holds stays as it is, where a device's conversion is undefined.
            let rounded = argument.as_double().map(|number| round(number) + 0.0);
            Value::number(rounded.unwrap_or_else(|| to_integer(argument, radix as u32) as f64))
        }
        _ => NAN,
    })
}

fn random<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    Ok(Value::number((call.runtime.settings.random)()))
}
