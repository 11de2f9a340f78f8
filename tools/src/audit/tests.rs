//! Journals doctored to hold what the matcher would never write.

use insidequote_matching::*;
use insidequote_venue::record::{Channel, Definition, Entry, Input, Setup};

use super::Audit;

const XYZ: InstrumentId = InstrumentId(0);
const CLASS: ClassId = ClassId(0);
const NASDAQ: Rules = Rules::Equity(EquityRules::NASDAQ);

fn cents(price: u32) -> Price {
    Price::cents(price)
}

fn key(id: u64) -> OrderKey {
    OrderKey { port: PortId(0), id: ClientOrderId(id) }
}

fn limit(side: Side, price: u32) -> Terms {
    Terms { side, quantity: Quantity(100), limit: Some(cents(price)), ..Terms::default() }
}

fn buy(price: u32) -> Terms {
    limit(Side::Buy, price)
}

fn sweep(price: u32, iso: Iso) -> Terms {
    Terms { iso: Some(iso), ..buy(price) }
}

/// XYZ is open, and quoted away at 10.00 by 10.10.
struct Journal {
    audit: Audit,
    orders: u64,
}

impl Journal {
    fn new(rules: Rules) -> Self {
        let setup = Setup { orders: 9, instruments: 1, classes: 1, ports: 1, salt: 0, shard: 0 };
        let name = Definition::Equity { symbol: "XYZ".parse().unwrap(), rules: EquityRules::BX };
        Self { audit: Audit::default(), orders: 0 }
            .input(Input::Setup(setup))
            .input(Input::Define(name))
            .command(Command::DefineClass { class: CLASS, rules })
            .command(Command::List { instrument: XYZ, class: CLASS, expiry: None })
            .session(Session::MarketHours)
            .quote(b'P', 1000, 1010)
    }

    fn see(mut self, entry: Entry) -> Self {
        self.audit.see(&entry);
        self
    }

    fn input(self, input: Input) -> Self {
        self.see(Entry::Input { time: Timestamp(0), input })
    }

    fn command(self, command: Command) -> Self {
        self.see(Entry::Command(command))
    }

    fn event(self, event: Event) -> Self {
        self.see(Entry::Event(event))
    }

    fn session(self, session: Session) -> Self {
        self.event(Event::Session { class: CLASS, session })
    }

    fn quote(self, venue: u8, bid: u32, offer: u32) -> Self {
        let [bid, offer] = [bid, offer].map(|it| Some(Quote { price: cents(it), size: Volume(1) }));
        self.input(Input::Quote { instrument: XYZ, venue: Venue(venue), bid, offer })
    }

    fn enter(mut self, terms: Terms) -> Self {
        self.orders += 1;
        let (order, reference) = (key(self.orders), Reference(self.orders));
        self.command(Command::Enter(NewOrder { key: order, instrument: XYZ, terms }))
            .event(Event::Accepted { order, reference, open: terms.quantity })
    }

    /// Displays the last order.
    fn show(self, side: Side, quantity: u32, price: u32) -> Self {
        let (reference, quantity, price) =
            (Reference(self.orders), Quantity(quantity), cents(price));
        self.event(Event::Shown { instrument: XYZ, reference, side, quantity, price, firm: None })
    }

    /// The last order buys from the one before it.
    fn print(self, price: u32, kind: TradeKind, displayed: bool) -> Self {
        let fill = |id, shown| Fill { order: key(id), open: Quantity(0), shown, midpoint: false };
        let (price, seller) = (cents(price), self.orders - 1);
        let shown = displayed.then_some(Showing { reference: Reference(seller), price });
        let (buy, sell) = (fill(self.orders, None), fill(seller, shown));
        let (number, quantity) = (MatchNumber(1), Quantity(100));
        self.event(Event::Trade(Trade {
            instrument: XYZ,
            number,
            price,
            quantity,
            kind,
            buy,
            sell,
        }))
    }

    fn pair(self, buyer: Terms) -> Self {
        self.enter(limit(Side::Sell, 900)).enter(buyer)
    }

