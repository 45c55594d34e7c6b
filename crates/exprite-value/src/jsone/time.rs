//! `now`, `fromNow` and the timestamps that they read and write.

use super::builtins::is_space;
use crate::calendar::{DAY, Date, HOUR, MINUTE, RANGE, SECOND, part};
use crate::digits::write_padded;
use crate::{AsciiOutput, Class, Fault, Outcome, Runtime, Value};
use nom::branch::alt;
use nom::bytes::complete::take_while;
use nom::character::complete::{alpha1, char, digit1, one_of};
use nom::combinator::{all_consuming, map_opt, opt, recognize};
use nom::sequence::preceded;
use nom::{IResult, Parser};
use std::time::UNIX_EPOCH;

/// The units of an offset, in the order in which they must come.
const UNITS: [(&[&str], i64); 7] = [
    (&["years", "year", "yr", "y"], 365 * DAY),
    (&["months", "month", "mo"], 30 * DAY),
    (&["weeks", "week", "wk", "w"], 7 * DAY),
    (&["days", "day", "d"], DAY),
    (&["hours", "hour", "hr", "h"], HOUR),
    (&["minutes", "minute", "min", "m"], MINUTE),
    (&["seconds", "second", "sec", "s"], SECOND),
];

/// The work of reading and writing one timestamp.
pub(crate) const TIMESTAMP_COST: usize = 32;

impl<'a> Runtime<'a> {
    /// The time of this run, which reads the clock once.
    pub(crate) fn now(&mut self) -> Outcome<Value<'a>> {
        if let Some(&now) = self.now {
            return Ok(now);
        }
        let millis = match (self.settings.clock)().duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_millis().min(RANGE as u128) as i64,
            Err(before) => -(before.duration().as_millis().min(RANGE as u128) as i64),
        };
        let now = timestamp(self, millis)?;
        self.now = Some(self.arena.bump().alloc(now));
        Ok(now)
    }
}

/// The timestamp `offset` after `from`. Faults are of `class`.
pub(super) fn from_now<'a>(
    runtime: &mut Runtime<'a>,
    class: Class,
    offset: &str,
    from: Value<'a>,
) -> Outcome<Value<'a>> {
    let fault =
        |value: Value<'_>, problem| Box::new(Fault::InvalidTime(class, value.into(), problem));
    runtime.spend(TIMESTAMP_COST + (offset.len() + from.as_str().map_or(0, str::len)) / 2)?;
    let change = parse_offset(offset).ok_or_else(|| {
        let problem = "is not an offset like `1 day 2 hours`, with its largest unit first";
        fault(Value::string(offset), problem)
    })?;
    let start = match from.as_str() {
        _ if !runtime.settings.dialect.is_truthy(from) => {
            runtime.now()?.as_str().and_then(parse_timestamp)
        }
        Some(text) => parse_timestamp(text),
        _ => from.as_number().map(|millis| millis as i64),
    };
    let start =
        start.ok_or_else(|| fault(from, "is not a timestamp like `2030-01-31T12:00:00.000Z`"))?;
    match start.saturating_add(change) {
        millis if (-RANGE..=RANGE).contains(&millis) => timestamp(runtime, millis),
        _ => Err(fault(Value::string(offset), "leads to a date that is out of range")),
    }
}

/// The milliseconds in an offset such as `-1 day 2h`.
fn parse_offset(text: &str) -> Option<i64> {
    let space = || take_while::<_, _, ()>(is_space);
    let (mut rest, sign) = preceded(space(), opt(one_of("+-"))).parse(text).ok()?;
    let mut units = UNITS.iter();
    let mut total: i64 = 0;
    while let Ok((after, (_, digits, _, name))) = (space(), digit1, space(), alpha1).parse(rest) {
        let named = |(names, _): &&(&[&str], _)| names.iter().any(|n| n.eq_ignore_ascii_case(name));
        let (_, length) = units.find(named)?;
        total = total.saturating_add(digits.parse().unwrap_or(i64::MAX).saturating_mul(*length));
        rest = after;
    }
    rest.chars().all(is_space).then_some(if sign == Some('-') { -total } else { total })
}

type Parsed<'a> = IResult<&'a str, i64, ()>;

