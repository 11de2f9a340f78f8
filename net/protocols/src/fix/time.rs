//! Dates and times.

use std::time::Duration;

use super::error::SessionRejectReason::{self, IncorrectDataFormat, ValueIncorrect};
use super::value::{FieldValue, parse_digits, write_digits};
use crate::wire::Sink;

const SECOND_NS: u64 = 1_000_000_000;
const DAY_S: u64 = 86_400;

/// A moment in UTC. It is read to the nanosecond and written to the millisecond, as FIX 4.2 asks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct UtcTimestamp(u64);

impl UtcTimestamp {
    /// The moment `nanos` after the start of 1970.
    pub const fn from_unix_nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    /// Nanoseconds from the start of 1970.
    pub const fn unix_nanos(self) -> u64 {
        self.0
    }

    pub(super) fn distance(self, other: Self) -> Duration {
        Duration::from_nanos(self.0.abs_diff(other.0))
    }
}

/// Days from 1970 to the first of a month, counted in years that start in March so that a leap day
/// comes last. `month` may be 13.
fn days_before(year: u64, month: u64) -> u64 {
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 - 719_468
}

fn date(days: u64) -> (u64, u64, u64) {
    let mut year = 1970 + days / 365;
    while days_before(year, 1) > days {
        year -= 1;
    }
    let mut month = (days - days_before(year, 1)) / 31 + 1;
    month += u64::from(days_before(year, month + 1) <= days);
    (year, month, days - days_before(year, month) + 1)
}

impl FieldValue<'_> for UtcTimestamp {
    fn parse(bytes: &[u8]) -> Result<Self, SessionRejectReason> {
        let (text, fraction) = bytes.split_first_chunk::<17>().ok_or(IncorrectDataFormat)?;
        let nanos = match fraction {
            [] => 0,
            [b'.', digits @ ..] if matches!(digits.len(), 3 | 6 | 9) => {
                parse_digits(digits)? * 10_u64.pow(9 - digits.len() as u32)
            }
            _ => return Err(IncorrectDataFormat),
        };
        let pair = |at: usize| parse_digits(&text[at..at + 2]);
        let (year, month, day) = (parse_digits(&text[..4])?, pair(4)?, pair(6)?);
        let (hour, minute, second) = (pair(9)?, pair(12)?, pair(15)?);
        // Second 60 is a leap second.
        let in_range = (1..=12).contains(&month) && hour < 24 && minute < 60 && second <= 60;
        if [text[8], text[11], text[14]] != *b"-::" || !in_range {
            return Err(IncorrectDataFormat);
        }
        if year < 1970 {
            return Err(ValueIncorrect);
        }
        let first = days_before(year, month);
        if day == 0 || first + day > days_before(year, month + 1) {
            return Err(IncorrectDataFormat);
        }
        let seconds = (first + day - 1) * DAY_S + hour * 3600 + minute * 60 + second;
        let total = seconds.checked_mul(SECOND_NS).and_then(|whole| whole.checked_add(nanos));
        total.map(Self).ok_or(ValueIncorrect)
    }

    fn write(&self, out: &mut impl Sink) {
        let seconds = self.0 / SECOND_NS;
        let (year, month, day) = date(seconds / DAY_S);
        write_digits(year * 10_000 + month * 100 + day, 8, out);
        for (mark, value, width) in [
            (b"-", seconds / 3600 % 24, 2),
            (b":", seconds / 60 % 60, 2),
            (b":", seconds % 60, 2),
            (b".", self.0 / 1_000_000 % 1000, 3),
        ] {
            out.put(mark);
            write_digits(value, width, out);
        }
    }
}

/// The month in which an option expires, written `YYYYMM`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct MonthYear {
    pub year: u16,
    pub month: u8,
}

impl FieldValue<'_> for MonthYear {
    fn parse(bytes: &[u8]) -> Result<Self, SessionRejectReason> {
        let number = parse_digits(bytes)?;
        let parsed = Self { year: (number / 100) as u16, month: (number % 100) as u8 };
        let valid = bytes.len() == 6 && (1..=12).contains(&parsed.month);
        valid.then_some(parsed).ok_or(IncorrectDataFormat)
    }

    fn write(&self, out: &mut impl Sink) {
        write_digits(u64::from(self.year) * 100 + u64::from(self.month), 6, out);
    }
}

/// The day on which an option expires, 1 to 31.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DayOfMonth(pub u8);

impl FieldValue<'_> for DayOfMonth {
    fn parse(bytes: &[u8]) -> Result<Self, SessionRejectReason> {
        let day = parse_digits(bytes)?;
        (1..=31).contains(&day).then_some(Self(day as u8)).ok_or(ValueIncorrect)
    }

    fn write(&self, out: &mut impl Sink) {
        write_digits(self.0.into(), 2, out);
    }
}
