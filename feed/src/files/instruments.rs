//! Lists of the stocks and option series to trade.

use std::collections::HashMap;
use std::hash::Hash;
use std::io::Read;

use super::table::{Column, Layout, Names, Row, Table};
use super::values::{self, Parsed, choice};
use super::{Error, eastern};
use crate::opra::{Expiry, Right, Root, SeriesKey};
use crate::quote::{Price, Size};
use crate::sip::Symbol;

/// Where Nasdaq's directory spells a symbol several ways, the SIP's spelling comes first.
const SYMBOL: Names = &["symbol", "ticker", "CQS Symbol", "ACT Symbol"];
const ROUND_LOT: Names = &["round lot", "round lot size", "lot size"];
const RULES: Names = &["rules"];
const PILOT_GROUP: Names = &["pilot", "pilot group", "tick size pilot program group"];
const TIER: Names = &["tier", "LULD tier"];
const PRIOR_CLOSE: Names = &["prior close", "previous close", "prev close"];
const TEST_ISSUE: Names = &["test issue"];

const SERIES: Names = &["series", "OCC", "OCC symbol", "OSI symbol", "root", "symbol"];
const ROOT: Names = &["root", "symbol"];
const EXPIRY: Names = &["expiry", "expiration", "expiration date"];
const RIGHT: Names = &["right", "put or call", "put/call", "call/put", "type"];
const STRIKE: Names = &["strike", "strike price"];

/// A stock. `None` stands where the list does not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Equity {
    /// Where it stands in the file.
    pub line: u64,
    /// As the SIP spells it.
    pub symbol: Symbol,
    /// Never zero.
    pub round_lot: Option<Size>,
    /// Whose rules it trades under.
    pub rules: Option<Rules>,
    /// Its group in the Tick Size Pilot.
    pub pilot_group: Option<PilotGroup>,
    /// Its tier in the limit up-limit down plan.
    pub tier: Option<Tier>,
    /// Yesterday's close.
    pub prior_close: Option<Price>,
}

/// An equities rulebook.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rules {
    /// The Nasdaq Stock Market's.
    Nasdaq,
    /// Nasdaq BX's.
    Bx,
}

/// A group of the Tick Size Pilot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PilotGroup {
    /// The control group.
    Control,
    /// Test Group One.
    One,
    /// Test Group Two.
    Two,
    /// Test Group Three.
    Three,
}

/// A tier of the limit up-limit down plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    /// The most liquid stocks.
    One,
    /// The rest.
    Two,
}

/// The stocks in a table or in Nasdaq's symbol directory, in order and without test issues.
pub fn equities(source: impl Read) -> Result<Vec<Equity>, Error> {
    let is_trailer: fn(&str) -> bool = |cell| cell.to_lowercase().starts_with("file creation time");
    let layout = Layout { required: &[SYMBOL], is_trailer: Some(is_trailer), ..Layout::default() };
    let mut table = Table::new(source, layout)?;
    let symbol = table.column(SYMBOL)?;
    let round_lot = table.optional_column(ROUND_LOT)?;
    let rules = table.optional_column(RULES)?;
    let pilot_group = table.optional_column(PILOT_GROUP)?;
    let tier = table.optional_column(TIER)?;
    let prior_close = table.optional_column(PRIOR_CLOSE)?;
    let test_issue = table.optional_column(TEST_ISSUE)?;

    let (mut equities, mut listed) = (Vec::new(), Listed::new());
    while let Some(row) = table.next_row()? {
        let answers = [("Y", true), ("N", false), ("yes", true), ("no", false)];
        if row.optional(test_issue, |text| choice(text, &answers))? == Some(true) {
            continue;
        }
        let rulebooks = [("nasdaq", Rules::Nasdaq), ("bx", Rules::Bx)];
        equities.push(Equity {
            line: row.line(),
            symbol: listed.once(row.get(symbol, values::symbol)?, row, symbol)?,
            round_lot: row.optional(round_lot, read_round_lot)?,
            rules: row.optional(rules, |text| choice(text, &rulebooks))?,
            pilot_group: row.optional(pilot_group, read_pilot_group)?,
            tier: row.optional(tier, |text| choice(text, &[("1", Tier::One), ("2", Tier::Two)]))?,
            prior_close: row.optional(prior_close, values::price)?,
        });
    }
    Ok(equities)
}

