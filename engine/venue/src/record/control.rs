//! What the operator, or the venue on its behalf, does to order entry.

use insidequote_matching::{InstrumentId, MatchNumber, OrderKey, PortId, Price, Quantity, Reason};
use serde::{Deserialize, Serialize};

/// A switch is thrown, or a trade is broken. Cancels work whatever the switches say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's text covers its fields")]
pub enum Control {
    /// The kill switch: the port's new orders and replacements are rejected. With `cancel`, its
    /// open orders go too.
    DisablePort { port: PortId, cancel: bool },
    /// Undoes that.
    EnablePort { port: PortId },
    /// Every port's new orders and replacements are rejected for this reason.
    StopOrders(Reason),
    /// Undoes that.
    ResumeOrders,
    /// Tells both members and the market that a trade is void. No shares return to the book.
    BreakTrade(BrokenTrade),
}

/// A trade, as the journal has it. The engine keeps no trades, so whoever submits this must have
/// checked that it happened and is not broken already.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BrokenTrade {
    /// What traded.
    pub instrument: InstrumentId,
    /// Its match number.
    pub number: MatchNumber,
    /// At what price.
    pub price: Price,
    /// How much.
    pub quantity: Quantity,
    /// The buyer's order.
    pub buy: OrderKey,
    /// The seller's order.
    pub sell: OrderKey,
}
