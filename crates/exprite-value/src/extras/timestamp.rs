//! `timestamp`. Unlike `fromNow`, which reads what JavaScript does, it takes RFC 3339 alone.

use crate::calendar::{DAY, Date, HOUR, MINUTE, SECOND};
use crate::function::Call;
use crate::jsone::builtins::{string, unfit};
use crate::jsone::time::{TIMESTAMP_COST, digits, milliseconds};
use crate::{Outcome, Value};
use nom::Parser;
use nom::character::complete::{char, one_of};
use nom::combinator::{all_consuming, map_opt, opt};

pub(super) fn timestamp<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let text = string(call, 0)?.str;
    call.runtime.spend(TIMESTAMP_COST + text.len() / 2)?;
    let wanted = "an RFC 3339 timestamp like `2030-01-31T12:00:00Z`";
    parse(text).map(Value::from).ok_or_else(|| unfit(call, 0, wanted))
}

/// The milliseconds since 1970. A leap second counts as the second after it.
fn parse(text: &str) -> Option<i64> {
    let hours_and_minutes = || {
        (digits(2, 23), char(':'), digits(2, 59))
            .map(|(hours, _, minutes)| hours * HOUR + minutes * MINUTE)
    };
    let date = (digits(4, 9999), char('-'), digits(2, 12), char('-'), digits(2, 31));
    let date = map_opt(date, |(year, _, month, _, day)| midnight(Date { year, month, day }));
    let time = (hours_and_minutes(), char(':'), digits(2, 60), opt(milliseconds))
        .map(|(minute, _, seconds, millis)| minute + seconds * SECOND + millis.unwrap_or(0));
    let offset = (one_of("+-"), hours_and_minutes())
        .map(|(sign, offset)| if sign == '-' { -offset } else { offset });
    let zone = one_of("Zz").map(|_| 0).or(offset);
    let (_, (date, _, time, zone)) =
        all_consuming((date, one_of("Tt "), time, zone)).parse(text).ok()?;
    Some(date + time - zone)
}

/// The start of `date`, if the calendar has it.
fn midnight(date: Date) -> Option<i64> {
    let start = (date.month > 0).then(|| date.days_since_epoch() * DAY)?;
    (Date::at(start) == date).then_some(start)
}
