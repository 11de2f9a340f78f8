//! Everything that can happen to the matcher.
//!
//! The journal stores variants by position: add new ones at the end.

use serde::{Deserialize, Serialize};

use crate::port::Port;
use crate::reason::Reason;
use crate::settings::Rules;
use crate::terms::{Cross, Marking, Terms};
use crate::units::{
    ClassId, Date, Firm, InstrumentId, MatchNumber, OrderKey, PortId, Price, Quantity, Side,
    Timestamp, Venue, Volume,
};

/// An order on its way in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewOrder {
    /// Whose it is.
    pub key: OrderKey,
    /// What it trades.
    pub instrument: InstrumentId,
    /// How.
    pub terms: Terms,
}

/// One side of the best quote among the other markets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AwayQuote {
    /// The best price. One finer than $0.0001 or out of range counts as no quote.
    pub price: Price,
    /// The size there, in all markets together.
    pub size: Volume,
    /// The market that set it, to which orders are routed.
    pub venue: Venue,
}

/// Limit up-limit down price bands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bands {
    /// The lowest price that may trade.
    pub lower: Price,
    /// The highest.
    pub upper: Price,
}

/// The parts of a trading day, in order. Options trade in market hours only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Session {
    /// Before the open. A new class starts here.
    PreMarket,
    /// From the open to the close.
    MarketHours,
    /// After the close, until the end of system hours.
    PostMarket,
    /// No orders are accepted.
    Closed,
}

/// An input to [`crate::Matcher::apply`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's text covers its fields")]
pub enum Command {
    /// A new order.
    Enter(NewOrder),
    /// Cuts an order's open size to `leave`, which is zero to cancel it. Priority is kept.
    Cancel { order: OrderKey, leave: Quantity },
    /// Replaces `original` with `replacement`, on the same port, instrument and side.
    Replace { original: OrderKey, replacement: NewOrder },
    /// Cancels an order for a reason of the venue's own.
    Revoke { order: OrderKey, reason: Reason },
    /// Cancels every order of a port.
    CancelAll { port: PortId, reason: Reason },
    /// The away market filled `quantity` of a routed order, at `price` or else as routed,
    /// and sent back the rest.
    RouteReturn { order: OrderKey, quantity: Quantity, price: Option<Price> },
    /// The best bid and offer among the other markets.
    Away { instrument: InstrumentId, bid: Option<AwayQuote>, offer: Option<AwayQuote> },
    /// A trade on the consolidated tape.
    LastSale { instrument: InstrumentId, price: Price },
    /// New price bands, or none.
    Bands { instrument: InstrumentId, bands: Option<Bands> },
    /// The Regulation SHO price test starts or ends.
    PriceTest { instrument: InstrumentId, on: bool },
    /// Moves a class forward to `session`, through those between, into the next day if need be.
    Session { class: ClassId, session: Session },
    /// Halts a class, and the option classes on it.
    Halt { class: ClassId },
    /// Ends a halt.
    Resume { class: ClassId },
    /// Asks for the state of an equity's coming cross, as an [`crate::Event::Imbalance`].
    Imbalance { instrument: InstrumentId, cross: Cross },
    /// Time has passed. Needed only at [`crate::Matcher::next_deadline`].
    Tick,
    /// Today's date, and when it began on the market's clocks.
    Day { date: Date, midnight: Timestamp },
    /// Adds the next port, or changes one.
    DefinePort { port: PortId, settings: Port },
    /// Adds the next class, or changes the rules of one.
    DefineClass { class: ClassId, rules: Rules },
    /// Adds the next instrument: an equity class's only one, or a series with its expiry.
    List { instrument: InstrumentId, class: ClassId, expiry: Option<Date> },
    /// Grants or ends a market maker's appointment to an option class.
    Appoint { class: ClassId, firm: Firm, appointed: bool },
    /// Changes how a sale is marked. It keeps its priority, unless the price test then moves it.
    Mark { order: OrderKey, marking: Marking },
    /// The away quotes are known to be out of date, or are fresh again. Meanwhile nothing is
    /// pegged or routed, and an option series does not open.
    Stale { instrument: InstrumentId, stale: bool },
    /// Cancels every order that passes each filter given, by port and then oldest first.
    MassCancel {
        port: Option<PortId>,
        instrument: Option<InstrumentId>,
        side: Option<Side>,
        reason: Reason,
    },
    /// Match numbers go on from `first_match`, unless they are past it. Give each shard a range.
    NumberFrom { first_match: MatchNumber },
    /// The away market filled `quantity` of a routed order, and still has the rest.
    RouteFill { order: OrderKey, quantity: Quantity, price: Price },
}

/// Why a command had no effect. A member's bad order is an [`crate::Event::Rejected`] instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// It is filled, cancelled or was never entered.
    #[error("no such order is open")]
    UnknownOrder,
    /// It was never defined, or is not the next in its table.
    #[error("no such port, class or instrument")]
    UnknownId,
    /// The order is not at an away market, or the fill exceeds what was sent.
    #[error("the fill does not fit what was routed")]
    NotAsRouted,
    /// It is for the other kind of instrument or the other side, or its figures are unsound.
    #[error("it does not fit the instrument's rules")]
    Mismatch,
    /// The table is at its [`crate::Capacity`].
    #[error("no room for another port, class, instrument or appointment")]
    Full,
}
