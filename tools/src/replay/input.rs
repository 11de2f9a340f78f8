//! Recorded files of any kind, as one run of rows.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use insidequote_feed::capture;
use insidequote_feed::files::{lobster, taq};
use insidequote_feed::sip::{self, SizeUnit};
use insidequote_matching::Timestamp;
use insidequote_protocols::wire::Alpha;

use super::captures;

/// 2012-01-03 in New York, for a LOBSTER file whose name has no date.
const SOME_MIDNIGHT: Timestamp = Timestamp(1_325_566_800_000_000_000);

pub(super) enum Action {
    Taq(taq::Record),
    /// A captured message, and what it means.
    Uqdf(Vec<u8>, sip::Event),
    Lobster(sip::Symbol, lobster::Event),
    /// Connections count from 0, in the order in which they first send.
    Ouch {
        connection: usize,
        symbol: Option<sip::Symbol>,
        message: Vec<u8>,
    },
}

pub(super) struct Row {
    pub(super) time: Timestamp,
    pub(super) action: Action,
}

impl Row {
    pub(super) fn symbol(&self) -> Option<sip::Symbol> {
        use sip::Event::{LastSale, PriceBands, Quote, QuoteWipeOut, RegSho, TradingAction};
        match self.action {
            Action::Ouch { symbol, .. } => symbol,
            Action::Uqdf(_, QuoteWipeOut { .. }) => None,
            Action::Taq(taq::Record { symbol, .. })
            | Action::Lobster(symbol, _)
            | Action::Uqdf(
                _,
                Quote { symbol, .. }
                | TradingAction { symbol, .. }
                | PriceBands { symbol, .. }
                | RegSho { symbol, .. }
                | LastSale { symbol, .. },
            ) => Some(symbol),
        }
    }
}

pub(super) type Rows = Box<dyn Iterator<Item = Result<Row>>>;

/// Both files' rows by time. Each keeps its own order, and a quote goes first in a tie.
pub(super) fn read(quotes: Option<&Path>, orders: Option<&Path>) -> Result<Rows> {
    let is_alone = quotes.is_none();
    let mut quotes = open(quotes, captures::uqdf, read_taq)?.peekable();
    let mut orders = open(orders, captures::ouch, |path| read_lobster(path, is_alone))?.peekable();
    Ok(Box::new(std::iter::from_fn(move || match (quotes.peek(), orders.peek()) {
        (Some(Ok(quote)), Some(Ok(order))) if order.time < quote.time => orders.next(),
        (None, _) | (_, Some(Err(_))) => orders.next(),
        _ => quotes.next(),
    })))
}

fn open(
    path: Option<&Path>,
    read_capture: fn(capture::Reader<File>) -> Rows,
    read_text: impl FnOnce(&Path) -> Result<Rows>,
) -> Result<Rows> {
    let Some(path) = path else { return Ok(Box::new(std::iter::empty())) };
    let name = path.display().to_string();
    let open = || {
        ensure!(path.metadata()?.is_file(), "not a plain file, and a replay must read it twice");
        let mut head = Vec::new();
        File::open(path)?.take(4).read_to_end(&mut head)?;
        if capture::is_capture(&head) {
            Ok(read_capture(capture::Reader::open(path)?))
        } else {
            read_text(path)
        }
    };
    let rows = open().with_context(|| name.clone())?;
    Ok(Box::new(rows.map(move |row| row.with_context(|| name.clone()))))
}

fn read_taq(path: &Path) -> Result<Rows> {
    Ok(Box::new(taq::Reader::open(path, SizeUnit::HUNDREDS)?.map(|record| {
        let record = record?;
        Ok(Row { time: Timestamp(record.time.0), action: Action::Taq(record) })
    })))
}

fn read_lobster(path: &Path, is_alone: bool) -> Result<Rows> {
    let reader = lobster::Reader::open(path)?;
    ensure!(
        is_alone || reader.symbol().is_some() && reader.midnight().is_some(),
        "to be merged with quotes it needs a name with its symbol and date, such as \
         AAPL_2012-06-21_message_50.csv"
    );
    let symbol = reader.symbol().unwrap_or(Alpha::new("XYZ")?);
    let midnight = reader.midnight().map_or(SOME_MIDNIGHT, |time| Timestamp(time.0));
    Ok(Box::new(reader.map(move |record| {
        let record = record?;
        Ok(Row { time: midnight + record.time, action: Action::Lobster(symbol, record.event) })
    })))
}
