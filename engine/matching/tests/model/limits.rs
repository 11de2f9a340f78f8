//! The matcher when it is full, and the work that it does when it is large.

use insidequote_matching::{
    AwayQuote, Capacity, ClassId, ClientOrderId, Command, EquityRules, Event, Handling,
    InstrumentId, Matcher, NewOrder, OptionRules, OrderKey, OrderType, Peg, Port, PortId, Price,
    Quantity, Reason, Rules, Session, Side, Terms, TimeInForce, Timestamp, Venue, Volume,
};

const CLASS: ClassId = ClassId(0);
const FIRST: InstrumentId = InstrumentId(0);

/// One open class, and a managed port.
struct Shard {
    matcher: Matcher,
    orders: u64,
}

fn key(id: u64) -> OrderKey {
    OrderKey { port: PortId(0), id: ClientOrderId(id) }
}

fn buy(cents: u32) -> Terms {
    Terms { quantity: Quantity(100), limit: Some(Price::cents(cents)), ..Terms::default() }
}

impl Shard {
    fn new(rules: Rules, orders: u32, instruments: u32) -> Self {
        let matcher = Matcher::new(Capacity { orders, instruments, classes: 1, ports: 1 });
        let mut shard = Self { matcher, orders: 0 };
        let settings = Port { handling: Handling::Managed, ..Port::default() };
        shard.apply(Command::DefinePort { port: PortId(0), settings });
        shard.apply(Command::DefineClass { class: CLASS, rules });
        for instrument in (0..instruments).map(InstrumentId) {
            shard.apply(Command::List { instrument, class: CLASS, expiry: None });
        }
        shard.apply(Command::Session { class: CLASS, session: Session::MarketHours });
        shard
    }

    fn apply(&mut self, command: Command) -> Vec<Event> {
        let mut events = Vec::new();
        self.matcher.apply(Timestamp(1), &command, &mut events).unwrap();
        events
    }

    fn enter(&mut self, instrument: InstrumentId, terms: Terms) -> Vec<Event> {
        self.orders += 1;
        self.apply(Command::Enter(NewOrder { key: key(self.orders), instrument, terms }))
    }

    fn quote(&mut self, instrument: InstrumentId, cents: [u32; 2]) -> Vec<Event> {
        let [bid, offer] = cents.map(|cents| {
            Some(AwayQuote { price: Price::cents(cents), size: Volume(100), venue: Venue(b'N') })
        });
        self.apply(Command::Away { instrument, bid, offer })
    }
}

#[test]
fn a_full_arena_rejects_the_new_order_and_harms_nothing() {
    let mut shard = Shard::new(Rules::Equity(EquityRules::NASDAQ), 4, 1);
    for cents in 1_000..1_004 {
        shard.enter(FIRST, buy(cents));
    }
    let book = |shard: &Shard| Vec::from_iter(shard.matcher.displayed(FIRST, Side::Buy));
    let before = book(&shard);
    let sell = Terms { side: Side::Sell, ..buy(1_003) };
    assert_eq!(
        shard.enter(FIRST, sell),
        [Event::Rejected { order: key(5), reason: Reason::BookFull }]
    );
    assert_eq!(book(&shard), before);

    shard.apply(Command::Cancel { order: key(1), leave: Quantity(0) });
    assert!(matches!(shard.enter(FIRST, sell)[..], [Event::Accepted { .. }, Event::Trade(_)]));
    assert_eq!(book(&shard), before[1..3]);
}

#[test]
fn a_quote_that_moves_no_order_reviews_no_order() {
    let mut shard = Shard::new(Rules::Equity(EquityRules::NASDAQ), 100_000, 1);
    shard.quote(FIRST, [1_000, 1_010]);
    for count in 0..20_000 {
        let passive = buy(500 + count % 400);
        let hidden = Terms { kind: OrderType::NonDisplayed, ..passive };
        for terms in [
            Terms { peg: Some(Peg::Primary), limit: None, ..passive },
            Terms { peg: Some(Peg::Primary), limit: None, ..hidden },
            Terms { peg: Some(Peg::Market), ..passive },
            Terms { peg: Some(Peg::Midpoint), ..passive },
            hidden,
        ] {
            assert!(shard.enter(FIRST, terms).iter().any(|it| matches!(it, Event::Rested(_))));
        }
    }
    let before = shard.matcher.work().reviews;
    for offer in [1_010, 1_011, 1_002, 1_050] {
        assert_eq!(shard.quote(FIRST, [1_000, offer]), []);
    }
    assert_eq!(shard.matcher.work().reviews, before);

    // Each Primary peg is looked at to move it, and once more where it lands.
    let events = shard.quote(FIRST, [1_001, 1_050]);
    assert_eq!(events.iter().filter(|it| matches!(it, Event::Repriced(_))).count(), 40_000);
    assert_eq!(shard.matcher.work().reviews - before, 80_000);
}

#[test]
fn halting_or_closing_a_class_visits_only_the_books_with_orders() {
    let mut shard = Shard::new(Rules::Option(OptionRules::PEARL), 16, 200_000);
    for instrument in (0..200_000).map(InstrumentId) {
        shard.quote(instrument, [100, 110]);
    }
    for instrument in [7, 70_000, 199_999].map(InstrumentId) {
        shard.enter(instrument, Terms { time_in_force: TimeInForce::Gtc, ..buy(100) });
    }
    for command in [
        Command::Halt { class: CLASS },
        Command::Resume { class: CLASS },
        Command::Session { class: CLASS, session: Session::PostMarket },
    ] {
        let before = shard.matcher.work().visits;
        let events = shard.apply(command);
        assert_eq!(events.iter().filter(|it| matches!(it, Event::Top { .. })).count(), 3);
        assert_eq!(shard.matcher.work().visits - before, 3, "{command:?}");
    }
}
