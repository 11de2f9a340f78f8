//! Two orders meet: a trade, or self-match prevention.

use super::Turn;
use crate::book::{OrderId, PieceId};
use crate::common::self_match;
use crate::event::{Event, Events, Fill, Showing, Trade, TradeKind};
use crate::port::SelfMatch;
use crate::units::{Price, Quantity, Side};

impl<E: Events> Turn<'_, E> {
    /// Has an order take a resting piece at its ranked price. Returns what the taker has left.
    pub(super) fn take(&mut self, id: OrderId, piece: PieceId) -> Quantity {
        let (store, slots) = (&*self.store, &self.store.orders);
        let (maker, side, price) =
            (slots.owner(piece), slots[id].side(), store.depth.price(slots, piece));
        let quantity = slots.open(id).min(slots[piece].size);
        if let Some(choice) = self_match::prevention(store.port_of(id), store.port_of(maker)) {
            return self.prevent(id, maker, choice, price);
        }
        let (made, taken) = (self.fill_piece(piece, quantity), self.fill_order(id, quantity));
        let fills = if side == Side::Buy { [taken, made] } else { [made, taken] };
        self.print(fills, price, quantity, TradeKind::TakenBy(side));
        taken.open
    }

    pub(super) fn fill_piece(&mut self, piece: PieceId, quantity: Quantity) -> Fill {
        let (id, shown) = (self.store.orders.owner(piece), self.showing(piece));
        let fill = self.record(id, quantity);
        self.reduce(id, piece, quantity);
        Fill { open: self.after_loss(id), shown, ..fill }
    }

    /// The same for a plain order that shows where it ranks.
    #[inline(always)]
    pub(super) fn fill_plain(&mut self, id: OrderId, quantity: Quantity) -> Fill {
        let open = self.store.orders[id].size - quantity;
        let (shown, fill) = (self.showing(id), self.record(id, quantity));
        if open == Quantity::ZERO {
            self.retire_plain(id, self.store.orders.bucket(fill.order));
        } else {
            self.reduce(id, id, quantity);
        }
        Fill { open, shown, ..fill }
    }

    pub(super) fn fill_order(&mut self, id: OrderId, quantity: Quantity) -> Fill {
        let fill = self.record(id, quantity);
        Fill { open: self.shrink(id, quantity), ..fill }
    }

    #[inline(always)]
    fn showing(&self, piece: PieceId) -> Option<Showing> {
        let piece = &self.store.orders[piece];
        piece.shown().map(|price| Showing { reference: piece.reference, price })
    }

    #[inline(always)]
    fn record(&mut self, id: OrderId, quantity: Quantity) -> Fill {
        let order = &mut self.store.orders[id];
        order.executed += quantity;
        let midpoint = order.style.is_midpoint();
        Fill { order: order.key(), open: Quantity::ZERO, shown: None, midpoint }
    }

    #[inline(always)]
    pub(super) fn print(
        &mut self,
        [buy, sell]: [Fill; 2],
        price: Price,
        quantity: Quantity,
        kind: TradeKind,
    ) {
        // An odd lot is not last-sale eligible.
        if quantity >= self.class.rules.round_lot() {
            self.book.last_sale = Some(price);
        }
        let (instrument, number) = (self.instrument, self.store.next_match());
        self.out.emit(Event::Trade(Trade { instrument, number, price, quantity, kind, buy, sell }));
    }

    fn prevent(
        &mut self,
        taker: OrderId,
        maker: OrderId,
        choice: SelfMatch,
        price: Price,
    ) -> Quantity {
        let (taker_open, maker_open) =
            (self.store.orders.open(taker), self.store.orders.open(maker));
        let (taker_loss, maker_loss) = self_match::losses(choice, taker_open, maker_open);
        for (id, quantity, taking) in [(maker, maker_loss, false), (taker, taker_loss, true)] {
            if quantity > Quantity::ZERO {
                let Fill { order, open, .. } = self.fill_order(id, quantity);
                let prevented = taker_open.min(maker_open);
                self.out.emit(Event::SelfMatched {
                    order,
                    quantity,
                    open,
                    prevented,
                    price,
                    taking,
                });
            }
        }
        taker_open - taker_loss
    }
}
