//! `melin-exchange-core`: its bare book, without the accounts, balances and risk checks around it.

use std::hint::black_box;
use std::num::NonZeroU64;

use insidequote_matching::Side as OurSide;
use melin_exchange_core::orderbook::OrderBook;
use melin_exchange_core::types::{
    AccountId, ExecutionReport, Order, OrderId, OrderType, Price, Quantity, ReservationSlot,
    SelfTradeProtection, Side, Symbol, TimeInForce,
};

use crate::book::engine::{Engine, Message, Tape};

const ACCOUNT: AccountId = AccountId(1);

pub(super) struct Melin {
    book: OrderBook,
    reports: Vec<ExecutionReport>,
}

impl Melin {
    pub(super) fn new() -> Self {
        let mut book = OrderBook::with_capacity(Symbol(1));
        book.prefault();
        Self { book, reports: Vec::with_capacity(1_024) }
    }
}

fn positive(value: u32) -> NonZeroU64 {
    NonZeroU64::new(value.into()).unwrap_or(NonZeroU64::MIN)
}

impl Engine for Melin {
    fn name(&self) -> &'static str {
        "melin"
    }

    fn run(&mut self, messages: &[Message]) -> Tape {
        let mut tape = Tape::default();
        for message in messages {
            self.reports.clear();
            match *message {
                Message::Limit(order) => {
                    let price = Price(positive(order.price.ten_thousandths()));
                    let order = Order {
                        id: OrderId(order.id.0),
                        account: ACCOUNT,
                        side: if order.side == OurSide::Buy { Side::Buy } else { Side::Sell },
                        order_type: OrderType::Limit { price, post_only: false },
                        time_in_force: if order.ioc { TimeInForce::IOC } else { TimeInForce::GTC },
                        quantity: Quantity(positive(order.quantity.0)),
                        stp: SelfTradeProtection::Allow,
                        expiry_ns: 0,
                    };
                    let order = *black_box(&order);
                    self.book.execute(order, None, ReservationSlot::DUMMY, &mut self.reports);
                }
                Message::Cancel(id) => {
                    _ = self.book.cancel(ACCOUNT, OrderId(id.0), &mut self.reports)
                }
            }
            for report in &self.reports {
                if let ExecutionReport::Fill {
                    taker_order_id,
                    maker_order_id,
                    price,
                    quantity,
                    ..
                } = report
                {
                    tape.print(taker_order_id.0, maker_order_id.0, price.get(), quantity.get());
                }
            }
        }
        tape
    }
}
