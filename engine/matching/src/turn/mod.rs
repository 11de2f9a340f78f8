//! One book's turn: carrying out what the rules decide, and reporting it.

mod amend;
mod cross;
mod entry;
mod execute;
mod opening;
mod plain;
mod reprice;
mod resting;
mod session;
mod uncross;

pub(crate) use plain::Undone;

use crate::arena::touched;
use crate::auction::{Interest, Roll};
use crate::book::{Agenda, Book, Depth, Order, OrderId, Orders, Watches};
use crate::class::{Class, Clock};
use crate::equities;
use crate::event::{Event, Events};
use crate::market::Market;
use crate::port::Port;
use crate::settings::Rules;
use crate::units::{
    BySide, ClassId, Firm, Grid, InstrumentId, MatchNumber, Price, Quote, Reference, Side,
};

/// Counts of the steps whose number must not grow with the size of the books.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Times that the rules were asked where a resting order belongs.
    pub reviews: u64,
    /// Books that a change to a whole class has reached.
    pub visits: u64,
    /// Times that overlapping orders were searched for two that may trade.
    pub searches: u64,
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
    roll: Roll,
    discretionary: Vec<OrderId>,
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
            agenda: Agenda::default(),
            last_reference: Reference(0),
            last_match: MatchNumber(0),
            roll: Roll::new(orders),
            // An order with discretion takes two slots.
            discretionary: touched(orders as usize / 2),
        }
    }

    pub(crate) fn order(&self, id: OrderId) -> Order {
        self.depth.order(&self.orders, id)
    }

    #[inline(always)]
    pub(crate) fn market<'a>(&'a self, book: &'a Book, class: &'a Class) -> Market<'a> {
        Market { book, class, depth: &self.depth, slots: &self.orders, clock: &self.clock }
    }

    #[inline]
    fn next_reference(&mut self) -> Reference {
        self.last_reference.0 += 1;
        self.last_reference
    }

    #[inline]
    fn next_match(&mut self) -> MatchNumber {
        self.last_match.0 += 1;
        self.last_match
    }

    #[inline]
    fn port_of(&self, id: OrderId) -> &Port {
        &self.ports[self.orders[id].key().port.index()]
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
    #[inline(always)]
    fn market(&self) -> Market<'_> {
        self.store.market(self.book, self.class)
    }

    /// Whether [`Turn::finish`] would do nothing, after a change to an equity's orders that made
    /// no trade and woke no order.
    #[inline(always)]
    pub(crate) fn is_still(&self) -> bool {
        self.book.calm && (self.book.watchlist.is_none() || !self.book.sides.stirred)
    }

    /// Ends a turn: reprices and matches until nothing changes, and publishes the result.
    pub(crate) fn finish(&mut self) {
        self.finish_after(None);
    }

    /// The same, knowing that all that has `changed` is one order's coming or going at a price.
    pub(crate) fn finish_after(&mut self, changed: Option<(Side, Price)>) {
        if self.book.opening {
            self.try_to_open();
        }
        self.settle_after(changed);
        if matches!(self.class.rules, Rules::Option(_)) {
            self.publish_top();
        }
        self.take_stock();
    }

    fn settle(&mut self) {
        self.settle_after(None);
    }

    /// Nothing trades until every order has moved, so nothing trades at a stale price.
    fn settle_after(&mut self, mut changed: Option<(Side, Price)>) {
        loop {
            if self.reprice() {
                changed = None;
            }
            if !(self.market().is_trading() && self.uncross(changed.take())) {
                break;
            }
        }
    }

    /// Notes what the next command may take for granted.
    fn take_stock(&mut self) {
        self.book.takes_plain = equities::plain::applies(&self.market());
        self.book.is_in_cents = *self.market().grid() == Grid::EQUITY;
        self.book.calm =
            !(self.book.opening || self.book.sides.overlap() || self.may_use_discretion());
    }

    /// Works out what a snapshot leaves unsaid about a restored book.
    pub(crate) fn pick_up(&mut self) {
        self.for_each_order(|_| true, |turn, id| turn.watch_as_it_stands(id));
        self.store.watches.release(&mut self.book.watchlist);
        if matches!(self.class.rules, Rules::Option(_)) {
            self.book.published = BySide::from_fn(|side| self.market().best_shown(side));
        }
    }

    fn publish_top(&mut self) {
        for side in Side::BOTH {
            let (reach, size) = self.market().best_shown(side);
            if std::mem::replace(&mut self.book.published[side], (reach, size)) != (reach, size) {
                let quote = side.quoted(reach).map(|price| Quote { price, size });
                self.out.emit(Event::Top { instrument: self.instrument, side, quote });
            }
        }
    }

    /// The orders of the book, in no meaningful order. A reserve order may come more than once.
    fn orders(&self) -> impl Iterator<Item = OrderId> {
        let Store { orders, depth, .. } = &*self.store;
        depth.all(&self.book.sides, orders).map(|piece| orders.owner(piece))
    }

    /// Calls `act` for each order of the book that `pick` picks, in time order.
    /// `act` must not end any other picked order.
    fn for_each_order(
        &mut self,
        pick: impl Fn(&Order) -> bool,
        mut act: impl FnMut(&mut Self, OrderId),
    ) {
        let mut roll = std::mem::take(&mut self.store.roll.entries);
        let picked = self.orders().filter(|&id| pick(&self.store.order(id)));
        roll.clear();
        roll.extend(picked.map(|piece| Interest { piece, ..Interest::default() }));
        roll.sort_unstable_by_key(|it| self.store.orders[it.piece].stamp);
        roll.dedup_by_key(|it| it.piece);
        for it in &roll {
            act(self, it.piece);
        }
        self.store.roll.entries = roll;
    }
}
