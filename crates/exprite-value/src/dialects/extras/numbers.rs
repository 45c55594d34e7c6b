//! The extra functions of numbers.

use crate::functions::Call;
use crate::jsone::builtins::{number, spelt_number, unfit, whole, wrong};
use crate::{Fault, Outcome, Value, View, exact_integer, finite};

fn finite_result(number: f64) -> Outcome<Value<'static>> {
    finite(number).ok_or_else(|| Box::new(Fault::NotFinite))
}

pub(super) fn sum<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let items =
        call.arguments[0].as_array().ok_or_else(|| wrong(call, 0, "an array of numbers"))?;
    call.runtime.spend(items.len())?;
    let mut total = 0.0;
    for (position, item) in items.iter().enumerate() {
        let wanted = || format!("an array with a number as item {position}");
        total += item.as_number().ok_or_else(|| Fault::argument("sum", 0, wanted(), item))?;
    }
    finite_result(total)
}

pub(super) fn round<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let x = number(call, 0)?;
    let digits = if call.arguments.len() > 1 { whole(call, 1)? as i32 } else { 0 };
    if digits >= 0 && call.arguments[0].as_double().is_none() {
        // A 64-bit integer is round already, and keeps all its digits.
        return Ok(call.arguments[0]);
    }
    finite_result(round_decimal(x.abs(), digits).copysign(x))
}

/// Rounds as the number is written: 1.005 is a half, though the nearest double lies just below it.
fn round_decimal(magnitude: f64, digits: i32) -> f64 {
    /// From here on a double has no fraction.
    const ALL_WHOLE: f64 = (1_u64 << 52) as f64;
    let scale = 10_f64.powi(digits.saturating_abs());
    if scale.is_infinite() {
        return if digits < 0 { 0.0 * magnitude } else { magnitude };
    }
    // A power of ten is exact and its inverse is not, so this gives the double nearest to a decimal.
    let from_units = |units: f64| if digits < 0 { units * scale } else { units / scale };
    let units = (if digits < 0 { magnitude / scale } else { magnitude * scale }).floor();
    if units >= ALL_WHOLE || from_units(units) == magnitude {
        return magnitude;
    }
    from_units(if magnitude >= from_units(units + 0.5) { units + 1.0 } else { units })
}

/// The remainder that has the sign of `b`.
pub(super) fn floored_remainder(a: f64, b: f64) -> f64 {
    match a % b {
        0.0 => 0.0,
        remainder if (remainder < 0.0) != (b < 0.0) => remainder + b,
        remainder => remainder,
    }
}

pub(super) fn modulo<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let dividend = number(call, 0)?;
    let divisor = number(call, 1)?;
    if divisor == 0.0 {
        return Err(unfit(call, 1, "a number other than zero"));
    }
    exact_remainder(call.arguments[0], call.arguments[1])
        .map_or_else(|| finite_result(floored_remainder(dividend, divisor)), Ok)
}

/// The remainder of two integers. Rules sort 64-bit IDs into buckets by it, where the last digits count.
fn exact_remainder(a: Value<'_>, b: Value<'_>) -> Option<Value<'static>> {
    let integer = |value: Value<'_>| match value.view() {
        View::Integer(integer) => Some(integer.exact()),
        _ => exact_integer(value.as_double()?).map(i128::from),
    };
    let divisor = integer(b)?;
    Some(Value::integer((integer(a)? % divisor + divisor) % divisor))
}

pub(super) fn fixed<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let (x, digits) = (number(call, 0)?, whole(call, 1)?);
    if !(0.0..=100.0).contains(&digits) {
        return Err(unfit(call, 1, "from 0 to 100"));
    }
    finite_result(x)?;
    call.runtime.spend(32 + digits as usize)?;
    // Adding zero turns -0 into 0.
    let rounded = round_decimal(x.abs(), digits as i32).copysign(x) + 0.0;
    let shortest = match call.arguments[0].view() {
        View::Integer(integer) => integer.exact().to_string(),
        _ => rounded.to_string(),
    };
    let (units, decimals) = shortest.split_once('.').unwrap_or((&shortest, ""));
    let text = match digits as usize {
        digits if decimals.len() > digits => format!("{rounded:.digits$}"),
        0 => units.to_owned(),
        digits => format!("{units}.{decimals:0<digits$}"),
    };
    Ok(Value::marked_string(call.runtime.copy_str(&text)?, true))
}

pub(super) fn to_number<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let (value, default) = (call.arguments[0], call.arguments[1]);
    let Some(text) = value.as_str() else {
        return Ok(if value.as_number().is_some() { value } else { default });
    };
    call.runtime.spend(text.len() / 4)?;
    Ok(spelt_number(text.trim()).unwrap_or(default))
}

pub(super) fn log<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    match number(call, 0)? {
        x if x > 0.0 => finite_result(x.ln()),
        _ => Err(unfit(call, 0, "above zero")),
    }
}

pub(super) fn exp<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    finite_result(number(call, 0)?.exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_price_rounds_as_it_is_written() {
        for thousandths in 0..200_000 {
            let wanted = f64::from((thousandths + 5) / 10) / 100.0;
            assert_eq!(round_decimal(f64::from(thousandths) / 1000.0, 2), wanted, "{thousandths}");
        }
    }
}
