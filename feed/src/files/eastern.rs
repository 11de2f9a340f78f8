//! Dates and times in New York, where the markets keep their clocks.

use std::fmt;
use std::path::Path;
use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;

use super::values::{Parsed, is_digits};
use crate::quote::UnixNanos;

const OUT_OF_RANGE: &str = "before 1970, or too far ahead";

/// The rules are spelled out so that no time zone database is needed. They hold from 1987.
fn zone(year: i16) -> &'static TimeZone {
    static ZONES: LazyLock<[TimeZone; 2]> = LazyLock::new(|| {
        ["EST5EDT,M4.1.0,M10.5.0", "EST5EDT,M3.2.0,M11.1.0"]
            .map(|rule| TimeZone::posix(rule).expect("a valid rule"))
    });
    &ZONES[usize::from(year >= 2007)]
}

/// Shows a time as in `2018-01-02T09:30:00.125000000-05:00`.
#[derive(Clone, Copy, Debug)]
pub struct Eastern(pub UnixNanos);

impl fmt::Display for Eastern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = Timestamp::from_nanosecond(self.0.0.into()).expect("64 bits end in 2554");
        let offset = zone(TimeZone::UTC.to_datetime(time).year()).to_offset(time);
        write!(f, "{:.9}", time.display_with_offset(offset))
    }
}

/// `2018-01-02`, `2018/01/02` or `20180102`. With the year last, day and month could be swapped.
pub(super) fn date(text: &str) -> Parsed<Date> {
    let date = (text.len() <= 10).then(|| text.replace('/', "-").parse().ok());
    date.flatten().ok_or("expected a date with the year first, as in 2018-01-02")
}

/// The date in a name such as `AAPL_2012-06-21_message_50.csv`.
pub(super) fn date_in_name(path: &Path) -> Option<Date> {
    path.file_name()?.to_str()?.split(['_', '.', ' ']).find_map(|part| date(part).ok())
}

/// `9:30:00.125`, or `093000125000000` as in Daily TAQ.
pub(super) fn time_of_day(text: &str) -> Parsed<Time> {
    let time = match text.len() {
        // Any other length has lost its leading zero in a spreadsheet.
        6 | 9 | 12 | 15 if is_digits(text) => {
            let [hour, minute, second] = [0, 2, 4].map(|at| &text[at..at + 2]);
            format!("{hour}:{minute}:{second}.{:0<9}", &text[6..]).parse().ok()
        }
        _ if !text.bytes().all(|byte| matches!(byte, b'0'..=b':' | b'.')) => None,
        // Two parts could be minutes and seconds, which is how a spreadsheet shows these times.
        _ if text.matches(':').count() != 2 => None,
        _ if text.find(':') == Some(1) => format!("0{text}").parse().ok(),
        _ => text.parse().ok(),
    };
    time.ok_or("expected a time of day, as in 09:30:00.125")
}

/// A date and time, which is Eastern unless it states its offset.
pub(super) fn date_and_time(text: &str) -> Parsed<UnixNanos> {
    const EXPECTED: &str = "expected a date and time, as in 2018-01-02 09:30:00.125";
    if Pieces::parse(text).is_ok_and(|pieces| pieces.offset().is_some()) {
        return unix_nanos(text.parse().map_err(|_| EXPECTED)?);
    }
    let (day, time) = text.split_once([' ', 'T']).ok_or(EXPECTED)?;
    instant(date(day)?, time_of_day(time.trim_start())?)
}

pub(super) fn instant(date: Date, time: Time) -> Parsed<UnixNanos> {
    let time = zone(date.year()).to_ambiguous_timestamp(date.to_datetime(time)).unambiguous();
    unix_nanos(time.map_err(|_| "the clocks change in that hour: add the offset, as in -05:00")?)
}

fn unix_nanos(time: Timestamp) -> Parsed<UnixNanos> {
    time.as_nanosecond().try_into().map(UnixNanos).map_err(|_| OUT_OF_RANGE)
}
