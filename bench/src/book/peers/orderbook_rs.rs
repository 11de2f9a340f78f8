//! `orderbook-rs`, with a counter in place of the system's clock.

use std::sync::{Arc, Mutex};

use insidequote_matching::Side as OurSide;
use orderbook_rs::{Id, OrderBook, Side, StubClock, TimeInForce, TradeResult};

use crate::book::engine::{Engine, Message, Tape};

pub(super) struct OrderbookRs {
    book: OrderBook<()>,
    /// Only its listener hears of the trades of an IOC order that is not filled in full.
    tape: Arc<Mutex<Tape>>,
}

impl OrderbookRs {
    pub(super) fn new() -> Self {
        let mut book = OrderBook::with_clock("XYZ", Arc::new(StubClock::new()));
        let tape = Arc::new(Mutex::new(Tape::default()));
        let listeners_tape = Arc::clone(&tape);
        book.set_trade_listener(Arc::new(move |result: &TradeResult| {
            let Ok(mut tape) = listeners_tape.lock() else { return };
            for trade in result.match_result.trades().as_vec() {
                let [taker, maker] = [trade.taker_order_id(), trade.maker_order_id()]
                    .map(|id| id.as_u64().unwrap_or_default());
                tape.print(taker, maker, trade.price().as_u128() as u64, trade.quantity().as_u64());
            }
        }));
        Self { book, tape }
    }
}

impl Engine for OrderbookRs {
    fn name(&self) -> &'static str {
        "orderbook_rs"
    }

    fn run(&mut self, messages: &[Message]) -> Tape {
        for message in messages {
            match *message {
                Message::Limit(order) => {
                    _ = self.book.add_limit_order(
                        Id::sequential(order.id.0),
                        order.price.ten_thousandths().into(),
                        order.quantity.0.into(),
                        if order.side == OurSide::Buy { Side::Buy } else { Side::Sell },
                        if order.ioc { TimeInForce::Ioc } else { TimeInForce::Gtc },
                        None,
                    );
                }
                Message::Cancel(id) => _ = self.book.cancel_order(Id::sequential(id.0)),
            }
        }
        self.tape.lock().map(|mut tape| std::mem::take(&mut *tape)).unwrap_or_default()
    }
}
