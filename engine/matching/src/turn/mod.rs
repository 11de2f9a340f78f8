//! One book's turn: carrying out what the rules decide, and reporting it.

mod amend;
mod cross;
mod entry;
mod execute;
mod opening;
mod reprice;
mod resting;
mod session;
mod uncross;

use crate::arena::touched;
use crate::auction::Auction;
use crate::book::{Agenda, Book, Depth, Order, OrderId, Orders, Watches};
use crate::class::{Class, Clock};
use crate::event::{Event, Events};
use crate::market::Market;
use crate::port::Port;
use crate::settings::Rules;
use crate::units::{BySide, ClassId, Firm, InstrumentId, MatchNumber, Reference, Side};

/// Orders with their timestamps, to be gone through in time order.
type Roll = Vec<(Reference, OrderId)>;

/// Counts of the steps whose number must not grow with the size of the books.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Times that the rules were asked where a resting order belongs.
    pub reviews: u64,
    /// Books that a change to a whole class has reached.
    pub visits: u64,
}

/// What all books share.
pub(crate) struct Store {
    pub(crate) orders: Orders,
    pub(crate) depth: Depth,
    pub(crate) ports: Vec<Port>,
    /// Sorted.
    pub(crate) appointments: Vec<(ClassId, Firm)>,
    pub(crate) clock: Clock,
    pub(crate) work: Work,
    watches: Watches,
    agenda: Agenda,
    pub(crate) last_reference: Reference,
    pub(crate) last_match: MatchNumber,
    // Working space.
    auction: Auction,
    roll: Roll,
    discretionary: Roll,
}

impl Store {
    pub(crate) fn new(orders: u32, instruments: u32, ports: usize, appointments: usize) -> Self {
        Self {
            orders: Orders::new(orders, ports),
            depth: Depth::new(orders),
            ports: Vec::with_capacity(ports),
            appointments: Vec::with_capacity(appointments),
            clock: Clock::default(),
            work: Work::default(),
            watches: Watches::new(orders, instruments),
            agenda: Agenda::new(orders),
            last_reference: Reference(0),
            last_match: MatchNumber(0),
            auction: Auction::new(orders),
            roll: touched(orders as usize, Default::default()),
            discretionary: touched(orders as usize, Default::default()),
        }
    }

    fn next_reference(&mut self) -> Reference {
        self.last_reference.0 += 1;
        self.last_reference
    }

    fn next_match(&mut self) -> MatchNumber {
        self.last_match.0 += 1;
        self.last_match
    }

    /// An order's newest reference in market data if it shows, and otherwise its timestamp.
    pub(crate) fn reference(&self, id: OrderId) -> Reference {
        let order = &self.orders[id];
        let mut newest_first = order.pieces().rev().map(|piece| &self.depth[piece]);
        newest_first.find(|piece| piece.is_shown()).map_or(order.stamp, |piece| piece.reference)
    }

    fn port_of(&self, order: &Order) -> &Port {
        &self.ports[order.key.port.index()]
    }
}

pub(crate) struct Turn<'a, E> {
    pub(crate) instrument: InstrumentId,
    pub(crate) book: &'a mut Book,
    pub(crate) class: &'a Class,
    pub(crate) store: &'a mut Store,
    pub(crate) out: &'a mut E,
}

impl<E: Events> Turn<'_, E> {
    fn market(&self) -> Market<'_> {
        Market {
            book: self.book,
            class: self.class,
            depth: &self.store.depth,
            clock: &self.store.clock,
        }
    }

    /// Ends every turn: reprices and matches until nothing changes, and publishes the result.
    #[inline]
    pub(crate) fn finish(&mut self) {
        if self.book.opening {
            self.try_to_open();
        }
        self.settle();
        if matches!(self.class.rules, Rules::Option(_)) {
            self.publish_top();
        }
    }

    /// Nothing trades until every order has moved, so nothing trades at a stale price.
    #[inline]
    fn settle(&mut self) {
        loop {
            self.reprice();
            if !(self.market().is_trading() && self.uncross()) {
                break;
            }
        }
    }

    /// Works out what a snapshot leaves unsaid about a restored book.
    pub(crate) fn pick_up(&mut self) {
        self.book.unwatched = !self.book.sides.is_empty();
        if matches!(self.class.rules, Rules::Option(_)) {
            self.book.published = BySide::from_fn(|side| self.market().best_shown(side));
        }
    }

    fn publish_top(&mut self) {
        for side in Side::BOTH {
            let quote = self.market().best_shown(side);
            if std::mem::replace(&mut self.book.published[side], quote) != quote {
                self.out.emit(Event::Top { instrument: self.instrument, side, quote });
            }
        }
    }

    /// Calls `act` for each order of the book that `pick` picks, in time order.
    /// `act` must not end any other picked order.
    fn for_each_order(
        &mut self,
        pick: impl Fn(&Order) -> bool,
        mut act: impl FnMut(&mut Self, OrderId),
    ) {
        let mut roll = std::mem::take(&mut self.store.roll);
        self.call_roll(&mut roll, pick);
        for &(_, id) in &roll {
            act(self, id);
        }
        self.store.roll = roll;
    }

    fn call_roll(&self, roll: &mut Roll, pick: impl Fn(&Order) -> bool) {
        let Store { orders, depth, .. } = &*self.store;
        let ids = depth.all(&self.book.sides).map(|piece| depth[piece].order);
        roll.clear();
        roll.extend(ids.filter(|&id| pick(&orders[id])).map(|id| (orders[id].stamp, id)));
        roll.sort_unstable();
        roll.dedup();
    }
}
