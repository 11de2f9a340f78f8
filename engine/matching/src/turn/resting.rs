//! Putting an order on the book, moving it, shrinking it and taking it off.
//!
//! Market data comes from here and from trades, and speaks of displayed pieces only.

use super::{Store, Turn};
use crate::book::{Bucket, OrderId, PieceId, Status};
use crate::event::{Event, Events, Priced};
use crate::placement::Placement;
use crate::reason::Reason;
use crate::terms::Terms;
use crate::units::{Price, Quantity, Reference};

impl<E: Events> Turn<'_, E> {
    /// Rests an arriving order.
    #[inline]
    pub(super) fn join(&mut self, id: OrderId, terms: &Terms, placement: &Placement) {
        // Shown at its limit with no attribute that reads the market, it has nothing to watch.
        let is_settled = placement.displayed == terms.limit
            && terms.limit.is_some()
            && !(terms.is_pegged() || terms.is_short() || terms.discretion.is_some());
        self.out.emit(Event::Rested(self.priced(id, self.store.orders[id].stamp, placement)));
        self.rank(id, placement);
        if !is_settled {
            self.wake(id);
        }
    }

    /// Moves a resting or parked order, with a new timestamp.
    #[inline(always)]
    pub(super) fn shift(&mut self, id: OrderId, from: Option<&Placement>, to: &Placement) {
        let stamp = self.store.next_reference();
        let slots = &mut self.store.orders;
        slots[id].stamp = stamp;
        slots[id].reprices = slots[id].reprices.saturating_add(1);
        let shown_as_before = to.displayed.is_some()
            && from.is_some_and(|from| from.displayed == to.displayed)
            && slots.pieces(id).any(|piece| slots[piece].shown().is_some());
        if shown_as_before {
            self.shift_unseen(id, to);
        } else {
            self.lift(id);
            self.out.emit(Event::Repriced(self.priced(id, stamp, to)));
            self.rank(id, to);
        }
    }

    /// Only the hidden price moves, so market data must not stir. Showing the order anew could also
    /// lock an away quote that has come to its display.
    fn shift_unseen(&mut self, id: OrderId, to: &Placement) {
        self.store.orders.note_placement(id, to);
        let Store { orders, depth, .. } = &mut *self.store;
        for piece in orders.pieces(id) {
            if orders[piece].is_ranked() {
                let shown = orders[piece].shown();
                depth.unrank(&mut self.book.sides, orders, piece);
                orders[piece].stamp = orders[id].stamp;
                depth.rank(&mut self.book.sides, orders, piece, (to.ranked, shown));
            }
        }
        self.out.emit(Event::Repriced(self.priced(id, self.store.orders.reference(id), to)));
    }

    #[inline]
    fn priced(&self, id: OrderId, reference: Reference, placement: &Placement) -> Priced {
        let &Placement { ranked, displayed, basis, .. } = placement;
        Priced { order: self.store.orders[id].key(), reference, ranked, displayed, basis }
    }

    /// Queues an order that is in no queue.
    #[inline(always)]
    fn rank(&mut self, id: OrderId, placement: &Placement) {
        self.store.orders.note_placement(id, placement);
        self.store.orders[id].status = Status::Resting;
        let (stamp, mut shown) = (self.store.orders[id].stamp, placement.displayed);
        if self.store.orders.reserve(id).is_some() {
            self.show_part(id, stamp);
            shown = None;
        }
        if self.store.orders[id].size > Quantity::ZERO {
            self.queue(id, (placement.ranked, shown));
        }
    }

    /// Ranks a piece at the first price, and shows it at the second under its timestamp.
    fn queue(&mut self, id: PieceId, prices: (Price, Option<Price>)) {
        let Store { orders, depth, .. } = &mut *self.store;
        orders[id].reference = orders[id].stamp;
        depth.rank(&mut self.book.sides, orders, id, prices);
        if let Some(price) = prices.1 {
            let piece = &self.store.orders[id];
            self.out.emit(Event::Shown {
                instrument: self.instrument,
                reference: piece.reference,
                side: piece.side(),
                quantity: piece.size,
                price,
                firm: piece.style.is_attributable().then(|| self.store.port_of(id).firm),
            });
        }
    }

    /// Shows a new part of a reserve order. The reserve keeps its own timestamp, and so does an
    /// odd lot that is still shown.
    pub(super) fn refresh(&mut self, id: OrderId) {
        // There is room for one odd lot beside the new part.
        if let [Some(_), Some(newer)] = self.store.orders.peaks(id) {
            self.fold(id, newer);
        }
        let (order, reference) = (self.store.orders[id].key(), self.store.next_reference());
        self.out.emit(Event::Refreshed { order, reference, quantity: self.next_part(id) });
        self.show_part(id, reference);
    }

    fn next_part(&self, id: OrderId) -> Quantity {
        self.store.order(id).display_size().min(self.store.orders[id].size)
    }

    fn show_part(&mut self, id: OrderId, stamp: Reference) {
        let quantity = self.next_part(id);
        self.reduce(id, id, quantity);
        let Store { orders, depth, .. } = &mut *self.store;
        let (peak, placement) = (orders.add_peak(id), depth.placement(orders, id));
        (orders[peak].size, orders[peak].stamp) = (quantity, stamp);
        self.queue(peak, (placement.ranked, placement.displayed));
    }

    /// Puts a shown part back in the reserve.
    fn fold(&mut self, id: OrderId, peak: PieceId) {
        let quantity = self.store.orders[peak].size;
        self.unshow(peak, quantity);
        self.reduce(id, peak, quantity);
        self.store.depth.enlarge(&mut self.store.orders, id, quantity);
    }

    /// Takes an order out of every queue and watch, whole.
    #[inline(always)]
    pub(super) fn lift(&mut self, id: OrderId) {
        for peak in self.store.orders.peaks(id).into_iter().flatten() {
            self.fold(id, peak);
        }
        let status = std::mem::replace(&mut self.store.orders[id].status, Status::Arriving);
        if matches!(status, Status::Parked | Status::Waiting | Status::Routed) {
            self.book.sides.bring_back(&mut self.store.orders, id);
        }
        self.unshow(id, self.store.orders[id].size);
        let Store { orders, depth, watches, .. } = &mut *self.store;
        depth.unrank(&mut self.book.sides, orders, id);
        watches.unwatch(orders, id);
    }

    /// Keeps an order off the book until its cross or its session.
    pub(super) fn hold(&mut self, id: OrderId) {
        self.set_aside(id, Status::Waiting);
        // By then the quotes that the member swept will be long gone.
        self.store.orders.end_sweep(id);
        self.out.emit(Event::Waiting { order: self.store.orders[id].key() });
    }

    pub(super) fn park(&mut self, id: OrderId) {
        self.set_aside(id, Status::Parked);
        self.out.emit(Event::Parked { order: self.store.orders[id].key() });
        self.wake(id);
    }

    pub(super) fn route(&mut self, id: OrderId, price: Price) {
        self.set_aside(id, Status::Routed);
        let slots = &mut self.store.orders;
        slots.extra_mut(id).expect("a routable order has one").routed_at = Some(price).into();
        let (order, quantity) = (slots[id].key(), slots[id].size);
        let quote = self.book.away.quote(slots[id].side().opposite()).expect("routed to a quote");
        self.out.emit(Event::Routed { order, venue: quote.venue, quantity, price });
    }

    fn set_aside(&mut self, id: OrderId, status: Status) {
        self.lift(id);
        self.store.orders[id].status = status;
        self.book.sides.set_aside(&mut self.store.orders, id);
    }

    pub(super) fn cancel(&mut self, id: OrderId, reason: Reason) {
        let (order, quantity) = (self.store.orders[id].key(), self.store.orders.open(id));
        self.retire(id);
        self.out.emit(Event::Cancelled { order, quantity, open: Quantity::ZERO, reason });
    }

    /// The same for a plain order that shows where it ranks.
    #[inline(always)]
    pub(crate) fn cancel_plain(&mut self, id: OrderId, bucket: Bucket, reason: Reason) {
        let piece = &self.store.orders[id];
        let (order, quantity, reference) = (piece.key(), piece.size, piece.reference);
        let (instrument, none) = (self.instrument, Quantity::ZERO);
        self.out.emit(Event::Unshown { instrument, reference, quantity, left: none });
        self.out.emit(Event::Cancelled { order, quantity, open: none, reason });
        self.retire_plain(id, bucket);
    }

    #[inline(always)]
    pub(super) fn retire_plain(&mut self, id: OrderId, bucket: Bucket) {
        let Store { orders, depth, .. } = &mut *self.store;
        depth.unrank_lit(&mut self.book.sides, orders, id);
        orders.remove_plain(id, bucket);
    }

    /// Ends an order, without a word to its owner.
    pub(super) fn retire(&mut self, id: OrderId) {
        self.lift(id);
        self.store.orders.remove(id);
    }

    /// Takes shares from an order, hidden ones first, and ends it if none are left.
    /// It keeps its priority. Returns what is left.
    pub(super) fn shrink(&mut self, id: OrderId, mut quantity: Quantity) -> Quantity {
        for piece in self.store.orders.pieces(id).rev() {
            let part = quantity.min(self.store.orders[piece].size);
            if part > Quantity::ZERO {
                self.unshow(piece, part);
                self.reduce(id, piece, part);
                quantity -= part;
            }
        }
        self.after_loss(id)
    }

    /// Ends an order that has no shares left, or has a reserve looked at. Returns what is left.
    pub(super) fn after_loss(&mut self, id: OrderId) -> Quantity {
        let slots = &self.store.orders;
        let open = slots.open(id);
        if open == Quantity::ZERO {
            self.retire(id);
        } else if slots.reserve(id).is_some() && slots[id].status == Status::Resting {
            self.wake(id);
        }
        open
    }

    pub(super) fn reduce(&mut self, id: OrderId, piece: PieceId, quantity: Quantity) {
        let Store { orders, depth, .. } = &mut *self.store;
        depth.reduce(&mut self.book.sides, orders, piece, quantity);
        if piece != id && orders[piece].size == Quantity::ZERO {
            orders.remove_peak(id, piece);
        }
    }

    /// Tells market data that `quantity` is about to leave a piece, if it shows.
    #[inline(always)]
    fn unshow(&mut self, piece: PieceId, quantity: Quantity) {
        let piece = &self.store.orders[piece];
        if piece.shown().is_some() {
            let (instrument, reference, left) =
                (self.instrument, piece.reference, piece.size - quantity);
            self.out.emit(Event::Unshown { instrument, reference, quantity, left });
        }
    }
}
