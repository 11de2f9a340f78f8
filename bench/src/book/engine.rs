//! What every engine in the race must do, and ours doing it.

use anyhow::Result;
use insidequote_matching::{
    ClientOrderId, Command, Event, Handling, InstrumentId, NewOrder, OrderKey, PortId, Price,
    Quantity, Side, Terms, TimeInForce, TradeKind,
};

use crate::market::Market;

/// What all the engines have in common. Orders are numbered from 1, as they are entered.
#[derive(Clone, Copy)]
pub(super) enum Message {
    Limit(Order),
    Cancel(ClientOrderId),
}

#[derive(Clone, Copy)]
pub(super) struct Order {
    pub(super) id: ClientOrderId,
    pub(super) side: Side,
    pub(super) price: Price,
    pub(super) quantity: Quantity,
    pub(super) ioc: bool,
}

/// A digest of every trade, in order.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Tape {
    pub(super) trades: u64,
    digest: u64,
}

impl Tape {
    /// A trade as the engines' own integers: two order numbers, ten-thousandths, and shares.
    #[inline]
    pub(super) fn print(&mut self, taker: u64, maker: u64, price: u64, shares: u64) {
        let trade = (taker << 32 | maker) ^ (price << 20 | shares).rotate_left(17);
        self.trades += 1;
        self.digest = (self.digest.rotate_left(5) ^ trade).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }
}

pub(super) trait Engine {
    fn name(&self) -> &'static str;

    /// Finds each order by its number, reports in the engine's own events, and reads the trades.
    fn run(&mut self, messages: &[Message]) -> Tape;

    /// Housekeeping between rounds, when the book is empty. It is not timed.
    fn tidy(&mut self) {}
}

pub(super) struct Ours(pub(super) Market);

pub(super) fn key(id: ClientOrderId) -> OrderKey {
    OrderKey { port: PortId(0), id }
}

impl Ours {
    /// As large as a venue's by default. The other engines know no away market, so its quote is
    /// outside every flow's prices: each order is checked against it, and none is moved.
    pub(super) fn new() -> Result<Self> {
        let quote = [Price::cents(1), Price::cents(10_000_000)];
        Market::open(250_000, 1, Handling::default(), quote).map(Self)
    }
}

impl Engine for Ours {
    fn name(&self) -> &'static str {
        "insidequote"
    }

    fn run(&mut self, messages: &[Message]) -> Tape {
        let mut tape = Tape::default();
        for message in messages {
            let command = match *message {
                Message::Limit(Order { id, side, price, quantity, ioc }) => {
                    let time_in_force = if ioc { TimeInForce::Ioc } else { TimeInForce::Day };
                    let limit = Some(price);
                    let terms = Terms { side, quantity, limit, time_in_force, ..Terms::default() };
                    Command::Enter(NewOrder { key: key(id), instrument: InstrumentId(0), terms })
                }
                Message::Cancel(id) => Command::Cancel { order: key(id), leave: Quantity::ZERO },
            };
            for event in self.0.apply(&command) {
                if let Event::Trade(trade) = event {
                    let [buy, sell] = [trade.buy, trade.sell].map(|fill| fill.order.id.0);
                    let buyer_took = trade.kind == TradeKind::TakenBy(Side::Buy);
                    let (taker, maker) = if buyer_took { (buy, sell) } else { (sell, buy) };
                    let price = trade.price.ten_thousandths().into();
                    tape.print(taker, maker, price, trade.quantity.0.into());
                }
            }
        }
        tape
    }
}
