//! The holidays and half days of the `us-eastern` schedule.

use std::collections::BTreeMap;
use std::path::Path;

use insidequote_feed::files::calendar;
use jiff::civil::{Date, Time, date};

use super::lists::read;

const BUILT_IN: &str = include_str!("../../calendar.csv");

/// When each unusual day closes, or `None` if it never opens.
#[derive(Clone, Debug, Default)]
pub(crate) struct Holidays(pub(crate) BTreeMap<Date, Option<Time>>);

impl Holidays {
    pub(super) fn load(file: Option<&Path>) -> Result<Self, super::Error> {
        let built_in = || Ok(calendar::exceptions(BUILT_IN.as_bytes()).expect("tested"));
        file.map_or_else(built_in, |file| read(file, calendar::exceptions)).map(Self)
    }

    /// A calendar is taken to be whole for each year up to the last that it names.
    pub(crate) fn last_day(&self) -> Date {
        self.0.last_key_value().map_or(Date::ZERO, |(day, _)| date(day.year(), 12, 31))
    }
}

/// What to tell the operator when the calendar covers only so many more days.
pub(crate) fn calendar_warning(days_left: u64) -> Option<String> {
    const FIX: &str = "name a newer one in `venue.calendar`";
    match days_left {
        0 => Some(format!("the calendar has run out, so holidays are trading days: {FIX}")),
        1..=30 => Some(format!("the calendar runs out within {days_left} days: {FIX}")),
        _ => None,
    }
}
