//! The short path, which every plain limit order takes for as long as nothing unusual meets it.

use super::{Store, Turn};
use crate::book::{Bucket, OrderId, Status};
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
        let stamp = self.accept(new);
        self.rest_plain((new, bucket), limit, stamp, Quantity::ZERO);
        if self.is_still() { Undone::Nothing } else { Undone::Settling(Some(limit)) }
    }

    /// Goes on from [`Undone::Taking`].
    #[inline(always)]
    pub(crate) fn enter_taking(&mut self, new: &NewOrder, limit: Price) -> Undone {
        let Some(furthest) = plain::furthest(&new.terms, limit, &self.market()) else {
            return Undone::All;
        };
        let (side, stamp) = (new.terms.side, self.accept(new));
        let open = self.take_plain(new, furthest);
        if open > Quantity::ZERO {
            let executed = new.terms.quantity - open;
            let is_blocked =
                side.reach(furthest) >= self.book.sides.best(side.opposite()).flipped();
            if new.terms.is_ioc() && !is_blocked {
                let (order, quantity, open) = (new.key, open, Quantity::ZERO);
                self.out.emit(Event::Cancelled { order, quantity, open, reason: Reason::Ioc });
            } else if plain::is_passive(side, limit, &self.market()) {
                self.rest_plain((new, self.store.orders.bucket(new.key)), limit, stamp, executed);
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
    fn accept(&mut self, new: &NewOrder) -> Reference {
        let reference = self.store.next_reference();
        self.out.emit(Event::Accepted { order: new.key, reference, open: new.terms.quantity });
        reference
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
        (new, bucket): (&NewOrder, Bucket),
        limit: Price,
        reference: Reference,
        executed: Quantity,
    ) {
        let (order, terms, displayed) = (new.key, plain_terms(new, limit), Some(limit));
        let mut piece = self.piece(new, &terms, reference, executed);
        let priced = Priced { order, reference, ranked: limit, displayed, basis: Basis::Limit };
        self.out.emit(Event::Rested(priced));
        self.out.emit(Event::Shown {
            instrument: self.instrument,
            reference,
            side: terms.side,
            quantity: piece.size,
            price: limit,
            firm: terms.attributable.then(|| self.store.ports[order.port.index()].firm),
        });
        let Store { orders, depth, .. } = &mut *self.store;
        piece.status = Status::Resting;
        depth.rank_new(&mut self.book.sides, orders, &mut piece, limit);
        orders.insert_simple(bucket, piece);
    }
}