/// Exactly `count` digits, of a value no more than `max`.
pub(crate) fn digits<'a>(count: usize, max: i64) -> impl Parser<&'a str, Output = i64, Error = ()> {
    move |input: &'a str| {
        let add = |number: i64, byte: &u8| {
            byte.is_ascii_digit().then(|| 10 * number + i64::from(byte - b'0'))
        };
        let number =
            input.as_bytes().get(..count).and_then(|digits| digits.iter().try_fold(0, add));
        let number = number.filter(|&number| number <= max).ok_or(nom::Err::Error(()))?;
        Ok((&input[count..], number))
    }
}

fn date(input: &str) -> Parsed<'_> {
    let long_year = map_opt(recognize((one_of("+-"), digits(6, 999_999))), |text: &str| {
        text.parse::<i64>().ok()
    });
    let field = |max| opt(preceded(char('-'), digits(2, max)));
    map_opt((alt((digits(4, 9999), long_year)), field(12), field(31)), |(year, month, day)| {
        let (month, day) = (month.unwrap_or(1), day.unwrap_or(1));
        (month > 0 && day > 0).then(|| Date { year, month, day }.days_since_epoch() * DAY)
    })
    .parse(input)
}

/// The fraction of a second, with its point. Digits past the third are dropped.
pub(crate) fn milliseconds(input: &str) -> Parsed<'_> {
    let (rest, fraction) = preceded(char('.'), digit1).parse(input)?;
    let parts = fraction.bytes().zip([100, 10, 1]);
    Ok((rest, parts.map(|(digit, unit)| i64::from(digit - b'0') * unit).sum()))
}

fn time_of_day(input: &str) -> Parsed<'_> {
    let sixtieths = || preceded(char(':'), digits(2, 59));
    let (rest, (hours, minutes, seconds)) =
        (digits(2, 24), sixtieths(), opt((sixtieths(), opt(milliseconds)))).parse(input)?;
    let (seconds, millis) = seconds.unwrap_or_default();
    Ok((rest, hours * HOUR + minutes * MINUTE + seconds * SECOND + millis.unwrap_or(0)))
}

fn zone(input: &str) -> Parsed<'_> {
    let offset = (one_of("+-"), digits(2, 23), opt(char(':')), digits(2, 59)).map(
        |(sign, hours, _, minutes)| {
            (hours * HOUR + minutes * MINUTE) * if sign == '-' { -1 } else { 1 }
        },
    );
    alt((one_of("Zz").map(|_| 0), offset)).parse(input)
}

/// The milliseconds since 1970 of an ISO 8601 date or timestamp, in UTC unless it names a zone.
fn parse_timestamp(text: &str) -> Option<i64> {
    let time = opt(preceded(one_of("Tt "), time_of_day));
    let (_, (date, time, zone)) = all_consuming((date, time, opt(zone))).parse(text).ok()?;
    Some(date + time.unwrap_or(0) - zone.unwrap_or(0))
}

/// JavaScript's `toISOString`.
fn timestamp<'a>(runtime: &mut Runtime<'a>, millis: i64) -> Outcome<Value<'a>> {
    let Date { year, month, day } = Date::at(millis);
    let mut text = *b"0000-00-00T00:00:00.000Z";
    let mut fill = |places: std::ops::Range<usize>, number: i64| {
        let mut rest = number as u32;
        for digit in text[places].iter_mut().rev() {
            *digit += (rest % 10) as u8;
            rest /= 10;
        }
    };
    fill(0..4, year);
    fill(5..7, month);
    fill(8..10, day);
    fill(11..13, part(millis, DAY, HOUR));
    fill(14..16, part(millis, HOUR, MINUTE));
    fill(17..19, part(millis, MINUTE, SECOND));
    fill(20..23, part(millis, SECOND, 1));
    let mut text = str::from_utf8(&text).unwrap_or_default();
    runtime.build_string(|_, out| {
        if !(0..=9999).contains(&year) {
            text = &text[4..];
            out.push_ascii(if year < 0 { "-" } else { "+" });
            write_padded(year.abs(), 6, out);
        }
        out.push_ascii(text);
        Ok(())
    })
}
