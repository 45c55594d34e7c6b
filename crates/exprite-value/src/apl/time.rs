//! The `Time` library, over milliseconds since 1970.

use crate::calendar::{DAY, Date, HOUR, MINUTE, RANGE, SECOND, part, write_padded};
use crate::function::Call;
use crate::{Arity, Builtin, Outcome, Value};

const ONE: Arity = Arity::exactly(1);

pub(super) static TIME: &[Builtin] = &[
    Builtin::new("Time.year", ONE, |call| of_date(call, |date| date.year)),
    Builtin::new("Time.month", ONE, |call| of_date(call, |date| date.month - 1)),
    Builtin::new("Time.date", ONE, |call| of_date(call, |date| date.day)),
    Builtin::new("Time.weekDay", ONE, |call| {
        of_date(call, |date| (date.days_since_epoch() + 4).rem_euclid(7))
    }),
    Builtin::new("Time.hours", ONE, |call| of_clock(call, DAY, HOUR)),
    Builtin::new("Time.minutes", ONE, |call| of_clock(call, HOUR, MINUTE)),
    Builtin::new("Time.seconds", ONE, |call| of_clock(call, MINUTE, SECOND)),
    Builtin::new("Time.milliseconds", ONE, |call| of_clock(call, SECOND, 1)),
    Builtin::new("Time.format", Arity::exactly(2), format),
];

/// A code of `Time.format`, the digits that it pads to, and its field.
type Code = (&'static str, usize, fn(i64) -> i64);

/// Longer codes come first.
const CODES: [Code; 21] = [
    ("YYYY", 4, |time| Date::at(time).year.rem_euclid(10_000)),
    ("YY", 2, |time| Date::at(time).year.rem_euclid(100)),
    ("MM", 2, |time| Date::at(time).month),
    ("M", 1, |time| Date::at(time).month),
    ("DDD", 1, |time| time / DAY),
    ("DD", 2, |time| Date::at(time).day),
    ("D", 1, |time| Date::at(time).day),
    ("HHH", 1, |time| time / HOUR),
    ("HH", 2, |time| part(time, DAY, HOUR)),
    ("H", 1, |time| part(time, DAY, HOUR)),
    ("hh", 2, hour_of_twelve),
    ("h", 1, hour_of_twelve),
    ("mmm", 1, |time| time / MINUTE),
    ("mm", 2, |time| part(time, HOUR, MINUTE)),
    ("m", 1, |time| part(time, HOUR, MINUTE)),
    ("sss", 1, |time| time / SECOND),
    ("ss", 2, |time| part(time, MINUTE, SECOND)),
    ("s", 1, |time| part(time, MINUTE, SECOND)),
    ("SSS", 3, |time| part(time, SECOND, 1)),
    ("SS", 2, |time| part(time, SECOND, 10)),
    ("S", 1, |time| part(time, SECOND, 100)),
];

fn hour_of_twelve(time: i64) -> i64 {
    (part(time, DAY, HOUR) + 11) % 12 + 1
}

fn instant(millis: f64) -> Option<i64> {
    (millis.abs() <= RANGE as f64).then_some(millis as i64)
}

fn of_date<'a>(call: &mut Call<'_, 'a>, field: fn(Date) -> i64) -> Outcome<Value<'a>> {
    if !call.fits_arity() {
        return Ok(Value::Null);
    }
    let date = instant(call.number(0)?).map(Date::at);
    Ok(Value::Number(date.map_or(f64::NAN, |date| field(date) as f64)))
}

/// The field keeps the sign of a negative time, as it does on a device.
fn of_clock<'a>(call: &mut Call<'_, 'a>, period: i64, unit: i64) -> Outcome<Value<'a>> {
    if !call.fits_arity() {
        return Ok(Value::Null);
    }
    Ok(Value::Number((call.number(0)? / unit as f64).floor() % (period / unit) as f64))
}

fn format<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let (mut rest, time) = (call.string(0)?, instant(call.number(1)?));
    let Some(time) = time.filter(|_| call.fits_arity()) else { return Ok(Value::Null) };
    call.runtime.spend(rest.len().saturating_mul(6))?;
    call.runtime.build_string(|runtime, out| {
        while let Some(first) = rest.chars().next() {
            let code = CODES.iter().find(|(code, ..)| {
                code.as_bytes()[0] == rest.as_bytes()[0] && rest.starts_with(code)
            });
            let (read, after) = rest.split_at(code.map_or(first.len_utf8(), |code| code.0.len()));
            if let Some((_, width, field)) = code {
                write_padded(field(time), *width, out);
            }
            runtime.push(out, if code.is_some() { "" } else { read })?;
            rest = after;
        }
        Ok(())
    })
}
