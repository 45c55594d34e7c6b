//! The Gregorian calendar in UTC, for JSON-e's timestamps and APL's `Time`.

pub(crate) const SECOND: i64 = 1000;
pub(crate) const MINUTE: i64 = 60 * SECOND;
pub(crate) const HOUR: i64 = 60 * MINUTE;
pub(crate) const DAY: i64 = 24 * HOUR;

/// JavaScript's dates reach this many milliseconds either side of 1970.
pub(crate) const RANGE: i64 = 100_000_000 * DAY;

/// A day of the calendar. Months and days count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Date {
    pub year: i64,
    pub month: i64,
    pub day: i64,
}

impl Date {
    /// The day that holds the instant `millis` after 1970.
    pub fn at(millis: i64) -> Self {
        let days = millis.div_euclid(DAY);
        let start = |year, month| Self { year, month, day: 1 }.days_since_epoch();
        // 400 years have 146,097 days, so this guess is late by at most two.
        let mut year = 1971 + (days * 400).div_euclid(146_097);
        while start(year, 1) > days {
            year -= 1;
        }
        let mut month = 1 + (days - start(year, 1)) / 31;
        if month < 12 && start(year, month + 1) <= days {
            month += 1;
        }
        Self { year, month, day: 1 + days - start(year, month) }
    }

    pub fn days_since_epoch(self) -> i64 {
        const BEFORE_MONTH: [i64; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
        let leap_days_through =
            |year: i64| year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
        let leap_days =
            leap_days_through(self.year - i64::from(self.month <= 2)) - leap_days_through(1969);
        (self.year - 1970) * 365 + leap_days + BEFORE_MONTH[self.month as usize - 1] + self.day - 1
    }
}

/// How many whole `unit`s `millis` is into its `period`.
pub(crate) fn part(millis: i64, period: i64, unit: i64) -> i64 {
    millis.rem_euclid(period) / unit
}

/// Writes `number` with leading zeros up to `width`.
pub(crate) fn write_padded(number: i64, width: usize, out: &mut String) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(number);
    out.extend(std::iter::repeat_n('0', width.saturating_sub(digits.len())));
    out.push_str(digits);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_follow_each_other_day_by_day() {
        let mut date = Date { year: -401, month: 1, day: 1 };
        let first = date.days_since_epoch();
        for days in first..first + 3000 * 366 {
            assert_eq!(Date::at(days * DAY), date);
            let leap = date.year % 4 == 0 && (date.year % 100 != 0 || date.year % 400 == 0);
            let length = [31, 28 + i64::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
            date = match date {
                Date { month: 12, day: 31, year } => Date { year: year + 1, month: 1, day: 1 },
                Date { month, day, .. } if day == length[month as usize - 1] => {
                    Date { month: month + 1, day: 1, ..date }
                }
                Date { day, .. } => Date { day: day + 1, ..date },
            };
        }
        assert_eq!(Date::at(0), Date { year: 1970, month: 1, day: 1 });
    }
}
