//! The `Math` library. A wrong number of arguments gives NaN.

use super::coerce::to_integer;
use crate::function::Call;
use crate::{Arity, Builtin, Outcome, Value};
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
const NAN: Value<'static> = Value::Number(f64::NAN);

pub(super) static MATH: &[Builtin] = &[
    Builtin::new("Math.abs", ONE, |call| unary(call, f64::abs)),
    Builtin::new("Math.acos", ONE, |call| unary(call, f64::acos)),
    Builtin::new("Math.acosh", ONE, |call| unary(call, f64::acosh)),
    Builtin::new("Math.asin", ONE, |call| unary(call, f64::asin)),
    Builtin::new("Math.asinh", ONE, |call| unary(call, f64::asinh)),
    Builtin::new("Math.atan", ONE, |call| unary(call, f64::atan)),
    Builtin::new("Math.atan2", Arity::exactly(2), |call| fixed(call, |[y, x]| y.atan2(x))),
    Builtin::new("Math.atanh", ONE, |call| unary(call, f64::atanh)),
    Builtin::new("Math.cbrt", ONE, |call| unary(call, f64::cbrt)),
    Builtin::new("Math.ceil", ONE, |call| unary(call, f64::ceil)),
    Builtin::new("Math.clamp", Arity::exactly(3), |call| fixed(call, clamp)),
    Builtin::new("Math.cos", ONE, |call| unary(call, f64::cos)),
    Builtin::new("Math.cosh", ONE, |call| unary(call, f64::cosh)),
    Builtin::new("Math.exp", ONE, |call| unary(call, f64::exp)),
    Builtin::new("Math.exp2", ONE, |call| unary(call, f64::exp2)),
    Builtin::new("Math.expm1", ONE, |call| unary(call, f64::exp_m1)),
    Builtin::new("Math.float", ONE, |call| unary(call, |x| x)),
    Builtin::new("Math.floor", ONE, |call| unary(call, f64::floor)),
    Builtin::new("Math.hypot", ANY, hypot),
    Builtin::new("Math.int", Arity::between(1, 2), int),
    Builtin::new("Math.isFinite", ONE, |call| test(call, f64::is_finite)),
    Builtin::new("Math.isInf", ONE, |call| test(call, f64::is_infinite)),
    Builtin::new("Math.isNaN", ONE, |call| test(call, f64::is_nan)),
    Builtin::new("Math.log", ONE, |call| unary(call, f64::ln)),
    Builtin::new("Math.log10", ONE, |call| unary(call, f64::log10)),
    Builtin::new("Math.log1p", ONE, |call| unary(call, f64::ln_1p)),
    Builtin::new("Math.log2", ONE, |call| unary(call, f64::log2)),
    Builtin::new("Math.max", ANY, |call| extreme(call, f64::NEG_INFINITY, |x, best| x > best)),
    Builtin::new("Math.min", ANY, |call| extreme(call, f64::INFINITY, |x, best| x < best)),
    Builtin::new("Math.pow", Arity::exactly(2), |call| fixed(call, |[x, y]| x.powf(y))),
    Builtin::new("Math.random", Arity::exactly(0), random).impure(),
    Builtin::new("Math.round", ONE, |call| unary(call, f64::round)),
    Builtin::new("Math.sign", ONE, |call| unary(call, sign)),
    Builtin::new("Math.sin", ONE, |call| unary(call, f64::sin)),
    Builtin::new("Math.sinh", ONE, |call| unary(call, f64::sinh)),
    Builtin::new("Math.sqrt", ONE, |call| unary(call, f64::sqrt)),
    Builtin::new("Math.tan", ONE, |call| unary(call, f64::tan)),
    Builtin::new("Math.tanh", ONE, |call| unary(call, f64::tanh)),
    Builtin::new("Math.trunc", ONE, |call| unary(call, f64::trunc)),
];

/// A function of exactly `N` numbers.
fn fixed<'a, const N: usize>(
    call: &mut Call<'_, 'a>,
    function: impl FnOnce([f64; N]) -> f64,
) -> Outcome<Value<'a>> {
    if call.arguments.len() != N {
        return Ok(NAN);
    }
    let mut numbers = [0.0; N];
    for (position, number) in numbers.iter_mut().enumerate() {
        *number = call.number(position)?;
    }
    Ok(Value::Number(function(numbers)))
}

fn unary<'a>(call: &mut Call<'_, 'a>, function: fn(f64) -> f64) -> Outcome<Value<'a>> {
    fixed(call, |[x]| function(x))
}

fn test<'a>(call: &mut Call<'_, 'a>, holds: fn(f64) -> bool) -> Outcome<Value<'a>> {
    Ok(Value::Bool(call.fits_arity() && holds(call.number(0)?)))
}

/// Spelt out, because which operand survives a NaN is part of the behaviour.
fn clamp([low, x, high]: [f64; 3]) -> f64 {
    let capped = if high < x { high } else { x };
    if low < capped { capped } else { low }
}

/// The sign of NaN is 1.
fn sign(x: f64) -> f64 {
    if x < 0.0 { -1.0 } else { f64::from(x != 0.0) }
}

fn extreme<'a>(
    call: &mut Call<'_, 'a>,
    mut best: f64,
    beats: fn(f64, f64) -> bool,
) -> Outcome<Value<'a>> {
    for position in 0..call.arguments.len() {
        let x = call.number(position)?;
        if x.is_nan() || beats(x, best) {
            best = x;
        }
    }
    Ok(Value::Number(best))
}

fn hypot<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let mut squares = 0.0;
    for position in 0..call.arguments.len() {
        let x = call.number(position)?;
        squares += x * x;
    }
    Ok(Value::Number(f64::sqrt(squares)))
}

fn int<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    Ok(match call.integer_or(1, 10)? {
        radix @ (0 | 2..=36) if call.fits_arity() => match call.numeric_argument(0)? {
            // What no 64-bit integer holds stays as it is, where a device's conversion is undefined.
            Value::Number(number) => Value::Number(number.round() + 0.0),
            other => Value::Number(to_integer(other, radix as u32) as f64),
        },
        _ => NAN,
    })
}

fn random<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    Ok(Value::Number((call.runtime.settings.random)()))
}
