//! Putting an order on the book, moving it, shrinking it and taking it off.
//!
//! Market data comes from here and from trades, and speaks of displayed pieces only.

use super::Turn;
use crate::book::{OrderId, PieceId, Status};
use crate::event::{Event, Events, Priced};
use crate::placement::Placement;
use crate::reason::Reason;
use crate::units::{Price, Quantity, Reference};

impl<E: Events> Turn<'_, E> {
    /// Rests an arriving order.
    #[inline]
    pub(super) fn join(&mut self, id: OrderId, placement: Placement) {
        let order = &self.store.orders[id];
        // Shown at its limit with no attribute that reads the market, it has nothing to watch.
        let terms = &order.terms;
        let is_settled = placement.displayed == terms.limit
            && terms.limit.is_some()
            && !(terms.is_pegged() || terms.is_short() || terms.discretion.is_some());
        self.out.emit(Event::Rested(self.priced(id, order.stamp, placement)));
        self.rank(id, placement);
        if !is_settled {
            self.wake(id);
        }
    }

    /// Moves a resting or parked order, with a new timestamp.
    pub(super) fn shift(&mut self, id: OrderId, to: Placement) {
        let stamp = self.store.next_reference();
        let order = &mut self.store.orders[id];
        let shown_as_before = order.resting().is_some_and(|now| now.displayed == to.displayed)
            && order.pieces().any(|piece| self.store.depth[piece].is_shown());
        order.stamp = stamp;
        order.reprices = order.reprices.saturating_add(1);
        if shown_as_before {
            // Only the hidden price moves, so market data must not stir. Showing it anew could also
            // lock an away quote that has come to its display.
            order.placement = to;
            let depth = &mut self.store.depth;
            for piece in order.pieces() {
                if depth[piece].is_queued() {
                    let shown = to.displayed.filter(|_| depth[piece].is_shown());
                    depth.unqueue(&mut self.book.sides, piece);
                    depth[piece].stamp = stamp;
                    depth.rank(&mut self.book.sides, piece, to.ranked, shown);
                }
            }
            self.out.emit(Event::Repriced(self.priced(id, self.store.reference(id), to)));
        } else {
            self.lift(id);
            self.out.emit(Event::Repriced(self.priced(id, stamp, to)));
            self.rank(id, to);
        }
    }

    fn priced(&self, id: OrderId, reference: Reference, placement: Placement) -> Priced {
        let Placement { ranked, displayed, basis, .. } = placement;
        Priced { order: self.store.orders[id].key, reference, ranked, displayed, basis }
    }

    /// Queues an order that is in no queue.
    #[inline]
    fn rank(&mut self, id: OrderId, placement: Placement) {
        let order = &mut self.store.orders[id];
        order.placement = placement;
        order.status = Status::Resting;
        let (body, stamp) = (order.body, order.stamp);
        if order.terms.show.is_none() {
            return self.queue(id, body, stamp, placement.displayed);
        }
        self.show_part(id, stamp);
        if self.store.depth[body].quantity > Quantity::ZERO {
            self.queue(id, body, stamp, None);
        }
    }

    #[inline]
    fn queue(&mut self, id: OrderId, piece: PieceId, stamp: Reference, shown: Option<Price>) {
        let (order, depth) = (&self.store.orders[id], &mut self.store.depth);
        depth[piece].stamp = stamp;
        depth[piece].reference = stamp;
        depth.rank(&mut self.book.sides, piece, order.placement.ranked, shown);
        if let Some(price) = shown {
            self.out.emit(Event::Shown {
                instrument: self.instrument,
                reference: stamp,
                side: order.side(),
                quantity: self.store.depth[piece].quantity,
                price,
                firm: order.terms.attributable.then(|| self.store.port_of(order).firm),
            });
        }
    }

    /// Shows a new part of a reserve order. The reserve keeps its own timestamp, and so does an
    /// odd lot that is still shown.
    pub(super) fn refresh(&mut self, id: OrderId) {
        // There is room for one odd lot beside the new part.
        if let [Some(_), Some(newer)] = self.store.orders[id].peaks {
            self.fold(id, newer);
        }
        let reference = self.store.next_reference();
        let order = &self.store.orders[id];
        let quantity = order.display_size().min(self.store.depth[order.body].quantity);
        self.out.emit(Event::Refreshed { order: order.key, reference, quantity });
        self.show_part(id, reference);
    }

    fn show_part(&mut self, id: OrderId, stamp: Reference) {
        let (order, depth) = (&mut self.store.orders[id], &mut self.store.depth);
        let quantity = order.display_size().min(depth[order.body].quantity);
        depth.reduce(&mut self.book.sides, order.body, quantity);
        let peak = depth.create(id, order.side(), order.terms.is_pegged());
        depth[peak].quantity = quantity;
        order.peaks = [order.peaks[0].or(order.peaks[1]), Some(peak)];
        let shown = order.placement.displayed;
        self.queue(id, peak, stamp, shown);
    }

    /// Puts a shown part back in the reserve.
    fn fold(&mut self, id: OrderId, peak: PieceId) {
        let quantity = self.store.depth[peak].quantity;
        self.unshow(peak, quantity);
        self.reduce(id, peak, quantity);
        self.store.depth[self.store.orders[id].body].quantity += quantity;
    }

    /// Takes an order out of every queue and watch, whole.
    #[inline]
    pub(super) fn lift(&mut self, id: OrderId) {
        for peak in self.store.orders[id].peaks.into_iter().flatten() {
            self.fold(id, peak);
        }
        let body = self.store.orders[id].body;
        self.unshow(body, self.store.depth[body].quantity);
        self.store.depth.unqueue(&mut self.book.sides, body);
        let order = &mut self.store.orders[id];
        self.store.watches.unwatch(self.book.watchlist, order);
        order.status = Status::Arriving;
    }

    /// Keeps an order off the book until its cross or its session.
    pub(super) fn hold(&mut self, id: OrderId) {
        self.set_aside(id, Status::Waiting);
        let order = &mut self.store.orders[id];
        // By then the quotes that the member swept will be long gone.
        order.terms.iso = None;
        self.out.emit(Event::Waiting { order: order.key });
    }

    pub(super) fn park(&mut self, id: OrderId) {
        self.set_aside(id, Status::Parked);
        self.out.emit(Event::Parked { order: self.store.orders[id].key });
        self.wake(id);
    }

    pub(super) fn route(&mut self, id: OrderId, price: Price) {
        self.set_aside(id, Status::Routed);
        let order = &mut self.store.orders[id];
        order.routed_at = Some(price);
        let venue = self.book.away[order.side().opposite()].expect("routed to a quote").venue;
        self.out.emit(Event::Routed { order: order.key, venue, quantity: order.open, price });
    }

    fn set_aside(&mut self, id: OrderId, status: Status) {
        self.lift(id);
        let order = &mut self.store.orders[id];
        order.status = status;
        self.store.depth[order.body].stamp = order.stamp;
        self.store.depth.set_aside(&mut self.book.sides, order.body);
    }

    #[inline]
    pub(super) fn cancel(&mut self, id: OrderId, reason: Reason) {
        let (order, quantity) = (self.store.orders[id].key, self.store.orders[id].open);
        self.retire(id);
        self.out.emit(Event::Cancelled { order, quantity, open: Quantity::ZERO, reason });
    }

    /// Ends an order, without a word to its owner.
    #[inline]
    pub(super) fn retire(&mut self, id: OrderId) {
        self.lift(id);
        self.store.depth.destroy(self.store.orders[id].body);
        self.store.orders.remove(id);
    }

    /// Takes shares from an order, hidden ones first, and ends it if none are left.
    /// It keeps its priority. Returns what is left.
    pub(super) fn shrink(&mut self, id: OrderId, quantity: Quantity) -> Quantity {
        let mut due = quantity;
        for piece in self.store.orders[id].pieces().rev() {
            let part = due.min(self.store.depth[piece].quantity);
            if part > Quantity::ZERO {
                self.unshow(piece, part);
                self.reduce(id, piece, part);
                due -= part;
            }
        }
        self.deduct(id, quantity)
    }

    /// Lowers an order's open size to match its pieces. Returns what is left.
    #[inline]
    pub(super) fn deduct(&mut self, id: OrderId, quantity: Quantity) -> Quantity {
        let order = &mut self.store.orders[id];
        order.open -= quantity;
        let open = order.open;
        if open == Quantity::ZERO {
            self.retire(id);
        } else if order.terms.show.is_some() && order.status == Status::Resting {
            self.wake(id);
        }
        open
    }

    #[inline]
    pub(super) fn reduce(&mut self, id: OrderId, piece: PieceId, quantity: Quantity) {
        let (order, depth) = (&mut self.store.orders[id], &mut self.store.depth);
        depth.reduce(&mut self.book.sides, piece, quantity);
        if piece != order.body && depth[piece].quantity == Quantity::ZERO {
            depth.destroy(piece);
            order.peaks = order.peaks.map(|peak| peak.filter(|&peak| peak != piece));
        }
    }

    /// Tells market data that `quantity` is about to leave a piece, if it shows.
    #[inline]
    fn unshow(&mut self, piece: PieceId, quantity: Quantity) {
        let piece = &self.store.depth[piece];
        if piece.is_shown() {
            let (reference, left) = (piece.reference, piece.quantity - quantity);
            self.out.emit(Event::Unshown {
                instrument: self.instrument,
                reference,
                quantity,
                left,
            });
        }
    }
}
