//! The one reader of timestamps, for `fromNow`, `timestamp` and `datePart`.
//!
//! It takes ISO 8601 as JavaScript does, and the dates of HTTP, of mail and of JavaScript's own
//! `toString`. A time without a zone is in UTC.

use super::calendar::{DAY, Date, HOUR, MINUTE, SECOND};
use super::fields::TimeText;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// The zones that have a name, with their hours ahead of UTC.
const ZONES: [(&str, i64); 12] = [
    ("Z", 0),
    ("UT", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("EST", -5),
    ("EDT", -4),
    ("CST", -6),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
];

/// A timestamp as it was written.
pub(crate) struct Written {
    date: Date,
    time: TimeOfDay,
    /// The milliseconds by which its zone is ahead of UTC.
    zone: i64,
}

#[derive(Clone, Copy, Default)]
struct TimeOfDay {
    millis: i64,
    is_leap_second: bool,
}

impl Written {
    /// What `text` says, if it is a timestamp.
    #[inline]
    pub fn read(text: &str) -> Option<Self> {
        let whole = |form: fn(&mut TimeText<'_>) -> Option<Self>| {
            let reader = &mut TimeText::new(text.trim_ascii());
            form(reader).filter(|written| {
                reader.is_done() && written.date.month > 0 && written.date.day > 0
            })
        };
        whole(in_digits).or_else(|| whole(in_words))
    }

    #[inline]
    fn millis(&self) -> i64 {
        self.date.days_since_epoch() * DAY + self.time.millis - self.zone
    }

    /// The milliseconds since 1970 as JavaScript counts them: 30 February is a day in March, and there
    /// is no leap second.
    #[inline]
    pub fn as_in_javascript(&self) -> Option<i64> {
        (!self.time.is_leap_second).then(|| self.millis())
    }

    /// The milliseconds since 1970, if the calendar has the day. A leap second is the second after it.
    pub fn as_in_calendar(&self) -> Option<i64> {
        (Date::at(self.date.days_since_epoch() * DAY) == self.date).then(|| self.millis())
    }
}

/// `2030`, `2030-01`, `2030-01-31T12:00:00.000Z` or `2030/01/31 12:00 UTC`.
#[inline(always)]
fn in_digits(reader: &mut TimeText<'_>) -> Option<Written> {
    let year = match reader.sign() {
        Some(sign) => sign * reader.digits(6, 999_999)?,
        None => reader.digits(4, 9999)?,
    };
    let mut field =
        |max| if reader.one_of(b"-/").is_some() { reader.short_number(max) } else { Some(1) };
    let date = Date { year, month: field(12)?, day: field(31)? };
    let time = match reader.one_of(b"Tt") {
        Some(_) => time_of_day(reader)?,
        None => time_after_space(reader),
    };
    Some(Written { date, time, zone: zone(reader)? })
}

/// `Sun, 09 Mar 2031 07:15:20 GMT`, `March 9, 2031` or `Sun Mar  9 07:15:20 2031`.
#[cold]
fn in_words(reader: &mut TimeText<'_>) -> Option<Written> {
    reader.attempt(|reader| name_among(&WEEKDAYS, reader));
    let day_of_month =
        |reader: &mut TimeText<'_>| reader.short_number(31).inspect(|_| skip_marks(reader));
    let (month, day) = match reader.attempt(|reader| name_among(&MONTHS, reader)) {
        Some(month) => (month, day_of_month(reader)?),
        None => {
            let day = day_of_month(reader)?;
            (name_among(&MONTHS, reader)?, day)
        }
    };
    let early_time = reader.attempt(time_of_day).inspect(|_| skip_marks(reader));
    let century = |year| year + if year < 50 { 2000 } else { 1900 };
    let year = reader
        .attempt(|reader| reader.digits(4, 9999))
        .or_else(|| reader.digits(2, 99).map(century))?;
    reader.one_of(b",");
    let time = early_time.unwrap_or_else(|| time_after_space(reader));
    Some(Written { date: Date { year, month, day }, time, zone: zone(reader)? })
}

/// The position, from 1, of a name that is written whole or with at least three letters.
fn name_among(names: &[&str], reader: &mut TimeText<'_>) -> Option<i64> {
    let word = reader.run_of(u8::is_ascii_alphabetic).filter(|word| word.len() >= 3)?;
    let is_meant = |name: &&str| {
        name.as_bytes().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    skip_marks(reader);
    names.iter().position(is_meant).map(|position| position as i64 + 1)
}

fn skip_marks(reader: &mut TimeText<'_>) {
    reader.run_of(|byte| b" ,-.".contains(byte));
}

/// Midnight, if no time follows.
#[inline(always)]
fn time_after_space(reader: &mut TimeText<'_>) -> TimeOfDay {
    reader
        .attempt(|reader| reader.run_of(|&byte| byte == b' ').and_then(|_| time_of_day(reader)))
        .unwrap_or_default()
}

/// `07:15`, `07:15:20.5` or `7:15 PM`. `24:00` is the end of the day.
#[inline(always)]
fn time_of_day(reader: &mut TimeText<'_>) -> Option<TimeOfDay> {
    let (mut hour, minute) = (reader.short_number(24)?, reader.field(b':', 59)?);
    let (second, fraction) = match reader.one_of(b":") {
        Some(_) => (reader.digits(2, 60)?, reader.milliseconds()),
        None => (0, 0),
    };
    let half = reader.attempt(|reader| {
        reader.one_of(b" ")?;
        reader.one_of(b"AaPp").zip(reader.one_of(b"Mm"))
    });
    if let Some((half, _)) = half {
        hour = (hour <= 12).then_some(hour % 12 + if half | 0x20 == b'p' { 12 } else { 0 })?;
    }
    let millis = hour * HOUR + minute * MINUTE + second * SECOND + fraction;
    (hour < 24 || millis == DAY).then_some(TimeOfDay { millis, is_leap_second: second == 60 })
}

/// Nothing, `Z`, ` UTC`, `+02:00` or ` GMT+0200 (Central European Time)`.
#[inline(always)]
fn zone(reader: &mut TimeText<'_>) -> Option<i64> {
    let is_plain_utc = |reader: &mut TimeText<'_>| {
        reader.one_of(b"Z");
        reader.is_done().then_some(0)
    };
    reader.attempt(is_plain_utc).or_else(|| other_zone(reader))
}

#[inline(never)]
fn other_zone(reader: &mut TimeText<'_>) -> Option<i64> {
    reader.run_of(|&byte| byte == b' ');
    let named =
        |word: &[u8]| ZONES.iter().find(|(name, _)| name.as_bytes().eq_ignore_ascii_case(word));
    let hours =
        reader.run_of(u8::is_ascii_alphabetic).map_or(Some(0), |word| Some(named(word)?.1))?;
    if reader.is_done() {
        return Some(hours * HOUR);
    }
    let zone = reader.attempt(offset).filter(|_| hours == 0).unwrap_or(hours * HOUR);
    reader.attempt(|reader| {
        reader.one_of(b" ").zip(reader.one_of(b"("))?;
        reader.run_of(|&byte| byte.is_ascii() && byte != b')').zip(reader.one_of(b")"))
    });
    Some(zone)
}

/// `+02`, `+0200` or `+02:00`, in milliseconds.
pub(crate) fn offset(reader: &mut TimeText<'_>) -> Option<i64> {
    let (sign, hours) = (reader.sign()?, reader.digits(2, 23)?);
    let minutes = reader.attempt(|reader| {
        reader.one_of(b":");
        reader.digits(2, 59)
    });
    Some(sign * (hours * HOUR + minutes.unwrap_or(0) * MINUTE))
}
