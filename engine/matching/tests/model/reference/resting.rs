//! Orders join the book, move, shrink and leave.

use insidequote_matching::{
    Basis, Event, Handling, OrderType, Peg, Priced, Quantity, Quote, Reason, Reference, Side,
    Volume,
};

use super::Desk;
use super::book::{Part, Quotes, Spot, State};
use crate::money::{best, price};

impl Desk<'_> {
    pub(super) fn say(&mut self, event: Event) {
        self.venue.events.push(event);
    }

    pub(super) fn stamp(&mut self) -> u64 {
        self.venue.stamps += 1;
        self.venue.stamps
    }

    pub(super) fn quotes(&self) -> Quotes {
        self.book.quotes(self.class)
    }

    pub(super) fn finish(&mut self) {
        if self.book.opening {
            self.try_to_open();
        }
        self.settle();
        for side in Side::BOTH.into_iter().filter(|_| self.class.option().is_some()) {
            let shown = self.book.shown(side, |_| true);
            let size_at = |top| shown.iter().filter(|it| it.0 == top).map(|it| it.1).sum();
            let top = best(side, shown.iter().map(|it| it.0)).map(|top| (top, size_at(top)));
            if std::mem::replace(&mut self.book.top[side as usize], top) != top {
                let quote = top.map(|it| Quote { price: price(it.0), size: Volume(it.1.into()) });
                self.say(Event::Top { instrument: self.book.id, side, quote });
            }
        }
    }

    /// Looks at every order until none moves, then trades, and starts again.
    pub(super) fn settle(&mut self) {
        while self.is_trading() && (self.move_all() || self.trade_resting()) {}
    }

    fn move_all(&mut self) -> bool {
        let (mut moved, mut quotes) = (false, self.quotes());
        for at in self.book.in_time_order(|it| matches!(it.state, State::Resting | State::Parked)) {
            if self.move_one(at, &quotes) {
                (moved, quotes) = (true, self.quotes());
            }
        }
        moved
    }

    fn move_one(&mut self, at: usize, quotes: &Quotes) -> bool {
        let order = &mut self.book.orders[at];
        order.never_pegged = order.never_pegged && quotes.reference(&order.terms).is_none();
        let order = &self.book.orders[at];
        match (self.review(order, quotes), order.resting()) {
            (Err(reason), _) => self.cancel(at, reason),
            (Ok(None), None) => return false,
            (Ok(None), Some(_)) => self.park(at),
            (Ok(Some(to)), Some(now)) if (to.ranked, to.shown) == (now.ranked, now.shown) => {
                if self.needs_refresh(order) {
                    self.refresh(at);
                } else {
                    let is_fast = order.handling != Handling::Managed;
                    self.book.orders[at].spot = to;
                    return is_fast && to != now;
                }
            }
            (Ok(Some(to)), _) => self.reprice(at, to),
        }
        true
    }

    fn reprice(&mut self, at: usize, to: Spot) {
        let order = &mut self.book.orders[at];
        order.reprices += 1;
        let is_short_lived =
            order.terms.peg == Some(Peg::Primary) || order.terms.kind == OrderType::MarketMakerPeg;
        let most = self.class.equity().map(|rules| {
            u32::from(if is_short_lived { rules.peg_reprice_limit } else { rules.reprice_limit })
        });
        if most.is_some_and(|most| order.reprices >= most) {
            return self.cancel(at, Reason::RepriceLimit);
        }
        let stamp = self.stamp();
        let order = &mut self.book.orders[at];
        order.stamp = stamp;
        if order.showing() > 0 && order.spot.shown == to.shown {
            order.spot = to;
            order.parts.iter_mut().for_each(|part| part.stamp = stamp);
            let reference = order.reference();
            self.say(Event::Repriced(self.priced(at, reference, to)));
        } else {
            self.lift(at, State::Arriving);
            self.say(Event::Repriced(self.priced(at, stamp, to)));
            self.put(at, to);
        }
    }

    pub(super) fn priced(&self, at: usize, reference: u64, spot: Spot) -> Priced {
        Priced {
            order: self.book.orders[at].key,
            reference: Reference(reference),
            ranked: price(spot.ranked),
            displayed: spot.shown.map(price),
            basis: Basis::Limit,
        }
    }

    pub(super) fn put(&mut self, at: usize, spot: Spot) {
        let order = &mut self.book.orders[at];
        (order.state, order.spot, order.parts[0].stamp) = (State::Resting, spot, order.stamp);
        if spot.shown.is_some() {
            let stamp = order.stamp;
            self.show(at, stamp);
        }
    }

    fn show(&mut self, at: usize, stamp: u64) {
        let order = &mut self.book.orders[at];
        let rest = order.parts.len() - 1;
        let size = order.display_size().min(order.parts[rest].size);
        order.parts[rest].size -= size;
        order.parts.insert(rest, Part { size, stamp, shown_as: Some(stamp) });
        let firm = self.venue.ports[order.key.port.index()].firm;
        self.venue.events.push(Event::Shown {
            instrument: self.book.id,
            reference: Reference(stamp),
            side: order.side,
            quantity: Quantity(size),
            price: price(order.spot.shown.unwrap()),
            firm: order.terms.attributable.then_some(firm),
        });
    }

    fn refresh(&mut self, at: usize) {
        // Only the oldest odd lot stays beside the new part.
        if let [_, newer, _] = self.book.orders[at].parts[..] {
            self.withdraw(at, 1, newer.size);
            self.book.orders[at].parts[2].size += newer.size;
            self.tidy(at);
        }
        let stamp = self.stamp();
        let order = &self.book.orders[at];
        let quantity = Quantity(order.display_size().min(order.open() - order.showing()));
        self.say(Event::Refreshed { order: order.key, reference: Reference(stamp), quantity });
        self.show(at, stamp);
    }

    /// Takes shares from a part, and tells market data if they showed.
    fn withdraw(&mut self, at: usize, part: usize, size: u32) {
        let part = &mut self.book.orders[at].parts[part];
        part.size -= size;
        if let Some(reference) = part.shown_as.filter(|_| size > 0).map(Reference) {
            let (quantity, left) = (Quantity(size), Quantity(part.size));
            self.say(Event::Unshown { instrument: self.book.id, reference, quantity, left });
        }
    }

    pub(super) fn tidy(&mut self, at: usize) {
        let order = &mut self.book.orders[at];
        order.parts.retain(|part| part.size > 0 || part.shown_as.is_none());
        if order.open() == 0 {
            order.state = State::Gone;
        }
    }

    /// Takes shares from an order, the hidden first and then the newest.
    pub(super) fn shrink(&mut self, at: usize, mut size: u32) -> Quantity {
        for part in (0..self.book.orders[at].parts.len()).rev() {
            let taken = size.min(self.book.orders[at].parts[part].size);
            self.withdraw(at, part, taken);
            size -= taken;
        }
        self.tidy(at);
        Quantity(self.book.orders[at].open())
    }

    pub(super) fn lift(&mut self, at: usize, state: State) {
        let size = self.book.orders[at].open();
        for part in 0..self.book.orders[at].parts.len() {
            self.withdraw(at, part, self.book.orders[at].parts[part].size);
        }
        let order = &mut self.book.orders[at];
        order.parts = vec![Part { size, stamp: order.stamp, shown_as: None }];
        order.state = state;
    }

    pub(super) fn park(&mut self, at: usize) {
        self.lift(at, State::Parked);
        self.say(Event::Parked { order: self.book.orders[at].key });
    }

    pub(super) fn wait(&mut self, at: usize) {
        self.lift(at, State::Waiting);
        self.book.orders[at].terms.iso = None;
        self.say(Event::Waiting { order: self.book.orders[at].key });
    }

    pub(super) fn cancel(&mut self, at: usize, reason: Reason) {
        self.lift(at, State::Gone);
        let (order, quantity) = (self.book.orders[at].key, Quantity(self.book.orders[at].open()));
        self.say(Event::Cancelled { order, quantity, open: Quantity(0), reason });
    }

    pub(super) fn cut(&mut self, at: usize, leave: u32, reason: Reason) {
        let cut = &mut self.book.orders[at];
        let (order, open) = (cut.key, cut.open());
        if cut.state == State::Routed {
            if leave < cut.pending.map_or(open, |pending| pending.0) {
                cut.pending = Some((leave, reason));
                self.say(Event::CancelPending { order });
            }
        } else if leave == 0 {
            self.cancel(at, reason);
        } else if leave < open {
            let (quantity, open) = (Quantity(open - leave), self.shrink(at, open - leave));
            self.say(Event::Cancelled { order, quantity, open, reason });
        }
    }
}