fn read_round_lot(text: &str) -> Parsed<Size> {
    Some(Size(values::whole(text)?)).filter(|lot| lot.0 != 0).ok_or("cannot be zero")
}

fn read_pilot_group(text: &str) -> Result<PilotGroup, String> {
    use PilotGroup::{Control, One, Three, Two};
    let ours = [("control", Control), ("1", One), ("2", Two), ("3", Three)];
    let finras = [("C", Control), ("G1", One), ("G2", Two), ("G3", Three)];
    choice(text, [ours, finras].as_flattened())
}

/// The series in a table of OCC names, or of roots, expiries, rights and strikes, in order.
/// A bare list of OCC names needs no header.
pub fn series(source: impl Read) -> Result<Vec<SeriesKey>, Error> {
    // Loose, so that a damaged first name is refused rather than taken for a title.
    let is_data: fn(&str, &str) -> bool = |first, _| {
        let mut parts = first.split(['C', 'P', 'c', 'p']).rev();
        let has_strike = parts.next().is_some_and(|it| !it.is_empty() && values::is_digits(it));
        has_strike
            && parts.next().is_some_and(|it| it.ends_with(|last: char| last.is_ascii_digit()))
    };
    let layout = Layout { required: &[SERIES], is_data: Some(is_data), ..Layout::default() };
    let mut table = Table::new(source, layout)?;
    let name = table.column(SERIES)?;
    let parts = match (table.optional_column(ROOT)?, table.optional_column(STRIKE)?) {
        (Some(root), Some(strike)) => {
            Some([root, table.column(EXPIRY)?, table.column(RIGHT)?, strike])
        }
        _ => None,
    };
    let (mut series, mut listed) = (Vec::new(), Listed::new());
    while let Some(row) = table.next_row()? {
        let key = match (row.get(name, str::parse), parts) {
            (Err(_), Some(parts)) => series_from_parts(row, parts)?,
            (key, _) => key?,
        };
        series.push(listed.once(key, row, name)?);
    }
    Ok(series)
}

fn series_from_parts(row: Row<'_>, columns: [Column; 4]) -> Result<SeriesKey, Error> {
    let [root, expiry, right, strike] = columns;
    let root = row.get(root, |text| {
        let is_root = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let root = Root::new(text.to_ascii_uppercase()).ok().filter(|_| is_root);
        root.ok_or("expected 1 to 5 letters or digits")
    })?;
    let expiry = row.get(expiry, |text| {
        let date = eastern::date(text)?;
        let (month, day) = (date.month().cast_unsigned(), date.day().cast_unsigned());
        match date.year() {
            year @ 2000..2100 => Ok(Expiry { year: year.cast_unsigned(), month, day }),
            _ => Err("expected a year from 2000 to 2099"),
        }
    })?;
    let rights =
        [("C", Right::Call), ("P", Right::Put), ("call", Right::Call), ("put", Right::Put)];
    let right = row.get(right, |text| choice(text, &rights))?;
    row.get(strike, |text| {
        let key = SeriesKey::new(root, expiry, right, values::price(text)?);
        key.ok_or("expected dollars in steps of 0.001, up to 2147483.647")
    })
}

/// The line on which each instrument was listed.
struct Listed<K>(HashMap<K, u64>);

impl<K: Copy + Eq + Hash> Listed<K> {
    fn new() -> Self {
        Self(HashMap::new())
    }

    fn once(&mut self, key: K, row: Row<'_>, column: Column) -> Result<K, Error> {
        match self.0.insert(key, row.line()) {
            None => Ok(key),
            Some(line) => Err(row.error(column, format!("already listed on line {line}"))),
        }
    }
}
