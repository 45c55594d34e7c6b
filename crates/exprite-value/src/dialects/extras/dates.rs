//! `timestamp` and `datePart`.

use super::prepared::{Parsed, argument};
use crate::functions::Call;
use crate::jsone::builtins::{string, unfit};
use crate::jsone::time::TIMESTAMP_COST;
use crate::time::calendar::{DAY, Date, HOUR, MINUTE, SECOND, part};
use crate::time::fields::TimeText;
use crate::time::reader::{Written, offset};
use crate::{Outcome, Value};

pub(super) fn timestamp<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    millis(call).map(Value::from)
}

/// The milliseconds since 1970 of the first argument.
fn millis(call: &mut Call<'_, '_>) -> Outcome<i64> {
    let text = string(call, 0)?.str;
    call.runtime.spend(TIMESTAMP_COST + text.len() / 2)?;
    let millis = Written::read(text).and_then(|written| written.as_in_calendar());
    millis.ok_or_else(|| unfit(call, 0, "a date or a timestamp like `2030-01-31T12:00:00Z`"))
}

pub(super) fn date_part<'a>(call: &mut Call<'_, 'a>) -> Outcome<Value<'a>> {
    let mut millis = millis(call)?;
    let name = string(call, 1)?.str;
    if call.arguments.len() > 2 {
        let ahead = argument::<Zone>(call, 2)?.ahead_of_utc(millis);
        millis += ahead.ok_or_else(|| unfit(call, 0, "within the years that zones cover"))?;
    }
    Ok(Value::from(match name {
        "year" => Date::at(millis).year,
        "month" => Date::at(millis).month,
        "day" => Date::at(millis).day,
        // 1970 began on a Thursday.
        "weekday" => part(millis + 3 * DAY, 7 * DAY, DAY) + 1,
        "hour" => part(millis, DAY, HOUR),
        "minute" => part(millis, HOUR, MINUTE),
        "second" => part(millis, MINUTE, SECOND),
        _ => {
            let parts = "`year`, `month`, `day`, `weekday`, `hour`, `minute` or `second`";
            return Err(unfit(call, 1, parts));
        }
    }))
}

#[derive(Clone)]
pub(super) enum Zone {
    /// This many milliseconds ahead of UTC.
    Fixed(i64),
    #[cfg(feature = "zones")]
    Named(jiff::tz::TimeZone),
}

impl Zone {
    fn ahead_of_utc(&self, #[allow(unused_variables)] millis: i64) -> Option<i64> {
        match self {
            Self::Fixed(ahead) => Some(*ahead),
            #[cfg(feature = "zones")]
            Self::Named(zone) => {
                let instant = jiff::Timestamp::from_second(millis.div_euclid(SECOND)).ok()?;
                Some(i64::from(zone.to_offset(instant).seconds()) * SECOND)
            }
        }
    }
}

impl Parsed for Zone {
    const WANTED: &str = if cfg!(feature = "zones") {
        "`UTC`, an offset like `+05:30` or a zone like `Europe/Oslo`"
    } else {
        "`UTC` or an offset like `+05:30` (a zone's name needs the cargo feature `zones`)"
    };
    const COST: usize = 200;

    fn parse(text: &str) -> Option<Self> {
        let reader = &mut TimeText::new(text);
        match offset(reader).filter(|_| reader.is_done()) {
            Some(ahead) => Some(Self::Fixed(ahead)),
            None if matches!(text, "UTC" | "Z") => Some(Self::Fixed(0)),
            #[cfg(feature = "zones")]
            None => jiff::tz::TimeZone::get(text)
                .ok()
                .filter(|zone| !zone.is_unknown())
                .map(Self::Named),
            #[cfg(not(feature = "zones"))]
            None => None,
        }
    }
}
