//! An order arrives: it is checked, takes what it can, and the rest is placed.

use super::Turn;
use crate::book::{Order, OrderId, PieceId, Status};
use crate::command::NewOrder;
use crate::common::{Admitted, Standing, require, self_match};
use crate::equities::minimum_quantity;
use crate::event::{Event, Events};
use crate::market::View;
use crate::placement::Verdict;
use crate::port::SelfMatch;
use crate::reason::Reason;
use crate::rules::{self, Conditions, Taker};
use crate::terms::Peg;
use crate::units::{Price, Quantity, Side};

/// How an arriving order's sweep of the book went.
#[derive(Default)]
struct Swept {
    traded: bool,
    /// It was free to trade through the away quote.
    through: bool,
}

impl<E: Events> Turn<'_, E> {
    #[inline]
    pub(crate) fn enter(&mut self, new: &NewOrder) {
        match self.admit(new) {
            Err(reason) => self.out.emit(Event::Rejected { order: new.key, reason }),
            Ok(admitted) => {
                let id = self.create(new, &admitted, Quantity::ZERO);
                let order = &self.store.orders[id];
                self.out.emit(Event::Accepted {
                    order: order.key,
                    reference: order.stamp,
                    open: order.open,
                });
                self.report_guard(id);
                self.arrive(id);
            }
        }
    }

    #[inline]
    pub(super) fn admit(&self, new: &NewOrder) -> Result<Admitted, Reason> {
        let store = &*self.store;
        let port = &store.ports[new.key.port.index()];
        let appointed = || store.appointments.binary_search(&(self.book.class, port.firm)).is_ok();
        require(store.orders.find(new.key).is_none(), Reason::DuplicateId)?;
        let admitted = rules::admit(&new.terms, port, appointed, &self.market())?;
        require(store.orders.has_room(&admitted.terms), Reason::BookFull)?;
        Ok(admitted)
    }

    #[inline]
    pub(super) fn create(
        &mut self,
        new: &NewOrder,
        admitted: &Admitted,
        executed: Quantity,
    ) -> OrderId {
        let Admitted { terms, guard, unanchored } = *admitted;
        let (open, stamp) = (terms.quantity - executed, self.store.next_reference());
        let id = self.store.orders.insert(Order {
            key: new.key,
            instrument: self.instrument,
            terms,
            handling: self.store.ports[new.key.port.index()].handling,
            open,
            executed,
            stamp,
            guard,
            unanchored,
            ..Order::default()
        });
        let body = self.store.depth.create(id, terms.side, terms.is_pegged());
        self.store.depth[body].quantity = open;
        self.store.orders[id].body = body;
        id
    }

    pub(super) fn report_guard(&mut self, id: OrderId) {
        let order = &self.store.orders[id];
        if let Some(price) = order.guard {
            self.out.emit(Event::Guarded { order: order.key, price });
        }
    }

    /// Brings back an order that was waiting or routed, with a new timestamp.
    pub(super) fn reintroduce(&mut self, id: OrderId) {
        self.lift(id);
        if rules::standing(&self.store.orders[id].terms, &self.market()) == Standing::Works {
            self.store.orders[id].stamp = self.store.next_reference();
        }
        self.anchor(id);
        self.arrive(id);
    }

    #[inline]
    pub(super) fn arrive(&mut self, id: OrderId) {
        let terms = &self.store.orders[id].terms;
        match rules::standing(terms, &self.market()) {
            Standing::Works => self.work(id),
            Standing::Waits if terms.is_ioc() && terms.cross.is_none() => {
                self.cancel(id, Reason::Ioc)
            }
            Standing::Waits => self.hold(id),
            Standing::Over => self.cancel(id, rules::why_over(&self.market())),
        }
    }

    #[inline]
    fn work(&mut self, id: OrderId) {
        let Some(swept) = self.sweep(id) else { return };
        let order = &self.store.orders[id];
        let mut view = View::new(self.market(), order.side());
        match rules::remainder(order, swept.traded, swept.through, &mut view) {
            Verdict::Rest(placement) => self.join(id, placement),
            Verdict::Park => self.park(id),
            Verdict::Route(price) => self.route(id, price),
            Verdict::Cancel(reason) => self.cancel(id, reason),
        }
    }

    /// Trades with all that the order may. `None` if that ended it.
    #[inline]
    fn sweep(&mut self, id: OrderId) -> Option<Swept> {
        let Some(mut reach) = self.marketable_reach(id) else { return Some(Swept::default()) };
        let conditions = Conditions::new(&self.class.rules, &self.market());
        let order = &self.store.orders[id];
        let (side, size, repegs) = (order.side(), order.open, order.terms.peg == Some(Peg::Market));
        let mut taker = conditions.taker(order, size, reach);
        let (through, last_match) = (taker.through, self.store.last_match);
        if order.terms.minimum.is_some() && !self.can_meet_minimum(order, &taker, &conditions) {
            return Some(Swept { traded: false, through });
        }
        loop {
            while let Some(piece) = self.next_for(id, &taker, &conditions) {
                if self.take(id, piece) == Quantity::ZERO {
                    return None;
                }
            }
            // A Market peg re-pegs after clearing each price, while its collar stays put.
            let next = if repegs { self.marketable_reach(id) } else { None };
            match next.filter(|&next| side.beyond(next, reach)) {
                Some(next) => reach = next,
                None => return Some(Swept { traded: self.store.last_match > last_match, through }),
            }
            taker = conditions.taker(&self.store.orders[id], size, reach);
        }
    }

    #[inline]
    fn marketable_reach(&self, id: OrderId) -> Option<Price> {
        let (order, market) = (&self.store.orders[id], self.market());
        let best = market.best_ranked(order.side().opposite())?;
        rules::arriving_reach(order, market).filter(|&reach| order.side().reaches(reach, best))
    }

    /// The far side's pieces in priority, as far as `furthest`.
    pub(super) fn within(&self, side: Side, furthest: Price) -> impl Iterator<Item = PieceId> {
        let ranked = self.store.depth.ranked(&self.book.sides, side.opposite());
        ranked.take_while(move |&(price, _)| side.reaches(furthest, price)).map(|(_, piece)| piece)
    }

    /// The first piece that an order may trade with.
    pub(super) fn next_for(
        &self,
        id: OrderId,
        taker: &Taker,
        conditions: &Conditions,
    ) -> Option<PieceId> {
        let order = &self.store.orders[id];
        self.within(order.side(), taker.furthest)
            .find(|&piece| self.may_take(order, taker, piece, conditions))
    }

    pub(super) fn may_take(
        &self,
        order: &Order,
        taker: &Taker,
        piece: PieceId,
        conditions: &Conditions,
    ) -> bool {
        let piece = &self.store.depth[piece];
        // An arriving order's minimum was met by the sum, before it began.
        (order.status == Status::Arriving || minimum_quantity::is_met(order, piece.quantity))
            && conditions.permits(taker, order.open, &self.store.orders[piece.order], piece)
    }

    /// Runs the sweep without trading, to see whether it would fill the order's minimum.
    fn can_meet_minimum(&self, order: &Order, taker: &Taker, conditions: &Conditions) -> bool {
        let (mut left, mut filled) = (order.open, Quantity::ZERO);
        for id in self.within(order.side(), taker.furthest) {
            let piece = &self.store.depth[id];
            let maker = &self.store.orders[piece.order];
            if !conditions.permits(taker, left, maker, piece) {
                continue;
            }
            match self_match::prevention(self.store.port_of(order), self.store.port_of(maker)) {
                None => {
                    filled += piece.quantity.min(left);
                    left = left.saturating_sub(piece.quantity);
                }
                // A decrement takes from the whole order at its first piece.
                Some(SelfMatch::Decrement) if self.first_in_queue(maker) != Some(id) => {}
                Some(choice) => left -= self_match::losses(choice, left, maker.open).0,
            }
            if left == Quantity::ZERO {
                break;
            }
        }
        minimum_quantity::is_met(order, filled)
    }

    /// Ranked where it does not show, a reserve order's new part queues behind its reserve.
    fn first_in_queue(&self, order: &Order) -> Option<PieceId> {
        let depth = &self.store.depth;
        let queued = order.pieces().filter(|&piece| depth[piece].is_queued());
        queued.min_by_key(|&piece| (!depth[piece].is_lit(), depth[piece].stamp))
    }
}