    fn take(self, price: u32) -> Self {
        self.print(price, TradeKind::TakenBy(Side::Buy), false)
    }

    #[track_caller]
    fn finds(self, violations: &str, excuses: &str) {
        let report = self.audit.into_report();
        let excused =
            [&report.excused_trade_throughs, &report.excused_trades_at, &report.excused_displays];
        let excused: String =
            excused.iter().filter(|it| it.total() > 0).map(ToString::to_string).collect();
        let named = |kind: &str| if kind.is_empty() { "".into() } else { format!("1 ({kind} 1)") };
        assert_eq!(report.violations.to_string().trim_matches('0'), named(violations), "{report}");
        assert_eq!(excused, named(excuses), "{report}");
        assert_eq!(report.passed(), violations.is_empty());
    }
}

fn nasdaq() -> Journal {
    Journal::new(NASDAQ)
}

#[test]
fn a_trade_through_either_side_is_found() {
    nasdaq().pair(buy(1020)).take(1010).finds("", "");
    nasdaq().pair(buy(1020)).take(1011).finds("trade-through", "");
    nasdaq().pair(buy(1020)).take(999).finds("trade-through", "");
    nasdaq().quote(b'Z', 990, 1005).pair(buy(1020)).take(1006).finds("trade-through", "");
}

#[test]
fn only_standing_away_quotes_are_protected() {
    let wipe =
        |venue: Option<u8>| Input::WipeQuotes { channel: Channel(0), venue: venue.map(Venue) };
    let then_trade = |journal: Journal| journal.pair(buy(1020)).take(1011);
    then_trade(nasdaq().quote(b'P', 1000, 1011)).finds("", "");
    let renewal = Input::RenewQuotes { instrument: XYZ, channel: Channel(0) };
    then_trade(nasdaq().input(renewal)).finds("", "");
    then_trade(nasdaq().input(wipe(None))).finds("", "");
    then_trade(nasdaq().input(wipe(Some(b'P')))).finds("", "");
    then_trade(nasdaq().input(wipe(Some(b'Z')))).finds("trade-through", "");
}

#[test]
fn exceptions_are_counted() {
    nasdaq().pair(sweep(1020, Iso::Plain)).take(1011).finds("", "iso");
    nasdaq().quote(b'Z', 1011, 1020).pair(buy(1020)).take(1012).finds("", "crossed-nbbo");
    let late = nasdaq().session(Session::PostMarket);
    late.pair(buy(1020)).take(1011).finds("", "outside-market-hours");
    let cross = TradeKind::Cross(Cross::Open);
    nasdaq().pair(buy(1020)).print(1011, cross, false).finds("", "single-price-cross");
}

#[test]
fn exceptions_go_no_further_than_the_rules() {
    let waited = nasdaq().pair(sweep(1020, Iso::Plain)).command(Command::Tick);
    waited.take(1011).finds("trade-through", "");
    nasdaq().quote(b'Z', 1010, 1020).pair(buy(1020)).take(1011).finds("trade-through", "");
    let option = Journal::new(Rules::Option(OptionRules::PEARL)).quote(b'Z', 1011, 1020);
    option.pair(buy(1020)).take(1012).finds("trade-through", "");
}

#[test]
fn our_round_lot_crosses_the_nbbo_and_an_odd_lot_does_not() {
    let overtaken = |shares| {
        let journal = nasdaq().enter(limit(Side::Sell, 1005)).show(Side::Sell, shares, 1005);
        let journal = journal.quote(b'P', 1006, 1010).enter(buy(1005));
        journal.print(1005, TradeKind::TakenBy(Side::Buy), true)
    };
    overtaken(99).finds("trade-through", "");
    overtaken(100).finds("", "crossed-nbbo");
    overtaken(100).pair(buy(1020)).take(1011).finds("trade-through", "crossed-nbbo");
}

