//! The first step of settling a book: every affected order is moved, parked or cancelled.

use super::{Store, Turn};
use crate::book::{Flag, Order, OrderId, Own, Signal, Status};
use crate::equities::{discretion, peg, reserve};
use crate::event::Events;
use crate::market::{Market, View};
use crate::placement::{Placement, Verdict};
use crate::port::Handling;
use crate::reason::Reason;
use crate::rules;
use crate::units::{BySide, Reference, Side};

/// What a review calls for.
enum Step {
    Cancel(Reason),
    Park,
    Shift(Placement),
    Refresh,
    /// Its prices stay, but something else now holds it back.
    Note(Placement),
}

impl<E: Events> Turn<'_, E> {
    /// Goes over the book in time order, again and again until nothing moves.
    /// Returns whether anything did.
    #[inline]
    pub(super) fn reprice(&mut self) -> bool {
        (self.book.watchlist.is_some() || self.book.unwatched || !self.store.agenda.is_empty())
            && self.run_agenda()
    }

    fn run_agenda(&mut self) -> bool {
        let (mut ever_changed, mut changed) = (false, true);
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
            while let Some(id) = self.store.agenda.next(&mut self.store.orders) {
                if self.review(id) {
                    (ever_changed, changed) = (true, true);
                    if self.book.sides.stirred {
                        self.wake_affected();
                    }
                }
            }
        }
        self.store.watches.release(&mut self.book.watchlist);
        ever_changed
    }

    #[inline]
    pub(super) fn wake(&mut self, id: OrderId) {
        self.store.watches.unwatch(&mut self.store.orders, id);
        self.store.agenda.add(&mut self.store.orders, id);
    }

    /// For a change that no order watches for: the session, the bands, the rules.
    pub(crate) fn wake_all(&mut self) {
        if !self.market().is_trading() {
            return;
        }
        self.book.unwatched = false;
        let Store { orders, depth, watches, agenda, .. } = &mut *self.store;
        for queue in depth.queues(&self.book.sides) {
            let mut next = queue.first();
            while let Some(piece) = next {
                next = orders.behind(queue, piece);
                let id = orders.owner(piece);
                if matches!(orders[id].status, Status::Resting | Status::Parked) {
                    watches.unwatch(orders, id);
                    agenda.add(orders, id);
                }
            }
        }
    }

    /// Whether [`Turn::finish`] would do nothing, after a change to the away quote alone.
    #[inline(always)]
    pub(crate) fn is_unmoved(&self) -> bool {
        self.is_still()
            && self.book.watchlist.is_none_or(|list| {
                let list = &self.store.watches.lists[list];
                self.market().is_within(&list.quiet, &list.own)
            })
    }

    /// Brings the watchlist's copy of our own prices up to date.
    fn note_own_quotes(&mut self) {
        if let Some(list) = self.book.watchlist {
            let market = self.market();
            let own = BySide::from_fn(|side| Own::ALL.map(|own| market.own_reach(own, side)));
            self.store.watches.lists[list].own = own;
            self.book.sides.stirred = false;
        }
    }

    fn wake_affected(&mut self) {
        let Some(list) = self.book.watchlist.filter(|_| self.market().is_trading()) else { return };
        if self.book.sides.stirred {
            self.note_own_quotes();
        }
        let watchlist = &self.store.watches.lists[list];
        let (own, market) = (watchlist.own, self.market());
        if market.is_within(&watchlist.quiet, &own) {
            return;
        }
        let read = |side| Signal::ALL.map(|signal| market.signal_given(signal, side, &own));
        let readings = BySide::from_fn(read);
        let Store { orders, watches, agenda, .. } = &mut *self.store;
        for side in Side::BOTH {
            for (signal, reach) in Signal::ALL.into_iter().zip(readings[side]) {
                if !watches.lists[list].quiet[side].allows(signal, reach) {
                    let wake = |slots: &mut _, id| agenda.add(slots, id);
                    watches.fire((list, orders), (signal, side, reach), wake);
                }
            }
        }
    }

    /// Notes that a peg which entered at its limit now has something to peg to.
    #[inline(always)]
    pub(super) fn anchor(&mut self, id: OrderId) {
        if self.store.orders[id].is(Flag::Unanchored)
            && peg::has_reference(&self.store.order(id).terms, &self.market())
        {
            self.store.orders[id].set(Flag::Unanchored, false);
        }
    }

    /// Whether the rules have anything to say of an order now. The whole book is woken when trading
    /// resumes, and an order that the closing cross woke may since have left the book to wait.
    #[inline]
    fn is_reviewable(&self, id: OrderId) -> bool {
        self.market().is_trading()
            && matches!(self.store.orders[id].status, Status::Resting | Status::Parked)
    }

    /// Puts one order where the rules now want it. Returns whether the book changed.
    #[inline]
    fn review(&mut self, id: OrderId) -> bool {
        if !self.is_reviewable(id) {
            return false;
        }
        self.store.work.reviews += 1;
        self.anchor(id);
        let order = self.store.depth.whole_order(&self.store.orders, id);
        let Some(step) = self.sleep_or_step(id, &order) else { return false };
        match step {
            Step::Cancel(reason) => {
                self.cancel(id, reason);
                return true;
            }
            Step::Park => self.park(id),
            Step::Shift(to) => self.shift(id, order.resting(), &to),
            Step::Refresh => self.refresh(id),
            Step::Note(placement) => self.store.orders[id].explain(&placement),
        }
        self.wake(id);
        true
    }

    /// For a restored order. One that is not where today's rules want it, because they have been
    /// corrected since, is left for the book's next command to move.
    pub(super) fn watch_as_it_stands(&mut self, id: OrderId) {
        if self.is_reviewable(id) && self.sleep_or_step(id, &self.store.order(id)).is_some() {
            self.book.unwatched = true;
        }
    }

    /// The change that an order needs. If there is none, it sleeps on what the rules asked.
    #[inline]
    fn sleep_or_step(&mut self, id: OrderId, order: &Order) -> Option<Step> {
        let mut view = View::new(self.market(), order.side());
        if let Some(step) = next_step(order, &mut view) {
            return Some(step);
        }
        let eager = order.resting().is_some() && discretion::is_tempted(order, &mut view);
        let (trail, had_list) = (&view.trail, self.book.watchlist.is_some());
        let order = (&mut *self.store.orders, id);
        let slept = self.store.watches.watch(&mut self.book.watchlist, order, trail, eager);
        self.book.unwatched |= slept.is_none();
        if !had_list {
            self.note_own_quotes();
        }
        None
    }
}

/// The rules are inlined into it, since a verdict that is passed through memory stalls its reader.
#[inline(never)]
fn next_step(order: &Order, view: &mut View) -> Option<Step> {
    let Market { class, .. } = view.market;
    Some(match (rules::review(order, view), order.resting()) {
        (Verdict::Cancel(reason), _) => Step::Cancel(reason),
        (Verdict::Route(_), _) => unreachable!("only an arriving order is routed"),
        (Verdict::Park, now) => now.map(|_| Step::Park)?,
        (Verdict::Rest(to), Some(now)) if now.same_prices(&to) => {
            if reserve::needs_refresh(order, class.rules.round_lot()) {
                Step::Refresh
            } else if order.handling != Handling::Managed && to.obstacle != now.obstacle {
                // A fast port's next step depends on what held the order back, so ask again.
                Step::Note(to)
            } else {
                return None;
            }
        }
        (Verdict::Rest(_), _) if rules::is_worn_out(order, &class.rules) => {
            Step::Cancel(Reason::RepriceLimit)
        }
        (Verdict::Rest(to), _) => Step::Shift(to),
    })
}
