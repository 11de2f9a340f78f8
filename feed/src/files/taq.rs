//! Quotes from NYSE's Trade and Quote files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use insidequote_protocols::wire::Code;
use jiff::civil::Date;

use super::table::{Column, Layout, Names, Row, Table};
use super::{Error, eastern, values};
use crate::quote::{Level, Quote, Size, UnixNanos, Venue};
use crate::sip::{self, SizeUnit, Symbol};

const TIME: Names = &["DT", "datetime", "timestamp", "TIME_M", "time"];
const DATE: Names = &["date"];
const VENUE: Names = &["EX", "exchange"];
const BID: Names = &["BID", "Bid_Price"];
const BID_SIZE: Names = &["BIDSIZ", "Bid_Size"];
const OFFER: Names = &["OFR", "ASK", "offer", "Offer_Price", "Ask_Price"];
const OFFER_SIZE: Names = &["OFRSIZ", "ASKSIZ", "Offer_Size", "Ask_Size"];
const SYMBOL: Names = &["SYMBOL", "SYM_ROOT", "ticker"];
const SUFFIX: Names = &["SYM_SUFFIX"];
const CONDITION: Names = &["QU_COND", "Quote_Condition"];

const LAYOUT: Layout = Layout {
    required: &[TIME, VENUE, BID, BID_SIZE, OFFER, OFFER_SIZE, SYMBOL],
    is_data: None,
    is_trailer: Some(|cell| cell == "END"),
};

/// A venue replaces its quote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record {
    /// Where it stands in the file.
    pub line: u64,
    /// When.
    pub time: UnixNanos,
    /// The stock.
    pub symbol: Symbol,
    /// Whose quote it is.
    pub venue: Venue,
    /// In shares. A side that is not firm, or has no price or no size, is empty.
    pub quote: Quote,
}

/// Where a row's date comes from.
#[derive(Clone, Copy)]
enum Day {
    Column(Column),
    /// The time's own cell, or failing that the file's name.
    Time(Option<Date>),
}

struct Columns {
    day: Day,
    time: Column,
    venue: Column,
    bid: [Column; 2],
    offer: [Column; 2],
    symbol: Column,
    suffix: Option<Column>,
    condition: Option<Column>,
}

/// Iterates over a file's quotes. Stop after an error.
pub struct Reader<R> {
    table: Table<R>,
    columns: Columns,
    sizes: SizeUnit,
}

impl Reader<File> {
    /// Opens the file at `path`. `sizes` is its unit, usually [`SizeUnit::HUNDREDS`].
    pub fn open(path: impl AsRef<Path>, sizes: SizeUnit) -> Result<Self, Error> {
        Self::new(File::open(&path)?, path, sizes)
    }
}

impl<R: Read> Reader<R> {
    /// Reads the header. The file's `name` gives the date to rows that have none.
    pub fn new(source: R, name: impl AsRef<Path>, sizes: SizeUnit) -> Result<Self, Error> {
        let table = Table::new(source, LAYOUT)?;
        let without_column = Day::Time(eastern::date_in_name(name.as_ref()));
        let columns = Columns {
            day: table.optional_column(DATE)?.map_or(without_column, Day::Column),
            time: table.column(TIME)?,
            venue: table.column(VENUE)?,
            bid: [table.column(BID)?, table.column(BID_SIZE)?],
            offer: [table.column(OFFER)?, table.column(OFFER_SIZE)?],
            symbol: table.column(SYMBOL)?,
            suffix: table.optional_column(SUFFIX)?,
            condition: table.optional_column(CONDITION)?,
        };
        Ok(Self { table, columns, sizes })
    }

    /// How far into the file the quotes so far reach, for a progress bar.
    pub fn bytes_read(&self) -> u64 {
        self.table.bytes_read()
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Record, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let row = self.table.next_row().transpose()?;
        Some(row.and_then(|row| self.columns.record(row, self.sizes)))
    }
}

impl Columns {
    fn record(&self, row: Row<'_>, sizes: SizeUnit) -> Result<Record, Error> {
        let time = self.time(row)?;
        let quote =
            Quote { bid: level(row, self.bid, sizes)?, offer: level(row, self.offer, sizes)? };
        let condition = row.optional(self.condition, letter)?;
        let venue = |text| Venue::new(letter(text).ok()?.0);
        Ok(Record {
            line: row.line(),
            time,
            symbol: self.symbol(row)?,
            venue: row.get(self.venue, |text| venue(text).ok_or("expected one letter"))?,
            quote: condition.map_or(quote, |condition| firm_sides(quote, condition)),
        })
    }

    fn time(&self, row: Row<'_>) -> Result<UnixNanos, Error> {
        let Ok(time) = eastern::time_of_day(row.text(self.time)) else {
            return row.get(self.time, eastern::date_and_time);
        };
        let date = match self.day {
            Day::Column(column) => Ok(row.get(column, eastern::date)?),
            Day::Time(date) => {
                date.ok_or("no date: add a DATE column, or put it in the file's name")
            }
        };
        row.get(self.time, |_| eastern::instant(date?, time))
    }

    fn symbol(&self, row: Row<'_>) -> Result<Symbol, Error> {
        row.get(self.symbol, |root| match self.suffix.map_or("", |column| row.text(column)) {
            "" => values::symbol(root),
            suffix => values::symbol(&format!("{root}.{suffix}")),
        })
    }
}

/// The two SIPs' conditions do not clash, and only UQDF has `Y`.
fn firm_sides(quote: Quote, condition: Code) -> Quote {
    if condition.0 == b'Y' { quote } else { sip::firm_under_cta(quote, condition) }
}

fn letter(text: &str) -> values::Parsed<Code> {
    match text.as_bytes() {
        [letter] => Ok(Code(letter.to_ascii_uppercase())),
        _ => Err("expected one character"),
    }
}

fn level(row: Row<'_>, [price, size]: [Column; 2], unit: SizeUnit) -> Result<Option<Level>, Error> {
    let shares = |text| values::whole(text)?.checked_mul(unit.shares()).ok_or("too large");
    match (row.optional(Some(price), values::price)?, row.optional(Some(size), shares)?) {
        (Some(price), Some(shares)) => Ok(Level::new(price, Size(shares))),
        (None, Some(1..)) => Err(row.error(price, "a size needs a price")),
        (Some(price), None) if price.units() != 0 => Err(row.error(size, "a price needs a size")),
        _ => Ok(None),
    }
}
