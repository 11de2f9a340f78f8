//! Finds a trade in the journal, since the engine keeps none.

use std::path::Path;

use insidequote_journal::{Position, Reader};
use insidequote_matching::{Event, MatchNumber, Trade};

use crate::record::{BrokenTrade, Control, Entry, Input, entries};

pub(super) const ALREADY_BROKEN: &str = "it is broken already";

/// The trade with this number, if it can still be broken. The journal is read up to `end`.
pub(super) fn find(dir: &Path, wanted: MatchNumber, end: Position) -> Result<BrokenTrade, String> {
    let unreadable = |cause: &dyn std::error::Error| format!("cannot read the journal: {cause}");
    let mut reader = Reader::open(dir).map_err(|cause| unreadable(&cause))?;
    let mut found = Err("the journal has no trade between two of our orders with that number");
    while reader.position() < end
        && let Some(record) = reader.next_record().map_err(|cause| unreadable(&cause))?
    {
        for entry in entries(record.bytes) {
            match entry.map_err(|cause| unreadable(&cause))? {
                Entry::Event(Event::Trade(trade)) if trade.number == wanted => {
                    let Trade { instrument, number, price, quantity, buy, sell, .. } = trade;
                    let (buy, sell) = (buy.order, sell.order);
                    found = Ok(BrokenTrade { instrument, number, price, quantity, buy, sell });
                }
                Entry::Input { input: Input::Control(Control::BreakTrade(trade)), .. }
                    if trade.number == wanted =>
                {
                    return Err(ALREADY_BROKEN.into());
                }
                // Members have reused their order numbers since.
                Entry::Input { input: Input::Day { restart: true, .. }, .. } if found.is_ok() => {
                    found = Err("it is of an earlier trading day, whose sessions are over");
                }
                _ => {}
            }
        }
    }
    Ok(found?)
}
