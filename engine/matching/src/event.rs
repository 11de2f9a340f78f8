//! Everything that the matcher reports.
//!
//! The journal stores variants by position: add new ones at the end.

use serde::{Deserialize, Serialize};

use crate::command::Session;
use crate::reason::{Basis, Reason};
use crate::terms::{Cross, Marking};
use crate::units::{
    ClassId, Firm, InstrumentId, MatchNumber, OrderKey, Price, Quantity, Quote, Reference, Side,
    Venue, Volume,
};

/// Receives events as they happen.
pub trait Events {
    /// Takes the next event.
    fn emit(&mut self, event: Event);
}

impl Events for Vec<Event> {
    #[inline]
    fn emit(&mut self, event: Event) {
        self.push(event);
    }
}

/// Where an order stands on the book.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Priced {
    /// The order.
    pub order: OrderKey,
    /// Its reference in market data if it shows, and otherwise its timestamp.
    pub reference: Reference,
    /// The price at which it trades.
    pub ranked: Price,
    /// The price at which it shows.
    pub displayed: Option<Price>,
    /// The rule that put it there.
    pub basis: Basis,
}

/// Shares as market data shows them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Showing {
    /// Their reference.
    pub reference: Reference,
    /// Their displayed price.
    pub price: Price,
}

/// One order's part in a trade.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fill {
    /// The order.
    pub order: OrderKey,
    /// What it has left.
    pub open: Quantity,
    /// The displayed shares that traded, which have no [`Event::Unshown`]. `None` for a taker.
    pub shown: Option<Showing>,
    /// Whether it is pegged to the midpoint.
    pub midpoint: bool,
}

/// How a trade came about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TradeKind {
    /// The order on this side took liquidity.
    TakenBy(Side),
    /// In an auction, whose total follows as [`Event::Crossed`].
    Cross(Cross),
}

/// An execution between two of our orders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trade {
    /// What traded.
    pub instrument: InstrumentId,
    /// The same for both orders.
    pub number: MatchNumber,
    /// At what price.
    pub price: Price,
    /// How much.
    pub quantity: Quantity,
    /// How.
    pub kind: TradeKind,
    /// The buyer.
    pub buy: Fill,
    /// The seller.
    pub sell: Fill,
}

/// The state of a coming cross. It counts no hidden interest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Imbalance {
    /// The equity.
    pub instrument: InstrumentId,
    /// Which cross.
    pub cross: Cross,
    /// The best price for it within our quote.
    pub reference_price: Option<Price>,
    /// The shares that would trade at that price.
    pub paired: Volume,
    /// The side with shares left over there, and how many.
    pub surplus: Option<(Side, Volume)>,
    /// Its price if it ran now.
    pub near_price: Option<Price>,
    /// Its price if only orders for the cross took part.
    pub far_price: Option<Price>,
}

/// An output of [`crate::Matcher::apply`].
///
/// `open` is what an order has left afterwards; at zero the order is gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's text covers its fields")]
pub enum Event {
    /// A new order passed its checks.
    Accepted { order: OrderKey, reference: Reference, open: Quantity },
    /// `original` goes on as `order`.
    Replaced { original: OrderKey, order: OrderKey, reference: Reference, open: Quantity },
    /// A new order, or the replacement of a routed one, failed a check.
    Rejected { order: OrderKey, reason: Reason },
    /// An order was given a collar or a price protection limit.
    Guarded { order: OrderKey, price: Price },
    /// An order joined the book on arrival, after waiting, or back from an away market.
    Rested(Priced),
    /// A resting or parked order moved, and took a new timestamp.
    Repriced(Priced),
    /// A reserve order shows a new part.
    Refreshed { order: OrderKey, reference: Reference, quantity: Quantity },
    /// A peg left the book until there is a valid midpoint, or the away quotes are fresh.
    Parked { order: OrderKey },
    /// An order is off the book until its cross or its session.
    Waiting { order: OrderKey },
    /// An order was sent to an away market as an IOC.
    Routed { order: OrderKey, venue: Venue, quantity: Quantity, price: Price },
    /// The away market filled some of it.
    FilledAway {
        order: OrderKey,
        number: MatchNumber,
        quantity: Quantity,
        price: Price,
        open: Quantity,
    },
    /// A routed order will be cancelled or cut when it comes back.
    CancelPending { order: OrderKey },
    /// An order lost `quantity`.
    Cancelled { order: OrderKey, quantity: Quantity, open: Quantity, reason: Reason },
    /// An order lost `quantity` in place of trading `prevented` with its own firm at `price`.
    SelfMatched {
        order: OrderKey,
        quantity: Quantity,
        open: Quantity,
        prevented: Quantity,
        price: Price,
        taking: bool,
    },
    /// Two orders traded.
    Trade(Trade),
    /// Market data: shares are now displayed.
    Shown {
        instrument: InstrumentId,
        reference: Reference,
        side: Side,
        quantity: Quantity,
        price: Price,
        firm: Option<Firm>,
    },
    /// Market data: `quantity` is no longer displayed under `reference`, and `left` still is.
    Unshown { instrument: InstrumentId, reference: Reference, quantity: Quantity, left: Quantity },
    /// Market data: an option series' best displayed bid or offer changed.
    Top { instrument: InstrumentId, side: Side, quote: Option<Quote> },
    /// Market data: an auction traded `volume`.
    Crossed {
        instrument: InstrumentId,
        cross: Cross,
        number: MatchNumber,
        price: Price,
        volume: Volume,
    },
    /// Market data: the state of a coming cross.
    Imbalance(Imbalance),
    /// Market data: a class is in a new session.
    Session { class: ClassId, session: Session },
    /// Market data: a class is halted, or no longer.
    Halted { class: ClassId, halted: bool },
    /// Market data: the Regulation SHO price test started or ended.
    PriceTest { instrument: InstrumentId, on: bool },
    /// A sale has a new marking.
    Marked { order: OrderKey, marking: Marking },
}
