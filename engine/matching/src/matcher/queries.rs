//! Looking at the books without changing them.

use super::Matcher;
use crate::command::Session;
use crate::market::Market;
use crate::terms::Terms;
use crate::turn::Work;
use crate::units::{ClassId, InstrumentId, OrderKey, PortId, Price, Quantity, Reference, Side};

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
}

impl Matcher {
    /// An open order.
    pub fn order(&self, key: OrderKey) -> Option<OpenOrder> {
        let order = &self.store.orders[self.store.orders.find(key)?];
        Some(OpenOrder { instrument: order.instrument, terms: order.terms, open: order.open })
    }

    /// A port's open orders, oldest first.
    pub fn orders_of(&self, port: PortId) -> impl Iterator<Item = OrderKey> {
        let known =
            (port.index() < self.store.ports.len()).then(|| self.store.orders.of_port(port));
        known.into_iter().flatten().map(|id| self.store.orders[id].key)
    }

    /// The national best bid or offer, our own quote included.
    pub fn national(&self, instrument: InstrumentId, side: Side) -> Option<Price> {
        self.market(instrument)?.national(side)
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
        let (orders, depth) = (&self.store.orders, &self.store.depth);
        let book = self.books.get(instrument.index());
        let pieces = book.into_iter().flat_map(move |book| depth.ranked(&book.sides, side));
        pieces.map(|(_, id)| &depth[id]).filter(|piece| piece.is_shown()).filter_map(|piece| {
            let price = orders[piece.order].placement.displayed?;
            Some(DisplayedOrder { reference: piece.reference, price, quantity: piece.quantity })
        })
    }

    /// The work done since [`Matcher::new`].
    pub fn work(&self) -> Work {
        self.store.work
    }

    fn market(&self, instrument: InstrumentId) -> Option<Market<'_>> {
        let book = self.books.get(instrument.index())?;
        let class = &self.classes[book.class.index()];
        Some(Market { book, class, depth: &self.store.depth, clock: &self.store.clock })
    }
}
