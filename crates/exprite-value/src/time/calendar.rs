//! The Gregorian calendar in UTC, for JSON-e's timestamps and APL's `Time`.

pub(crate) const SECOND: i64 = 1000;
pub(crate) const MINUTE: i64 = 60 * SECOND;
pub(crate) const HOUR: i64 = 60 * MINUTE;
pub(crate) const DAY: i64 = 24 * HOUR;

/// JavaScript's dates reach this many milliseconds either side of 1970.
pub(crate) const RANGE: i64 = 100_000_000 * DAY;

const DAYS_FROM_MARCH_OF_YEAR_0: i64 = 719_468;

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
        // Years are counted from March, which puts the leap day last, in cycles of 400 years.
        let days = millis.div_euclid(DAY) + DAYS_FROM_MARCH_OF_YEAR_0;
        let day_of_cycle = days.rem_euclid(146_097) as u32;
        let leap_days = day_of_cycle / 1460 - day_of_cycle / 36_524 + day_of_cycle / 146_096;
        let years = (day_of_cycle - leap_days) / 365;
        let day_of_year = day_of_cycle - (365 * years + years / 4 - years / 100);
        // From March on, each run of five months has 153 days.
        let months = (5 * day_of_year + 2) / 153;
        Self {
            year: days.div_euclid(146_097) * 400 + i64::from(years) + i64::from(months >= 10),
            month: i64::from((months + 2) % 12 + 1),
            day: i64::from(day_of_year - (153 * months + 2) / 5 + 1),
        }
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
#[inline]
pub(crate) fn part(millis: i64, period: i64, unit: i64) -> i64 {
    millis.rem_euclid(period) / unit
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
