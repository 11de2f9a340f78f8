//! Two orders meet: a trade, or self-match prevention.

use super::Turn;
use crate::book::{OrderId, PieceId};
use crate::common::self_match;
use crate::event::{Event, Events, Fill, Showing, Trade, TradeKind};
use crate::port::SelfMatch;
use crate::terms::Peg;
use crate::units::{Price, Quantity, Side};

impl<E: Events> Turn<'_, E> {
    /// Has an order take a resting piece at its ranked price. Returns what the taker has left.
    #[inline]
    pub(super) fn take(&mut self, id: OrderId, piece: PieceId) -> Quantity {
        let store = &*self.store;
        let (taker, maker) = (&store.orders[id], &store.orders[store.depth[piece].order]);
        let (side, price) = (taker.side(), maker.placement.ranked);
        let quantity = taker.open.min(store.depth[piece].quantity);
        if let Some(choice) = self_match::prevention(store.port_of(taker), store.port_of(maker)) {
            return self.prevent(id, store.depth[piece].order, choice, price);
        }
        let (made, taken) = (self.fill_piece(piece, quantity), self.fill_order(id, quantity));
        let fills = if side == Side::Buy { [taken, made] } else { [made, taken] };
        self.print(fills, price, quantity, TradeKind::TakenBy(side));
        taken.open
    }

    #[inline]
    pub(super) fn fill_piece(&mut self, piece: PieceId, quantity: Quantity) -> Fill {
        let id = self.store.depth[piece].order;
        let fill = self.record(id, quantity);
        let (order, part) = (&self.store.orders[id], &self.store.depth[piece]);
        let price = order.placement.displayed.filter(|_| part.is_shown());
        let shown = price.map(|price| Showing { reference: part.reference, price });
        self.reduce(id, piece, quantity);
        Fill { open: self.deduct(id, quantity), shown, ..fill }
    }

    #[inline]
    pub(super) fn fill_order(&mut self, id: OrderId, quantity: Quantity) -> Fill {
        let fill = self.record(id, quantity);
        Fill { open: self.shrink(id, quantity), ..fill }
    }

    fn record(&mut self, id: OrderId, quantity: Quantity) -> Fill {
        let order = &mut self.store.orders[id];
        order.executed += quantity;
        let midpoint = order.terms.pegging() == Some(Peg::Midpoint);
        Fill { order: order.key, open: order.open, shown: None, midpoint }
    }

    #[inline]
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
            (self.store.orders[taker].open, self.store.orders[maker].open);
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
