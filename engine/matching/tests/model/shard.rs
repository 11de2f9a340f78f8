//! A small venue for tests that are written out in full.

use insidequote_matching::{
    AwayQuote, Capacity, ClassId, ClientOrderId, Command, Event, Firm, Handling, InstrumentId,
    Matcher, NewOrder, OrderKey, Port, PortId, Price, Quantity, Rules, SelfMatch, Session, Side,
    Terms, Timestamp, Venue, Volume,
};

pub(crate) const CLASS: ClassId = ClassId(0);
pub(crate) const FIRST: InstrumentId = InstrumentId(0);

/// One open class, and two firms' managed ports. The second prevents self-matches.
pub(crate) struct Shard {
    pub(crate) matcher: Matcher,
    orders: u64,
}

pub(crate) fn key(id: u64) -> OrderKey {
    OrderKey { port: PortId(0), id: ClientOrderId(id) }
}

pub(crate) fn buy(cents: u32) -> Terms {
    Terms { quantity: Quantity(100), limit: Some(Price::cents(cents)), ..Terms::default() }
}

pub(crate) fn sell(cents: u32) -> Terms {
    Terms { side: Side::Sell, ..buy(cents) }
}

impl Shard {
    pub(crate) fn new(rules: Rules, orders: u32, instruments: u32) -> Self {
        let matcher = Matcher::new(Capacity { orders, instruments, classes: 1, ports: 2 });
        let mut shard = Self { matcher, orders: 0 };
        let settings =
            Port { handling: Handling::Managed, replace_keeps_priority: true, ..Port::default() };
        let careful =
            Port { firm: Firm(*b"AAAA"), self_match: Some(SelfMatch::Decrement), ..settings };
        shard.apply(Command::DefinePort { port: PortId(0), settings });
        shard.apply(Command::DefinePort { port: PortId(1), settings: careful });
        shard.apply(Command::DefineClass { class: CLASS, rules });
        for instrument in (0..instruments).map(InstrumentId) {
            shard.apply(Command::List { instrument, class: CLASS, expiry: None });
        }
        shard.apply(Command::Session { class: CLASS, session: Session::MarketHours });
        shard
    }

    pub(crate) fn apply(&mut self, command: Command) -> Vec<Event> {
        let mut events = Vec::new();
        self.matcher.apply(Timestamp(1), &command, &mut events).unwrap();
        events
    }

    pub(crate) fn enter(&mut self, instrument: InstrumentId, terms: Terms) -> Vec<Event> {
        self.orders += 1;
        self.apply(Command::Enter(NewOrder { key: key(self.orders), instrument, terms }))
    }

    pub(crate) fn quote(&mut self, instrument: InstrumentId, cents: [u32; 2]) -> Vec<Event> {
        let [bid, offer] = cents.map(|cents| {
            Some(AwayQuote { price: Price::cents(cents), size: Volume(100), venue: Venue(b'N') })
        });
        self.apply(Command::Away { instrument, bid, offer })
    }
}
