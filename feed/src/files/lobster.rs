//! Order events from LOBSTER's message files.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use insidequote_protocols::wire::OrderReference;
use jiff::civil::Time;

use super::table::{Column, Layout, Names, Row, Table};
use super::values::{self, Parsed};
use super::{Error, eastern};
use crate::quote::{Price, Side, Size, UnixNanos};
use crate::sip::Symbol;

const COLUMNS: [Names; 6] = [
    &["time", "seconds"],
    &["event", "type", "event type"],
    &["order id", "id", "order"],
    &["size", "shares"],
    &["price"],
    &["direction", "side"],
];
const LAYOUT: Layout = Layout { required: &COLUMNS, is_data: Some(is_data), is_trailer: None };
const DAY: Duration = Duration::from_hours(24);

/// A row of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record {
    /// Where it stands in the file.
    pub line: u64,
    /// From midnight in New York.
    pub time: Duration,
    /// What happened.
    pub event: Event,
}

/// What happened to the book.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// 1: an order rests.
    Add(Order),
    /// 2: `size` shares of it are cancelled.
    Reduce(Order),
    /// 3: the rest of it is cancelled.
    Delete(Order),
    /// 4: `size` shares of it trade.
    Execute(Order),
    /// 5: an order that was never shown trades.
    ExecuteHidden(Order),
    /// 6: an auction trades.
    Cross(Order),
    /// 7: trading stops.
    Halt,
    /// 7: quoting resumes.
    ResumeQuoting,
    /// 7: trading resumes.
    ResumeTrading,
}

/// The resting order that an event concerns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order {
    /// Nasdaq's number for it; 0 if it has none.
    pub id: OrderReference,
    /// Its own side, also in a trade.
    pub side: Side,
    /// The shares that the event adds or takes.
    pub size: Size,
    /// Its price.
    pub price: Price,
}

/// Iterates over a file's events. Stop after an error.
pub struct Reader<R> {
    table: Table<R>,
    columns: [Column; 6],
    symbol: Option<Symbol>,
    midnight: Option<UnixNanos>,
}

impl Reader<File> {
    /// Opens the file at `path`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(File::open(&path)?, path)
    }
}

impl<R: Read> Reader<R> {
    /// Finds the first row. The file's `name` may give the symbol and the date.
    pub fn new(source: R, name: impl AsRef<Path>) -> Result<Self, Error> {
        let table = Table::new(source, LAYOUT)?;
        let [time, event, id, size, price, side] = COLUMNS.map(|names| table.column(names));
        let date = eastern::date_in_name(name.as_ref());
        Ok(Self {
            columns: [time?, event?, id?, size?, price?, side?],
            table,
            symbol: symbol_in_name(name.as_ref()),
            midnight: date.and_then(|date| eastern::instant(date, Time::midnight()).ok()),
        })
    }

    /// The stock, if the file is named as in `AAPL_2012-06-21_message_50.csv`.
    pub fn symbol(&self) -> Option<Symbol> {
        self.symbol
    }

    /// The midnight from which times count, if the file's name has a date.
    pub fn midnight(&self) -> Option<UnixNanos> {
        self.midnight
    }

    /// How far into the file the events so far reach, for a progress bar.
    pub fn bytes_read(&self) -> u64 {
        self.table.bytes_read()
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Record, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let row = self.table.next_row().transpose()?;
        Some(row.and_then(|row| record(row, self.columns)))
    }
}

/// Loose, so that a damaged first row is refused rather than taken for a title.
fn is_data(time: &str, event: &str) -> bool {
    [time, event].iter().any(|cell| values::decimal(cell).is_ok())
}

fn symbol_in_name(path: &Path) -> Option<Symbol> {
    let mut parts = path.file_stem()?.to_str()?.split('_');
    let (symbol, date) = (parts.next()?, parts.next()?);
    let is_ticker = !symbol.bytes().any(|byte| byte.is_ascii_lowercase());
    eastern::date(date).and(values::symbol(symbol)).ok().filter(|_| is_ticker)
}

fn record(row: Row<'_>, columns: [Column; 6]) -> Result<Record, Error> {
    let [time, event, id, size, price, side] = columns;
    let time = row.get(time, seconds)?;
    let order = || -> Result<Order, Error> {
        Ok(Order {
            // An auction's is -1.
            id: OrderReference::new(
                row.get(id, |it| if it == "-1" { Ok(0) } else { values::whole(it) })?,
            ),
            size: Size(row.get(size, values::whole)?),
            price: row.get(price, ten_thousandths)?,
            side: row
                .get(side, |it| values::choice(it, &[("1", Side::Bid), ("-1", Side::Offer)]))?,
        })
    };
    let states = [("-1", Event::Halt), ("0", Event::ResumeQuoting), ("1", Event::ResumeTrading)];
    let event = match row.get(event, values::whole)? {
        1 => Event::Add(order()?),
        2 => Event::Reduce(order()?),
        3 => Event::Delete(order()?),
        4 => Event::Execute(order()?),
        5 => Event::ExecuteHidden(order()?),
        6 => Event::Cross(order()?),
        7 => row.get(price, |text| values::choice(text, &states))?,
        _ => return Err(row.error(event, "expected 1 to 7")),
    };
    Ok(Record { line: row.line(), time, event })
}

/// Digits past the ninth decimal are dropped: LOBSTER's own files have such noise from floats.
fn seconds(text: &str) -> Parsed<Duration> {
    let (whole, decimals) = values::decimal(text)?;
    let nanos = values::number(decimals.bytes().chain([b'0'; 9]).take(9))?;
    let time = Duration::new(values::whole(whole)?, nanos as u32);
    Some(time).filter(|&time| time < DAY).ok_or("expected seconds from midnight")
}

/// No decimals, not even zeros: `585.00` is dollars, and must not become $0.0585.
fn ten_thousandths(text: &str) -> Parsed<Price> {
    let digits = values::whole(text).ok().filter(|_| values::is_digits(text));
    let price = digits.and_then(|digits| Price::from_decimal(digits, 4));
    price.ok_or("expected dollars times 10000 in digits only, as in 5853300 for $585.33")
}
