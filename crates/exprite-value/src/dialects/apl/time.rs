//! The `Time` library, over milliseconds since 1970.

use crate::functions::Call;
use crate::operations::operator::remainder;
use crate::operations::rounding::{floor, nearest, small_whole};
use crate::text::digits::write_padded;
use crate::time::calendar::{DAY, Date, HOUR, MINUTE, RANGE, SECOND, part};
use crate::{Arity, Builtin, Outcome, Value};

/// A function that gives one field of a time, or `null` for a wrong number of arguments.
macro_rules! field {
    ($name:literal, $of_millis:expr) => {
        Builtin::new($name, Arity::exactly(1), |call| {
            Ok(if call.fits_arity() {
                Value::number($of_millis(call.number(0)?))
            } else {
                Value::NULL
            })
        })
        .on_numbers(1, &|millis, _| $of_millis(millis))
    };
}

pub(crate) static TIME: &[Builtin] = &[
    field!("Time.year", |millis| of_instant(millis, |time| Date::at(time).year)),
    field!("Time.month", |millis| of_instant(millis, |time| Date::at(time).month - 1)),
    field!("Time.date", |millis| of_instant(millis, |time| Date::at(time).day)),
    field!("Time.weekDay", |millis| of_instant(millis, |time| (time.div_euclid(DAY) + 4)
        .rem_euclid(7))),
    field!("Time.hours", |millis| of_clock(millis, DAY, HOUR)),
    field!("Time.minutes", |millis| of_clock(millis, HOUR, MINUTE)),
    field!("Time.seconds", |millis| of_clock(millis, MINUTE, SECOND)),
    field!("Time.milliseconds", |millis| of_clock(millis, SECOND, 1)),
    Builtin::new("Time.format", Arity::exactly(2), format),
];

/// The code of `Time.format` that `text` starts with: its length, the digits that it pads to, and
/// its field of `time`.
#[inline]
fn code(text: &str, time: i64) -> Option<(usize, usize, i64)> {
    let letter = *text.as_bytes().first()?;
    let repeats = text.bytes().take(4).take_while(|&byte| byte == letter).count();
    let short = |field| (repeats.min(2), repeats.min(2), field);
    Some(match (letter, repeats) {
        (b'Y', 4) => (4, 4, Date::at(time).year.rem_euclid(10_000)),
        (b'Y', 2..) => (2, 2, Date::at(time).year.rem_euclid(100)),
        (b'M', _) => short(Date::at(time).month),
        (b'D', 3..) => (3, 1, time / DAY),
        (b'D', _) => short(Date::at(time).day),
        (b'H', 3..) => (3, 1, time / HOUR),
        (b'H', _) => short(part(time, DAY, HOUR)),
        (b'h', _) => short(hour_of_twelve(time)),
        (b'm', 3..) => (3, 1, time / MINUTE),
        (b'm', _) => short(part(time, HOUR, MINUTE)),
        (b's', 3..) => (3, 1, time / SECOND),
        (b's', _) => short(part(time, MINUTE, SECOND)),
        (b'S', 3..) => (3, 3, part(time, SECOND, 1)),
        (b'S', 2) => (2, 2, part(time, SECOND, 10)),
        (b'S', _) => (1, 1, part(time, SECOND, 100)),
        _ => return None,
    })
}

fn hour_of_twelve(time: i64) -> i64 {
    (part(time, DAY, HOUR) + 11) % 12 + 1
}

fn instant(millis: f64) -> Option<i64> {
    (millis.abs() <= RANGE as f64).then_some(millis as i64)
}

#[inline(always)]
fn of_instant(millis: f64, field: impl Fn(i64) -> i64) -> f64 {
    instant(millis).map_or(f64::NAN, |time| field(time) as f64)
}

/// The field keeps the sign of a negative time, as it does on a device.
#[inline(always)]
fn of_clock(millis: f64, period: i64, unit: i64) -> f64 {
    // Up to here, rounding a quotient never makes it whole, so integers give the same answer sooner.
    const EXACT: f64 = (1_u64 << 50) as f64;
    if millis > 0.0 && millis < EXACT && nearest(millis) == millis {
        return (small_whole(millis) % period as u64 / unit as u64) as i32 as f64;
    }
    remainder(floor(millis / unit as f64), (period / unit) as f64)
}

fn format<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let pattern = call.string(0)?;
    let time = instant(call.number(1)?);
    let Some(time) = time.filter(|_| call.fits_arity()) else { return Ok(Value::NULL) };
    call.runtime.spend(pattern.str.len().saturating_mul(6))?;
    let mut out = call.runtime.start_string();
    let mut rest = pattern.str;
    while let Some(first) = rest.chars().next() {
        let read = match code(rest, time) {
            Some((len, width, field)) => {
                write_padded(field, width, &mut out);
                len
            }
            None => {
                out.push(&rest[..first.len_utf8()], first.is_ascii());
                first.len_utf8()
            }
        };
        rest = &rest[read..];
    }
    call.runtime.finish_string(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_of_the_clock_is_the_same_by_integers_and_by_doubles() {
        let hours = [0, 1, 23, 24, 490_896, (1 << 50) / HOUR, 1 << 40].map(|hours| hours * HOUR);
        let around = |millis: i64| [-1.0, -0.25, 0.0, 1.0].map(|change| millis as f64 + change);
        for millis in hours.into_iter().flat_map(around).flat_map(|millis| [millis, -millis]) {
            for (period, unit) in [(DAY, HOUR), (HOUR, MINUTE), (MINUTE, SECOND), (SECOND, 1)] {
                let wanted = (millis / unit as f64).floor() % (period / unit) as f64;
                assert_eq!(of_clock(millis, period, unit).to_bits(), wanted.to_bits(), "{millis}");
            }
        }
    }
}
