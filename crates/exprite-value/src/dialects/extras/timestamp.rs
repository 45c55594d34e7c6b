//! `timestamp`. Unlike `fromNow`, which reads what JavaScript does, it takes RFC 3339 alone.

use crate::functions::Call;
use crate::jsone::builtins::{string, unfit};
use crate::jsone::time::TIMESTAMP_COST;
use crate::time::calendar::{DAY, Date, HOUR, MINUTE, SECOND};
use crate::time::fields::TimeText;
use crate::{Outcome, Value};

pub(super) fn timestamp<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let text = string(call, 0)?.str;
    call.runtime.spend(TIMESTAMP_COST + text.len() / 2)?;
    let wanted = "an RFC 3339 timestamp like `2030-01-31T12:00:00Z`";
    parse(text).map(Value::from).ok_or_else(|| unfit(call, 0, wanted))
}

/// The milliseconds since 1970. A leap second counts as the second after it.
fn parse(text: &str) -> Option<i64> {
    let hours_and_minutes = |reader: &mut TimeText<'_>| {
        Some(reader.digits(2, 23)? * HOUR + reader.field(b':', 59)? * MINUTE)
    };
    let reader = &mut TimeText::new(text);
    let year = reader.digits(4, 9999)?;
    let date =
        midnight(Date { year, month: reader.field(b'-', 12)?, day: reader.field(b'-', 31)? })?;
    reader.one_of(b"Tt ")?;
    let time =
        hours_and_minutes(reader)? + reader.field(b':', 60)? * SECOND + reader.milliseconds();
    let zone = if reader.one_of(b"Zz").is_some() {
        0
    } else {
        reader.sign()? * hours_and_minutes(reader)?
    };
    reader.is_done().then_some(date + time - zone)
}

/// The start of `date`, if the calendar has it.
fn midnight(date: Date) -> Option<i64> {
    let start = (date.month > 0).then(|| date.days_since_epoch() * DAY)?;
    (Date::at(start) == date).then_some(start)
}
