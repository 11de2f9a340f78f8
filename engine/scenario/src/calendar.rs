//! The matcher's dates, which do no arithmetic of their own.

use insidequote_matching::Date;
use jiff::civil;

pub(crate) fn from_civil(date: civil::Date) -> Date {
    let (month, day) = (date.month().unsigned_abs(), date.day().unsigned_abs());
    Date { year: date.year().unsigned_abs(), month, day }
}

/// `None` at the end of the calendar.
pub(crate) fn day_after(Date { year, month, day }: Date) -> Option<Date> {
    let today = civil::Date::new(year.cast_signed(), month.cast_signed(), day.cast_signed());
    today.and_then(civil::Date::tomorrow).ok().map(from_civil)
}
