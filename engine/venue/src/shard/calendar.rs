//! Dates and sessions in New York.

use std::time::Duration;

use insidequote_matching::{Cross, Date, Session, Timestamp};
use jiff::SignedDuration;
use jiff::civil::{self, Weekday};
use jiff::tz::TimeZone;

use crate::config::{Config, Holidays, Schedule};

/// US Eastern time since 2007, written out so that the host needs no time zone database.
const EASTERN: &str = "EST5EDT,M3.2.0,M11.1.0";
/// How long before each cross its imbalance is published.
const BEFORE_OPEN: Duration = Duration::from_mins(2);
const BEFORE_CLOSE: Duration = Duration::from_mins(10);
/// Post-market runs this long from the close, on a half day too.
const POST_MARKET: SignedDuration = SignedDuration::from_hours(4);
/// The days left of a schedule that needs no holidays.
const NO_END: u32 = 9_999;

/// One day of the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Day {
    pub(super) date: Date,
    pub(super) midnight: Timestamp,
    /// The next midnight.
    pub(super) end: Timestamp,
    /// How many days the list of holidays still covers, this one included.
    pub(super) days_left: u32,
    hours: Hours,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Hours {
    Always,
    None,
    /// When pre-market, market hours and post-market begin, and when the last ends.
    Between([Timestamp; 4]),
}

impl Day {
    /// Whether each stream of messages begins again on this day.
    pub(super) fn restarts_streams(&self) -> bool {
        matches!(self.hours, Hours::Between(_))
    }

    pub(super) fn is_endless(&self) -> bool {
        self.hours == Hours::Always
    }

    pub(super) fn session(&self, now: Timestamp) -> Session {
        use Session::{Closed, MarketHours, PostMarket, PreMarket};
        match self.hours {
            Hours::Always => MarketHours,
            Hours::None => Closed,
            Hours::Between(times) => [Closed, PreMarket, MarketHours, PostMarket, Closed]
                [times.partition_point(|&time| time <= now)],
        }
    }

    /// The cross whose imbalance is being published.
    pub(super) fn coming_cross(&self, now: Timestamp) -> Option<Cross> {
        let Hours::Between([_, open, close, _]) = self.hours else { return None };
        let crosses = [(Cross::Open, open, BEFORE_OPEN), (Cross::Close, close, BEFORE_CLOSE)];
        crosses
            .into_iter()
            .find(|&(_, at, lead)| now < at && at.since(now) <= lead)
            .map(|(cross, ..)| cross)
    }
}

pub(super) struct Calendar {
    schedule: Schedule,
    holidays: Holidays,
    zone: TimeZone,
}

impl Calendar {
    pub(super) fn new(config: &Config) -> Self {
        let zone = TimeZone::posix(EASTERN).expect("a valid zone");
        Self { schedule: config.venue.schedule, holidays: config.holidays.clone(), zone }
    }

    /// The day that `now` falls in.
    pub(super) fn day(&self, now: Timestamp) -> Day {
        // Sixty-four bits of nanoseconds end in 2554, well inside the library's range.
        let instant = jiff::Timestamp::from_nanosecond(now.0.into()).expect("in range");
        let date = self.zone.to_datetime(instant).date();
        let at = |date: civil::Date, time| {
            let instant = self.zone.to_timestamp(date.to_datetime(time)).expect("in range");
            Timestamp(instant.as_nanosecond().clamp(0, u64::MAX.into()) as u64)
        };
        let time = |hour, minute| civil::time(hour, minute, 0, 0);
        let close = self.holidays.0.get(&date).copied().unwrap_or(Some(time(16, 0)));
        let hours = match (self.schedule, date.weekday(), close) {
            (Schedule::AlwaysOpen, ..) => Hours::Always,
            (_, Weekday::Saturday | Weekday::Sunday, _) | (.., None) => Hours::None,
            (Schedule::UsEastern, _, Some(close)) => Hours::Between(
                [time(4, 0), time(9, 30), close, close + POST_MARKET].map(|time| at(date, time)),
            ),
        };
        let days_left = match self.schedule {
            Schedule::AlwaysOpen => NO_END,
            Schedule::UsEastern => {
                (date.duration_until(self.holidays.last_day()).as_hours() / 24 + 1).max(0) as u32
            }
        };
        let (year, month, day) =
            (date.year().unsigned_abs(), date.month().unsigned_abs(), date.day().unsigned_abs());
        let [midnight, end] =
            [date, date.tomorrow().expect("in range")].map(|date| at(date, time(0, 0)));
        Day { date: Date { year, month, day }, midnight, end, days_left, hours }
    }
}
