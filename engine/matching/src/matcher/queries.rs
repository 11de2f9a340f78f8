//! Looking at the books without changing them.

use super::Matcher;
use crate::book::{Piece, Status};
use crate::command::{AwayQuote, Session};
use crate::market::Market;
use crate::settings::Rules;
use crate::terms::Terms;
use crate::turn::Work;
use crate::units::{
    ClassId, InstrumentId, OrderKey, PortId, Price, Quantity, Reference, Side, Volume,
};

/// An order that is not yet filled or cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpenOrder {
    /// What it trades.
    pub instrument: InstrumentId,
    /// Its terms, as the venue read them.
    pub terms: Terms,
    /// What is left.
    pub open: Quantity,
    /// What it and the orders that it replaced have traded, with what self-match prevention took.
    pub executed: Quantity,
    /// Where it is.
    pub status: OrderStatus,
    /// The price at which it trades, while it rests.
    pub ranked: Option<Price>,
    /// The price at which it shows.
    pub displayed: Option<Price>,
    /// Its reference in market data if it shows, and otherwise its timestamp.
    pub reference: Reference,
}

/// Where an open order is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderStatus {
    /// On the book.
    Resting,
    /// A peg that is off the book until it has a price.
    Parked,
    /// Off the book until its cross or its session.
    Waiting,
    /// At an away market.
    Routed,
}

/// Shares that are next to each other in priority, and rank and show at the same prices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BookLevel {
    /// The price at which they trade.
    pub ranked: Price,
    /// The price at which they show.
    pub displayed: Option<Price>,
    /// How many.
    pub size: Volume,
    /// Whether market data leaves them out.
    pub hidden: bool,
}

/// Shares that market data shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DisplayedOrder {
    /// Their reference.
    pub reference: Reference,
    /// Their displayed price.
    pub price: Price,
    /// How many.
    pub quantity: Quantity,
    /// The firm, if the order is attributable.
    pub firm: Option<crate::Firm>,
}

impl Matcher {
    /// An open order.
    pub fn order(&self, key: OrderKey) -> Option<OpenOrder> {
        let id = self.store.orders.find(key)?;
        let (order, stored) = (self.store.order(id), &self.store.orders[id]);
        Some(OpenOrder {
            instrument: stored.instrument,
            terms: order.terms,
            open: order.open,
            executed: stored.executed,
            status: match order.status {
                Status::Parked => OrderStatus::Parked,
                Status::Waiting => OrderStatus::Waiting,
                Status::Routed => OrderStatus::Routed,
                _ => OrderStatus::Resting,
            },
            ranked: order.resting().map(|now| now.ranked),
            displayed: order.resting().and_then(|now| now.displayed),
            reference: self.store.orders.reference(id),
        })
    }

    /// How many orders a port has open, at no cost.
    #[inline]
    pub fn open_orders(&self, port: PortId) -> usize {
        self.store.orders.count(port)
    }

    /// A port's open orders, oldest first.
    pub fn orders_of(&self, port: PortId) -> impl Iterator<Item = OrderKey> {
        self.store.orders.of_port(port).map(|id| self.store.orders[id].key())
    }

    /// The national best bid or offer, our own quote included.
    pub fn national(&self, instrument: InstrumentId, side: Side) -> Option<Price> {
        self.market(instrument)?.national(side)
    }

    /// The best bid or offer among the other markets, as last told.
    pub fn away(&self, instrument: InstrumentId, side: Side) -> Option<AwayQuote> {
        self.books.get(instrument.index())?.away.quote(side)
    }

    /// Whether the short sale price test applies to a stock.
    pub fn has_price_test(&self, instrument: InstrumentId) -> bool {
        self.books.get(instrument.index()).is_some_and(|book| book.price_test)
    }

    /// Whether an instrument's away quotes are known to be stale.
    pub fn is_stale(&self, instrument: InstrumentId) -> bool {
        self.books.get(instrument.index()).is_some_and(|book| book.stale)
    }

    /// One side of a book in priority, hidden shares included. It visits every order that it counts.
    pub fn levels(&self, instrument: InstrumentId, side: Side) -> impl Iterator<Item = BookLevel> {
        let levels = self.pieces(instrument, side).map(|(ranked, piece)| {
            let (displayed, size) = (piece.shown(), piece.size.into());
            BookLevel { ranked, displayed, size, hidden: displayed.is_none() }
        });
        let mut levels = levels.peekable();
        std::iter::from_fn(move || {
            let mut level = levels.next()?;
            let prices = (level.ranked, level.displayed);
            while let Some(next) = levels.next_if(|next| (next.ranked, next.displayed) == prices) {
                level.size += next.size;
            }
            Some(level)
        })
    }

    /// A class's rules, with the close that it has carried forward.
    pub fn rules(&self, class: ClassId) -> Option<Rules> {
        self.classes.get(class.index()).map(|class| class.rules)
    }

    /// A class's session, and whether it is halted.
    pub fn state(&self, class: ClassId) -> Option<(Session, bool)> {
        self.classes.get(class.index()).map(|class| (class.session, class.is_halted()))
    }

    /// What one side of a book shows, in the order in which it would trade.
    pub fn displayed(
        &self,
        instrument: InstrumentId,
        side: Side,
    ) -> impl Iterator<Item = DisplayedOrder> {
        self.pieces(instrument, side).filter_map(|(_, piece)| {
            let (reference, price) = (piece.reference, piece.shown()?);
            let port = &self.store.ports[piece.key().port.index()];
            let firm = piece.style.is_attributable().then_some(port.firm);
            Some(DisplayedOrder { reference, price, quantity: piece.size, firm })
        })
    }

    /// The work done since [`Matcher::new`].
    pub fn work(&self) -> Work {
        self.store.work
    }

    fn market(&self, instrument: InstrumentId) -> Option<Market<'_>> {
        let book = self.books.get(instrument.index())?;
        Some(self.store.market(book, &self.classes[book.class.index()]))
    }

    /// A side's pieces in priority, each with its ranked price.
    fn pieces(
        &self,
        instrument: InstrumentId,
        side: Side,
    ) -> impl Iterator<Item = (Price, &Piece)> {
        let (orders, depth) = (&self.store.orders, &self.store.depth);
        let book = self.books.get(instrument.index());
        let pieces = book.into_iter().flat_map(move |book| depth.ranked(&book.sides, orders, side));
        pieces.map(|(price, id)| (price, &orders[id]))
    }
}
