//! The configuration that decides how orders are handled. It is journaled, so that editing the
//! file cannot change what happened before. Addresses and passwords are not part of it.

use std::num::NonZeroU32;

use insidequote_matching::{
    ClassId, Date, EquityRules, Firm, Margin, OptionRules, Port, Price, Quantity,
};
use serde::{Deserialize, Serialize};

use super::Name;

/// The room in an engine, which changes only at a start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Setup {
    /// Room for open orders.
    pub orders: u32,
    /// Room for equities and series.
    pub instruments: u32,
    /// Room for equities and option classes.
    pub classes: u32,
    /// Room for ports.
    pub ports: u16,
    /// Random. It names sessions, so that no client takes one journal's numbers for another's.
    pub salt: u16,
    /// The shard's number, which chooses its range of match numbers.
    pub shard: u8,
}

/// An order-entry protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Protocol {
    /// OUCH 5.0.
    Ouch5,
    /// OUCH 4.2.
    Ouch42,
    /// RASH.
    Rash,
    /// Nasdaq's INET FIX.
    Fix,
    /// Nasdaq's FIX Lite.
    Flite,
    /// MIAX PEARL's FIX, for options.
    Pearl,
    /// FIX reports of all of a firm's orders. It takes none.
    DropCopy,
    /// The venue's own FIX session with its broker.
    Broker,
}

impl Protocol {
    /// Whether it is a dialect of FIX.
    pub fn is_fix(self) -> bool {
        !matches!(self, Self::Ouch5 | Self::Ouch42 | Self::Rash)
    }
}

/// A port, as far as its orders are concerned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PortSettings {
    /// The operator's name for it, which ties it to its history.
    pub name: Name<32>,
    /// What it speaks.
    pub protocol: Protocol,
    /// What the rules need to know.
    pub rules: Port,
    /// What it may send.
    pub limits: PortLimits,
}

/// A port's limits. `None` is no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PortLimits {
    /// Messages of any kind.
    pub messages_per_second: Option<NonZeroU32>,
    /// The largest order.
    pub order_size: Option<Quantity>,
    /// The most that an order may be worth.
    pub order_dollars: Option<u32>,
    /// Orders open at once.
    pub open_orders: Option<u32>,
    /// Room for the member's names of orders, open or ended. It never shrinks.
    pub order_ids: u32,
}

/// An option series within its class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SeriesName {
    /// Its last day.
    pub expiry: Date,
    /// Whether it is a put rather than a call.
    pub put: bool,
    /// Its strike.
    pub strike: Price,
}

/// A new thing, or new settings for the thing of that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's text covers its fields")]
pub enum Definition {
    /// A stock.
    Equity { symbol: Name<8>, rules: EquityRules },
    /// The options on `underlying` that have this root.
    OptionClass { root: Name<5>, underlying: Name<8>, rules: OptionRules },
    /// A series of a class.
    Series { class: ClassId, name: SeriesName },
    /// A member's port.
    Port(PortSettings),
    /// A market maker's appointment to a class begins or ends.
    Appointment { class: ClassId, firm: Firm, appointed: bool },
    /// The operator switches an equity's Limit Order Protection on, with this margin, or off.
    Protection { class: ClassId, margin: Option<Margin> },
}
