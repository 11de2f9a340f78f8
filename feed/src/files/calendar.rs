//! Lists of market holidays and half days.

use std::collections::BTreeMap;
use std::io::Read;

use jiff::civil::{Date, Time, time};

use super::table::{Layout, Names, Table};
use super::values::Parsed;
use super::{Error, eastern};

const DATE: Names = &["date", "day"];
const CLOSE: Names = &["close", "closes", "hours"];

/// The days that differ from the usual: when each closes early, or `None` if it never opens.
pub fn exceptions(source: impl Read) -> Result<BTreeMap<Date, Option<Time>>, Error> {
    // A first date that is misspelt must be refused rather than taken for a title.
    let is_data: fn(&str, &str) -> bool = |_, second| read_close(second).is_ok();
    let layout = Layout { required: &[DATE, CLOSE], is_data: Some(is_data), ..Layout::default() };
    let mut table = Table::new(source, layout)?;
    let (date, close) = (table.column(DATE)?, table.column(CLOSE)?);
    let mut days = BTreeMap::new();
    while let Some(row) = table.next_row()? {
        if days.insert(row.get(date, read_date)?, row.get(close, read_close)?).is_some() {
            return Err(row.error(date, "this day is listed twice"));
        }
    }
    Ok(days)
}

/// A spreadsheet may have added midnight.
fn read_date(text: &str) -> Parsed<Date> {
    match text.split_once([' ', 'T']) {
        Some((day, "0:00" | "00:00" | "00:00:00")) => eastern::date(day),
        _ => eastern::date(text),
    }
}

fn read_close(text: &str) -> Parsed<Option<Time>> {
    if ["closed", "holiday"].iter().any(|word| word.eq_ignore_ascii_case(text)) {
        return Ok(None);
    }
    let forms = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S %p"];
    let close = forms.into_iter().find_map(|form| Time::strptime(form, text).ok());
    let close = close.filter(|&close| time(9, 30, 0, 0) < close && close <= time(16, 0, 0, 0));
    close.map(Some).ok_or("expected `closed`, or a time after 09:30 and up to 16:00, as in 13:00")
}
