//! An order arrives: it is checked, takes what it can, and the rest is placed.

use super::Turn;
use crate::book::{Flag, Order, OrderId, Piece, PieceId, Status};
use crate::command::NewOrder;
use crate::common::{Admitted, Standing, require, self_match};
use crate::equities::minimum_quantity;
use crate::event::{Event, Events};
use crate::market::View;
use crate::placement::Verdict;
use crate::port::SelfMatch;
use crate::reason::Reason;
use crate::rules::{self, Conditions, Taker};
use crate::terms::{Peg, Terms};
use crate::units::{Price, Quantity, Reference, Side};

/// How an arriving order's sweep of the book went.
#[derive(Default)]
struct Swept {
    traded: bool,
    /// It was free to trade through the away quote.
    through: bool,
}

impl<E: Events> Turn<'_, E> {
    pub(crate) fn enter(&mut self, new: &NewOrder) {
        match self.admit(new) {
            Err(reason) => self.out.emit(Event::Rejected { order: new.key, reason }),
            Ok(admitted) => {
                let id = self.create(new, &admitted, Quantity::ZERO);
                let (reference, open) = (self.store.orders[id].stamp, admitted.terms.quantity);
                self.out.emit(Event::Accepted { order: new.key, reference, open });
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
        let (terms, stamp) = (&admitted.terms, self.store.next_reference());
        let mut order = self.piece(new, terms, stamp, executed);
        order.guard = admitted.guard.into();
        order.set(Flag::Unanchored, admitted.unanchored);
        self.store.orders.insert(order, terms)
    }

    #[inline(always)]
    pub(super) fn piece(
        &self,
        new: &NewOrder,
        terms: &Terms,
        stamp: Reference,
        executed: Quantity,
    ) -> Piece {
        let handling = self.store.ports[new.key.port.index()].handling;
        Piece::new(new.key, self.instrument, terms, handling, stamp, executed)
    }

    #[inline]
    pub(super) fn report_guard(&mut self, id: OrderId) {
        let order = &self.store.orders[id];
        if let Some(price) = order.guard.get() {
            self.out.emit(Event::Guarded { order: order.key(), price });
        }
    }

    /// Brings back an order that was waiting or routed, with a new timestamp.
    pub(super) fn reintroduce(&mut self, id: OrderId) {
        self.lift(id);
        if rules::standing(&self.store.order(id).terms, &self.market()) == Standing::Works {
            self.store.orders[id].stamp = self.store.next_reference();
        }
        self.anchor(id);
        self.arrive(id);
    }

    pub(crate) fn arrive(&mut self, id: OrderId) {
        let mut order = self.store.order(id);
        match rules::standing(&order.terms, &self.market()) {
            Standing::Works => self.work(id, &mut order),
            Standing::Waits if order.terms.is_ioc() && order.terms.cross.is_none() => {
                self.cancel(id, Reason::Ioc)
            }
            Standing::Waits => self.hold(id),
            Standing::Over => self.cancel(id, rules::why_over(&self.market())),
        }
    }

    #[inline]
    fn work(&mut self, id: OrderId, order: &mut Order) {
        let Some(swept) = self.sweep(id, order) else { return };
        let mut view = View::new(self.market(), order.side());
        match rules::remainder(order, swept.traded, swept.through, &mut view) {
            Verdict::Rest(placement) => self.join(id, &order.terms, &placement),
            Verdict::Park => self.park(id),
            Verdict::Route(price) => self.route(id, price),
            Verdict::Cancel(reason) => self.cancel(id, reason),
        }
    }

    /// Trades with all that the order may. `None` if that ended it.
    #[inline]
    fn sweep(&mut self, id: OrderId, order: &mut Order) -> Option<Swept> {
        let Some(mut reach) = self.marketable_reach(order) else { return Some(Swept::default()) };
        let conditions = Conditions::new(&self.class.rules, &self.market());
        let (side, size, repegs) = (order.side(), order.open, order.terms.peg == Some(Peg::Market));
        let mut taker = conditions.taker(order, size, reach);
        let (through, last_match) = (taker.through, self.store.last_match);
        if order.terms.minimum.is_some() && !self.can_meet_minimum(id, order, &taker, &conditions) {
            return Some(Swept { traded: false, through });
        }
        loop {
            self.take_all(id, order, &taker, &conditions);
            if order.open == Quantity::ZERO {
                return None;
            }
            // A Market peg re-pegs after clearing each price, while its collar stays put.
            let next = if repegs { self.marketable_reach(order) } else { None };
            match next.filter(|&next| side.beyond(next, reach)) {
                Some(next) => reach = next,
                None => return Some(Swept { traded: self.store.last_match > last_match, through }),
            }
            taker = conditions.taker(order, size, reach);
        }
    }

    #[inline]
    fn marketable_reach(&self, order: &Order) -> Option<Price> {
        let best = self.market().best_ranked(order.side().opposite())?;
        rules::arriving_reach(order, self.market())
            .filter(|&reach| order.side().reaches(reach, best))
    }

    /// The far side's pieces in priority, as far as `furthest`.
    pub(super) fn within(&self, side: Side, furthest: Price) -> impl Iterator<Item = PieceId> {
        let ranked = self.store.depth.ranked(&self.book.sides, &self.store.orders, side.opposite());
        ranked.take_while(move |&(price, _)| side.reaches(furthest, price)).map(|(_, piece)| piece)
    }

    /// Has an order take every piece that it may, and keeps its `open` up to date.
    /// Returns whether it met any.
    pub(super) fn take_all(
        &mut self,
        id: OrderId,
        order: &mut Order,
        taker: &Taker,
        conditions: &Conditions,
    ) -> bool {
        let mut met = false;
        while order.open > Quantity::ZERO {
            let may_take = |&piece: &PieceId| self.may_take(order, taker, piece, conditions);
            let Some(piece) = self.within(order.side(), taker.furthest).find(may_take) else {
                break;
            };
            (met, order.open) = (true, self.take(id, piece));
        }
        met
    }

    pub(super) fn may_take(
        &self,
        order: &Order,
        taker: &Taker,
        piece: PieceId,
        conditions: &Conditions,
    ) -> bool {
        let size = self.store.orders[piece].size;
        // An arriving order's minimum was met by the sum, before it began.
        (order.status == Status::Arriving || minimum_quantity::is_met(order, size))
            && self.permits(conditions, taker, order.open, piece)
    }

    fn permits(
        &self,
        conditions: &Conditions,
        taker: &Taker,
        left: Quantity,
        piece: PieceId,
    ) -> bool {
        let (slots, depth) = (&self.store.orders, &self.store.depth);
        let maker = depth.order(slots, slots.owner(piece));
        conditions.permits(taker, left, &maker, depth.is_lit(slots, piece))
    }

    /// Runs the sweep without trading, to see whether it would fill the order's minimum.
    fn can_meet_minimum(
        &self,
        id: OrderId,
        order: &Order,
        taker: &Taker,
        conditions: &Conditions,
    ) -> bool {
        let (store, mut left, mut filled) = (&*self.store, order.open, Quantity::ZERO);
        for piece in self.within(order.side(), taker.furthest) {
            let (maker, size) = (store.orders.owner(piece), store.orders[piece].size);
            if !self.permits(conditions, taker, left, piece) {
                continue;
            }
            match self_match::prevention(store.port_of(id), store.port_of(maker)) {
                None => {
                    filled += size.min(left);
                    left = left.saturating_sub(size);
                }
                // A decrement takes from the whole order at its first piece.
                Some(SelfMatch::Decrement) if self.first_in_queue(maker) != Some(piece) => {}
                Some(choice) => {
                    left -= self_match::losses(choice, left, store.orders.open(maker)).0
                }
            }
            if left == Quantity::ZERO {
                break;
            }
        }
        minimum_quantity::is_met(order, filled)
    }

    /// Ranked where it does not show, a reserve order's new part queues behind its reserve.
    fn first_in_queue(&self, id: OrderId) -> Option<PieceId> {
        let (slots, depth) = (&self.store.orders, &self.store.depth);
        let queued = slots.pieces(id).filter(|&piece| slots[piece].is_ranked());
        queued.min_by_key(|&piece| (!depth.is_lit(slots, piece), slots[piece].stamp))
    }
}
