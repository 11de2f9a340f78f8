//! The short path, which every plain limit order takes for as long as nothing unusual meets it.

use super::{Store, Turn};
use crate::book::{Bucket, LevelId, OrderId};
use crate::command::NewOrder;
use crate::common::self_match;
use crate::equities::plain;
use crate::event::{Event, Events, Fill, Priced, TradeKind};
use crate::reason::{Basis, Reason};
use crate::terms::Terms;
use crate::units::{Price, Quantity, Reference, Side};

/// What the short path left undone.
pub(crate) enum Undone {
    /// The order has not been looked at.
    All,
    /// It is plain, with this limit, and may take liquidity. It has not been accepted.
    Taking(Price),
    /// It was accepted, and is still arriving.
    Arrival(OrderId),
    /// The book is to settle, after trades or else after a change at this price alone.
    Settling(Option<Price>),
    Nothing,
}

/// A plain order's terms, spelled out so that the compiler can see which are absent.
#[inline(always)]
fn plain_terms(new: &NewOrder, limit: Price) -> Terms {
    let Terms { side, quantity, time_in_force, marking, role, attributable, .. } = new.terms;
    let limit = Some(limit);
    Terms { side, quantity, limit, time_in_force, marking, role, attributable, ..Terms::default() }
}

impl<E: Events> Turn<'_, E> {
    /// Rests a plain order that is passive.
    #[inline(always)]
    pub(crate) fn enter_plain(&mut self, new: &NewOrder) -> Undone {
        let (orders, market) = (&self.store.orders, self.market());
        let Some(limit) = plain::limit(&new.terms, &market) else { return Undone::All };
        let bucket = orders.bucket(new.key);
        if !orders.has_room(&Terms::default()) || orders.find_in(bucket, new.key).is_some() {
            return Undone::All;
        }
        if new.terms.is_ioc() || !plain::is_passive(new.terms.side, limit, &market) {
            return Undone::Taking(limit);
        }
        let (sides, at) = (&mut self.book.sides, (new.terms.side, limit));
        let Some(level) = self.store.depth.hinted_lit_level(sides, self.instrument, at) else {
            return Undone::Taking(limit);
        };
        let stamp = self.store.next_reference();
        self.rest_plain(new, (bucket, level), limit, stamp, Quantity::ZERO);
        // Last, when little is left in registers for a call to disturb.
        self.report_accepted(new, stamp);
        self.report_rested(new, limit, stamp, new.terms.quantity);
        if self.is_still() { Undone::Nothing } else { Undone::Settling(Some(limit)) }
    }

    /// Goes on from [`Undone::Taking`].
    #[inline(always)]
    pub(crate) fn enter_taking(&mut self, new: &NewOrder, limit: Price) -> Undone {
        let Some(furthest) = plain::furthest(&new.terms, limit, &self.market()) else {
            return Undone::All;
        };
        let (side, stamp) = (new.terms.side, self.store.next_reference());
        self.report_accepted(new, stamp);
        let open = self.take_plain(new, furthest);
        if open > Quantity::ZERO {
            let executed = new.terms.quantity - open;
            let is_blocked =
                side.reach(furthest) >= self.book.sides.best(side.opposite()).flipped();
            if new.terms.is_ioc() && !is_blocked {
                let (order, quantity, open) = (new.key, open, Quantity::ZERO);
                self.out.emit(Event::Cancelled { order, quantity, open, reason: Reason::Ioc });
            } else if plain::is_passive(side, limit, &self.market()) {
                let Store { orders, depth, .. } = &mut *self.store;
                let level = depth.lit_level(&mut self.book.sides, self.instrument, (side, limit));
                let place = (orders.bucket(new.key), level);
                self.rest_plain(new, place, limit, stamp, executed);
                self.report_rested(new, limit, stamp, open);
            } else {
                let order = self.piece(new, &new.terms, stamp, executed);
                return Undone::Arrival(self.store.orders.insert(order, &new.terms));
            }
        }
        // A trade moves the last sale, which an order may be watching.
        if self.book.calm && self.book.watchlist.is_none() {
            Undone::Nothing
        } else {
            Undone::Settling(None)
        }
    }

    #[inline(always)]
    fn report_accepted(&mut self, new: &NewOrder, reference: Reference) {
        self.out.emit(Event::Accepted { order: new.key, reference, open: new.terms.quantity });
    }

    /// Takes plain displayed orders as far as `furthest`. Returns what the order has left.
    #[inline(always)]
    fn take_plain(&mut self, new: &NewOrder, furthest: Price) -> Quantity {
        let (side, mut open) = (new.terms.side, new.terms.quantity);
        while let Some((price, id)) = self.store.depth.first_lit(&self.book.sides, side.opposite())
        {
            let (maker, port) = (&self.store.orders[id], &self.store.ports[new.key.port.index()]);
            let is_own = port.self_match.is_some()
                && self_match::prevention(port, self.store.port_of(id)).is_some();
            if !side.reaches(furthest, price) || !maker.is_plain() || is_own {
                break;
            }
            let quantity = open.min(maker.size);
            open -= quantity;
            let made = self.fill_plain(id, quantity);
            let taken = Fill { order: new.key, open, shown: None, midpoint: false };
            let fills = if side == Side::Buy { [taken, made] } else { [made, taken] };
            self.print(fills, price, quantity, TradeKind::TakenBy(side));
            if open == Quantity::ZERO {
                break;
            }
        }
        open
    }

    #[inline(always)]
    fn rest_plain(
        &mut self,
        new: &NewOrder,
        (bucket, level): (Bucket, LevelId),
        limit: Price,
        stamp: Reference,
        executed: Quantity,
    ) {
        let mut piece = self.piece(new, &plain_terms(new, limit), stamp, executed);
        let Store { orders, depth, .. } = &mut *self.store;
        depth.rank_new(&mut self.book.sides, orders, &mut piece, level);
        orders.insert_simple(bucket, piece);
    }

    #[inline(always)]
    fn report_rested(
        &mut self,
        new: &NewOrder,
        price: Price,
        reference: Reference,
        quantity: Quantity,
    ) {
        let (order, instrument, side) = (new.key, self.instrument, new.terms.side);
        let firm = new.terms.attributable.then(|| self.store.ports[order.port.index()].firm);
        let (ranked, displayed, basis) = (price, Some(price), Basis::Limit);
        self.out.emit(Event::Rested(Priced { order, reference, ranked, displayed, basis }));
        self.out.emit(Event::Shown { instrument, reference, side, quantity, price, firm });
    }
}
