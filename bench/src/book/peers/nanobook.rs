//! `nanobook`, without its event log. It numbers orders from 1 itself, as the flows do.

use insidequote_matching::Side as OurSide;
use nanobook::{Exchange, OrderId, Price, Side, TimeInForce};

use crate::book::engine::{Engine, Message, Tape};

#[derive(Default)]
pub(super) struct Nanobook {
    exchange: Exchange,
    last_id: u64,
    /// The numbers that earlier rounds used up.
    base: u64,
}

impl Nanobook {
    /// In 0.19.3 `Exchange::cancel` goes by the order's place in its queue on entry, so after a
    /// fill at that price it takes out another order, and matching can then loop for ever.
    /// This takes the order out by its number instead.
    fn cancel(&mut self, id: OrderId) {
        let book = self.exchange.book_mut();
        let Some(order) = book.get_order_mut(id) else { return };
        let (side, price, open) = (order.side, order.price, order.remaining_quantity);
        order.cancel();
        book.side_mut(side).remove_order(price, id, open);
    }
}

impl Engine for Nanobook {
    fn name(&self) -> &'static str {
        "nanobook"
    }

    fn run(&mut self, messages: &[Message]) -> Tape {
        let mut tape = Tape::default();
        for message in messages {
            match *message {
                Message::Limit(order) => {
                    let result = self.exchange.submit_limit(
                        if order.side == OurSide::Buy { Side::Buy } else { Side::Sell },
                        Price(order.price.ten_thousandths().into()),
                        order.quantity.0.into(),
                        if order.ioc { TimeInForce::IOC } else { TimeInForce::GTC },
                    );
                    self.last_id = result.order_id.0;
                    for trade in &result.trades {
                        let maker = trade.passive_order_id.0 - self.base;
                        tape.print(order.id.0, maker, trade.price.0 as u64, trade.quantity);
                    }
                    self.exchange.clear_trades();
                }
                Message::Cancel(id) => self.cancel(OrderId(self.base + id.0)),
            }
        }
        tape
    }

    fn tidy(&mut self) {
        self.base = self.last_id;
        self.exchange.clear_order_history();
        self.exchange.compact();
    }
}
