//! Dates, times and timestamps as the text that the languages use.

use arrow_array::cast::AsArray;
use arrow_array::types::{Int32Type, Int64Type};
use arrow_array::{Array, ArrayRef, make_array};
use arrow_schema::{ArrowError, DataType, TimeUnit};
use exprite::{Column, Spelling};
use std::fmt::Write;
use std::ops::RangeInclusive;

const DAY_SECONDS: i64 = 86_400;
/// From 0000-01-01 to 9999-12-31. Any other year has a sign, and so sorts out of turn.
const PLAIN_DAYS: RangeInclusive<i64> = -719_528..=2_932_896;

/// How the integers of one of Arrow's types are written.
#[derive(Clone, Copy)]
pub(crate) enum TimeFormat {
    /// `2024-02-29`, from so many ticks a day.
    Date(i64),
    /// `13:45:00.000`, from so many ticks a second.
    Time(i64),
    /// `2024-03-01T00:00:00.000Z`, from so many ticks a second.
    Timestamp(i64),
}

pub(crate) fn ticks_a_second(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}

/// The integers behind an array of dates, times, timestamps or durations, without a copy.
pub(crate) fn ticks(array: &dyn Array) -> Result<ArrayRef, ArrowError> {
    let is_narrow = array.data_type().primitive_width() == Some(4);
    let integers = if is_narrow { DataType::Int32 } else { DataType::Int64 };
    Ok(make_array(array.to_data().into_builder().data_type(integers).build()?))
}

impl TimeFormat {
    pub fn of(data_type: &DataType) -> Option<Self> {
        Some(match *data_type {
            DataType::Date32 => Self::Date(1),
            DataType::Date64 => Self::Date(DAY_SECONDS * 1000),
            DataType::Time32(unit) | DataType::Time64(unit) => Self::Time(ticks_a_second(unit)),
            DataType::Timestamp(unit, _) => Self::Timestamp(ticks_a_second(unit)),
            _ => return None,
        })
    }

    /// A column over the [`ticks`] of an array.
    pub fn column<'a>(&'a self, ticks: &'a dyn Array) -> Column<'a> {
        match ticks.as_primitive_opt::<Int32Type>() {
            Some(narrow) => Column::spelled_i32(narrow.values(), self),
            None => Column::spelled(ticks.as_primitive::<Int64Type>().values(), self),
        }
    }

    /// The text in one row of the [`ticks`] of an array.
    pub fn text(self, ticks: &dyn Array, row: usize) -> String {
        let key = match ticks.as_primitive_opt::<Int32Type>() {
            Some(narrow) => narrow.value(row).into(),
            None => ticks.as_primitive::<Int64Type>().value(row),
        };
        let mut text = String::new();
        self.spell(key, &mut text);
        text
    }
}

impl Spelling for TimeFormat {
    fn spell(&self, key: i64, text: &mut String) {
        match *self {
            Self::Date(a_day) => write_date(key.div_euclid(a_day), text),
            Self::Time(a_second) => write_time(key, a_second, text),
            Self::Timestamp(a_second) => {
                write_date(key.div_euclid(a_second * DAY_SECONDS), text);
                text.push('T');
                write_time(key, a_second, text);
                text.push('Z');
            }
        }
    }

    fn ordered_keys(&self) -> RangeInclusive<i64> {
        let a_day = match *self {
            Self::Time(a_second) => return 0..=a_second * DAY_SECONDS - 1,
            Self::Date(a_day) => a_day,
            Self::Timestamp(a_second) => a_second * DAY_SECONDS,
        };
        PLAIN_DAYS.start().saturating_mul(a_day)..=(PLAIN_DAYS.end() + 1).saturating_mul(a_day) - 1
    }
}

/// Counts in eras of 400 years that begin in March, which puts each leap day last.
fn write_date(days: i64, text: &mut String) {
    const ERA_DAYS: i64 = 146_097;
    let days = days + 719_468;
    let (era, in_era) = (days.div_euclid(ERA_DAYS), days.rem_euclid(ERA_DAYS));
    let years = (in_era - in_era / 1460 + in_era / 36_524 - in_era / (ERA_DAYS - 1)) / 365;
    let in_year = in_era - (365 * years + years / 4 - years / 100);
    let from_march = (5 * in_year + 2) / 153;
    let year = 400 * era + years + i64::from(from_march >= 10);
    match year {
        0..=9999 => write_fields(text, [("", year / 100), ("", year % 100)]),
        _ => _ = write!(text, "{year:+07}"),
    }
    let day = in_year - (153 * from_march + 2) / 5 + 1;
    write_fields(text, [("-", (from_march + 2) % 12 + 1), ("-", day)]);
}

/// The time of day, cut off after the milliseconds.
fn write_time(ticks: i64, a_second: i64, text: &mut String) {
    let millis = ticks.rem_euclid(a_second * DAY_SECONDS) * 1000 / a_second;
    let (minutes, seconds) = (millis / 60_000, millis / 1000 % 60);
    let hundredths = millis % 1000 / 10;
    write_fields(
        text,
        [("", minutes / 60), (":", minutes % 60), (":", seconds), (".", hundredths)],
    );
    text.push(digit(millis));
}

/// Writes each mark, and then two digits.
fn write_fields<const N: usize>(text: &mut String, fields: [(&str, i64); N]) {
    for (mark, number) in fields {
        text.push_str(mark);
        text.push(digit(number / 10));
        text.push(digit(number));
    }
}

fn digit(number: i64) -> char {
    char::from(b'0' + (number % 10) as u8)
}
