//! `now`, `fromNow` and the timestamps that they read and write.

use super::operators::is_space;
use crate::text::digits::{AsciiWord, write_padded};
use crate::time::calendar::{DAY, Date, HOUR, MINUTE, RANGE, SECOND, part};
use crate::time::fields::TimeText;
use crate::time::reader::Written;
use crate::{AsciiOutput, Class, Fault, Outcome, Runtime, Value};
use std::time::UNIX_EPOCH;

/// The milliseconds in the unit that `letters` name, in either case.
#[inline]
fn unit(letters: &[u8]) -> Option<i64> {
    let mut lowercase = [0; 8];
    let name = lowercase.get_mut(..letters.len())?;
    name.iter_mut().zip(letters).for_each(|(lower, letter)| *lower = letter | 0x20);
    Some(match &*name {
        b"years" | b"year" | b"yr" | b"y" => 365 * DAY,
        b"months" | b"month" | b"mo" => 30 * DAY,
        b"weeks" | b"week" | b"wk" | b"w" => 7 * DAY,
        b"days" | b"day" | b"d" => DAY,
        b"hours" | b"hour" | b"hr" | b"h" => HOUR,
        b"minutes" | b"minute" | b"min" | b"m" => MINUTE,
        b"seconds" | b"second" | b"sec" | b"s" => SECOND,
        _ => return None,
    })
}

/// The work of reading and writing one timestamp.
pub(crate) const TIMESTAMP_COST: usize = 32;

impl<'a> Runtime<'a> {
    /// The time of this run, which reads the clock once.
    pub(crate) fn now(&mut self) -> Outcome<Value<'a>> {
        if let Some(&now) = self.now {
            return Ok(now);
        }
        let clock = &*self.settings.clock;
        let time = self.shared_time.map_or_else(clock, |shared| *shared.get_or_init(clock));
        let millis = match time.duration_since(UNIX_EPOCH) {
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
        // Unlike in a condition, an empty array or object is not false here.
        _ if (from.is_plain() || !from.is_present())
            && !runtime.settings.dialect.is_truthy(from) =>
        {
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

/// The milliseconds in an offset such as `-1 day 2h`, whose units must get smaller.
fn parse_offset(text: &str) -> Option<i64> {
    let mut reader = TimeText::new(text);
    reader.skip_spaces(is_space);
    let sign = reader.sign().unwrap_or(1);
    let mut last_unit = i64::MAX;
    let mut total: i64 = 0;
    loop {
        reader.skip_spaces(is_space);
        if reader.is_done() {
            return Some(sign * total);
        }
        let count = reader.run_of(u8::is_ascii_digit)?.iter().fold(0_i64, |count, digit| {
            count.saturating_mul(10).saturating_add((digit - b'0').into())
        });
        reader.skip_spaces(is_space);
        last_unit =
            unit(reader.run_of(u8::is_ascii_alphabetic)?).filter(|&unit| unit < last_unit)?;
        total = total.saturating_add(count.saturating_mul(last_unit));
    }
}

fn parse_timestamp(text: &str) -> Option<i64> {
    Written::read(text)?.as_in_javascript()
}

/// JavaScript's `toISOString`.
fn timestamp<'a>(runtime: &mut Runtime<'a>, millis: i64) -> Outcome<Value<'a>> {
    let Date { year, month, day } = Date::at(millis);
    let mut out = runtime.start_string();
    if (0..=9999).contains(&year) {
        write_padded(year, 4, &mut out);
    } else {
        out.push_ascii(if year < 0 { "-" } else { "+" });
        write_padded(year.abs(), 6, &mut out);
    }
    let time = millis.rem_euclid(DAY);
    let field = |mark, number| AsciiWord::of(mark).then(AsciiWord::padded(number, 2));
    out.push_word(field(b'-', month).then(field(b'-', day)));
    out.push_word(field(b'T', time / HOUR).then(field(b':', part(time, HOUR, MINUTE))));
    let millis = AsciiWord::of(b'.').then(AsciiWord::padded(part(time, SECOND, 1), 3));
    out.push_word(field(b':', part(time, MINUTE, SECOND)).then(millis).then(AsciiWord::of(b'Z')));
    runtime.finish_string(out)
}