#[test]
fn a_resting_taker_counts_in_the_nbbo_that_it_meets() {
    let (reference, quantity, left) = (Reference(2), Quantity(100), Quantity(0));
    let withdrawn = || {
        let journal = nasdaq().pair(buy(1009)).show(Side::Buy, 100, 1008).quote(b'P', 1000, 1007);
        journal.command(Command::Tick).event(Event::Unshown {
            instrument: XYZ,
            reference,
            quantity,
            left,
        })
    };
    withdrawn().take(1009).finds("", "crossed-nbbo");
    let (order, price) = (key(9), cents(1008));
    let prevented = |taking| Event::SelfMatched {
        order,
        quantity,
        open: left,
        prevented: quantity,
        price,
        taking,
    };
    withdrawn().event(prevented(false)).take(1009).finds("", "crossed-nbbo");
    withdrawn().event(prevented(true)).take(1009).finds("trade-through", "");
    withdrawn().command(Command::Tick).take(1009).finds("trade-through", "");
}

#[test]
fn a_locking_or_crossing_display_is_found() {
    nasdaq().enter(buy(1010)).show(Side::Buy, 100, 1009).finds("", "");
    nasdaq().enter(buy(1010)).show(Side::Buy, 100, 1010).finds("locking-display", "");
    nasdaq().enter(limit(Side::Sell, 999)).show(Side::Sell, 1, 999).finds("locking-display", "");
    let crossed = nasdaq().quote(b'Z', 1011, 1020);
    crossed.enter(buy(1010)).show(Side::Buy, 100, 1010).finds("locking-display", "");
    nasdaq().enter(sweep(1010, Iso::Plain)).show(Side::Buy, 100, 1010).finds("", "iso");
    let early = nasdaq().session(Session::PreMarket);
    early.enter(buy(1010)).show(Side::Buy, 100, 1010).finds("", "outside-market-hours");
}

#[test]
fn a_trade_beyond_an_orders_bounds_is_found() {
    nasdaq().pair(buy(1004)).take(1005).finds("limit", "");
    nasdaq().enter(limit(Side::Sell, 1006)).enter(buy(1010)).take(1005).finds("limit", "");
    let discretion = Terms { discretion: Some(cents(1005)), ..buy(1002) };
    nasdaq().pair(discretion).take(1005).finds("", "");
    nasdaq().pair(discretion).take(1006).finds("limit", "");
    let guard = Event::Guarded { order: key(2), price: cents(1004) };
    nasdaq().pair(buy(1010)).event(guard).take(1004).finds("", "");
    nasdaq().pair(buy(1010)).event(guard).take(1005).finds("guard", "");
    nasdaq().enter(buy(1010)).take(1005).finds("unknown", "");
}

#[test]
fn a_trade_outside_the_bands_or_in_a_halt_is_found() {
    let bands = Some(Bands { lower: cents(1002), upper: cents(1004) });
    let banded = || nasdaq().command(Command::Bands { instrument: XYZ, bands });
    banded().pair(buy(1010)).take(1004).finds("", "");
    banded().pair(buy(1010)).take(1005).finds("band", "");
    banded().pair(buy(1010)).take(1001).finds("band", "");
    let next_day = banded().session(Session::PostMarket).session(Session::MarketHours);
    next_day.pair(buy(1010)).take(1005).finds("", "");
    let halted = nasdaq().event(Event::Halted { class: CLASS, halted: true });
    halted.pair(buy(1010)).take(1005).finds("halt", "");
}

#[test]
fn hidden_shares_at_an_away_quote_break_trade_at() {
    let pilot = || Journal::new(Rules::Equity(EquityRules::BX.in_pilot(PilotGroup::Three)));
    pilot().pair(buy(1010)).take(1010).finds("trade-at", "");
    pilot().pair(sweep(1010, Iso::Plain)).take(1010).finds("trade-at", "");
    pilot().pair(sweep(1010, Iso::TradeAt)).take(1010).finds("", "iso");
    pilot().pair(Terms { quantity: Quantity(5000), ..buy(1010) }).take(1010).finds("", "block");
    pilot().pair(buy(1010)).print(1010, TradeKind::TakenBy(Side::Buy), true).finds("", "");
}
