//! The first step of settling a book: every affected order is moved, parked or cancelled.

use super::{Store, Turn};
use crate::book::{OrderId, Status};
use crate::equities::{discretion, peg, reserve};
use crate::event::Events;
use crate::market::{Market, View};
use crate::placement::Verdict;
use crate::port::Handling;
use crate::reason::Reason;
use crate::rules;
use crate::units::Reference;

impl<E: Events> Turn<'_, E> {
    /// Goes over the book in time order, again and again until nothing moves.
    #[inline]
    pub(super) fn reprice(&mut self) {
        if self.book.watchlist.is_some() || self.book.unwatched || !self.store.agenda.is_empty() {
            self.run_agenda();
        }
    }

    fn run_agenda(&mut self) {
        let mut changed = true;
        self.wake_affected();
        loop {
            if changed && self.book.unwatched {
                self.wake_all();
            }
            if self.store.agenda.is_empty() {
                break;
            }
            changed = false;
            self.store.agenda.begin_pass(Reference(self.store.last_reference.0 + 1));
            while let Some(id) = self.store.agenda.next() {
                if std::mem::take(&mut self.store.orders[id].awake) && self.review(id) {
                    changed = true;
                    self.wake_affected();
                }
            }
        }
        self.store.watches.release(&mut self.book.watchlist);
    }

    pub(super) fn wake(&mut self, id: OrderId) {
        let order = &mut self.store.orders[id];
        self.store.watches.unwatch(self.book.watchlist, order);
        self.store.agenda.add(id, order);
    }

    /// For a change that no order watches for: the session, the bands, the rules.
    pub(crate) fn wake_all(&mut self) {
        if !self.market().is_trading() {
            return;
        }
        self.book.unwatched = false;
        let Store { orders, depth, watches, agenda, .. } = &mut *self.store;
        for id in depth.all(&self.book.sides).map(|piece| depth[piece].order) {
            if matches!(orders[id].status, Status::Resting | Status::Parked) {
                watches.unwatch(self.book.watchlist, &mut orders[id]);
                agenda.add(id, &mut orders[id]);
            }
        }
    }

    fn wake_affected(&mut self) {
        let Some(list) = self.book.watchlist else { return };
        let Store { orders, depth, watches, agenda, clock, .. } = &mut *self.store;
        let market = Market { book: self.book, class: self.class, depth, clock };
        if market.is_trading() {
            let read = |signal, side| market.signal(signal, side);
            watches.fire(list, read, |watches, id| {
                watches.unwatch(Some(list), &mut orders[id]);
                agenda.add(id, &mut orders[id]);
            });
        }
    }

    /// Notes that a peg which entered at its limit now has something to peg to.
    pub(super) fn anchor(&mut self, id: OrderId) {
        let order = &self.store.orders[id];
        if order.unanchored && peg::has_reference(&order.terms, &self.market()) {
            self.store.orders[id].unanchored = false;
        }
    }

    /// Puts one order where the rules now want it. Returns whether the book changed.
    fn review(&mut self, id: OrderId) -> bool {
        // The whole book is woken when trading resumes. An order that the closing cross woke may
        // since have left the book to wait.
        if !self.market().is_trading() || self.store.orders[id].status == Status::Waiting {
            return false;
        }
        self.store.work.reviews += 1;
        self.anchor(id);
        let order = &self.store.orders[id];
        let mut view = View::new(self.market(), order.side());
        let now = order.resting().copied();
        match rules::review(order, &mut view) {
            Verdict::Cancel(reason) => self.cancel(id, reason),
            Verdict::Route(_) => unreachable!("only an arriving order is routed"),
            Verdict::Park if now.is_some() => self.park(id),
            Verdict::Rest(to) if now.is_none_or(|now| !now.same_prices(&to)) => {
                if rules::is_worn_out(order, &self.class.rules) {
                    self.cancel(id, Reason::RepriceLimit);
                } else {
                    self.shift(id, to);
                    self.wake(id);
                }
            }
            Verdict::Rest(_)
                if reserve::needs_refresh(
                    order,
                    self.class.rules.round_lot(),
                    &self.store.depth,
                ) =>
            {
                self.refresh(id);
                self.wake(id);
            }
            // A fast port's next step depends on what held the order back, so ask again.
            Verdict::Rest(to)
                if order.handling != Handling::Managed
                    && to.obstacle != order.placement.obstacle =>
            {
                self.store.orders[id].placement = to;
                self.wake(id);
            }
            Verdict::Rest(_) | Verdict::Park => {
                let eager = now.is_some() && discretion::is_tempted(order, &mut view);
                let trail = view.trail;
                let order = (id, &mut self.store.orders[id]);
                let slept =
                    self.store.watches.watch(&mut self.book.watchlist, order, &trail, eager);
                self.book.unwatched |= slept.is_none();
                return false;
            }
        }
        true
    }
}
