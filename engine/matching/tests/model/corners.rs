//! Meetings of rules that the random streams reach too seldom to rely on.

use insidequote_matching::{
    Capacity, ClientOrderId, Command, Cross, EquityRules, Event, Grid, Marking, Matcher, NewOrder,
    OptionRules, OrderKey, OrderType, PortId, Price, Quantity, Rules, Session, Side, Terms, Ticks,
    TimeInForce,
};

use crate::shard::{CLASS, FIRST, Shard, buy, key, sell};

/// An equity that is 10.00 by 10.10 away.
fn equity() -> Shard {
    let mut shard = Shard::new(Rules::Equity(EquityRules::NASDAQ), 100, 1);
    shard.quote(FIRST, [1_000, 1_010]);
    shard
}

fn prices_traded(events: Vec<Event>) -> Vec<Price> {
    let price = |event| if let Event::Trade(trade) = event { Some(trade.price) } else { None };
    events.into_iter().filter_map(price).collect()
}

fn with_reserve(terms: Terms) -> Terms {
    Terms { quantity: Quantity(300), show: Some(Quantity(100)), ..terms }
}

#[test]
fn a_reserve_order_that_trades_in_the_closing_cross_waits_for_the_next_day() {
    let mut shard = equity();
    shard.enter(FIRST, with_reserve(Terms { time_in_force: TimeInForce::Gtc, ..buy(1_005) }));
    shard.enter(FIRST, Terms { cross: Some(Cross::Close), ..sell(1_005) });
    let events = shard.apply(Command::Session { class: CLASS, session: Session::PostMarket });
    assert_eq!(events.last(), Some(&Event::Waiting { order: key(1) }));
    assert_eq!(prices_traded(events), [Price::cents(1_005)]);
}

#[test]
fn a_market_order_that_comes_back_in_a_halt_keeps_its_collar_in_the_cross() {
    for (offer, trades) in [(1_060, 1), (1_061, 0)] {
        let mut shard = equity();
        shard.enter(FIRST, Terms { limit: None, routable: true, ..buy(0) });
        shard.apply(Command::Halt { class: CLASS });
        shard.apply(Command::RouteReturn { order: key(1), quantity: Quantity(0), price: None });
        shard.enter(FIRST, sell(offer));
        assert_eq!(prices_traded(shard.apply(Command::Resume { class: CLASS })).len(), trades);
    }
}

#[test]
fn a_cross_can_print_at_the_price_that_the_short_sale_test_gives_a_market_order() {
    let mut shard = equity();
    shard.apply(Command::LastSale { instrument: FIRST, price: Price::cents(900) });
    shard.apply(Command::PriceTest { instrument: FIRST, on: true });
    shard.apply(Command::Halt { class: CLASS });
    shard.enter(FIRST, Terms { limit: None, marking: Marking::Short, ..sell(0) });
    shard.enter(FIRST, buy(1_050));
    assert_eq!(prices_traded(shard.apply(Command::Resume { class: CLASS })), [Price::cents(1_001)]);
}

#[test]
fn a_minimum_counts_what_self_match_prevention_takes_first() {
    let mut shard = equity();
    let careful = |id, terms| {
        let key = OrderKey { port: PortId(1), id: ClientOrderId(id) };
        Command::Enter(NewOrder { key, instrument: FIRST, terms })
    };
    shard.apply(careful(1, with_reserve(sell(1_000))));
    shard.enter(FIRST, Terms { quantity: Quantity(200), ..sell(1_000) });
    // The queue is then the firm's own reserve, the other firm, and its own new part.
    shard.enter(FIRST, buy(1_000));
    let terms = Terms { quantity: Quantity(250), minimum: Some(Quantity(200)), ..buy(1_000) };
    assert_eq!(prices_traded(shard.apply(careful(2, terms))), []);
}

#[test]
fn a_size_cut_keeps_the_reference_that_market_data_shows() {
    let mut shard = equity();
    // From a port that is no market maker, this is read as Price to Comply.
    let terms = Terms { kind: OrderType::PriceToDisplay, ..buy(1_020) };
    shard.enter(FIRST, terms);
    shard.quote(FIRST, [1_000, 1_009]);
    let shown = shard.matcher.displayed(FIRST, Side::Buy).next().unwrap().reference;
    let open = Quantity(60);
    let replacement =
        NewOrder { key: key(2), instrument: FIRST, terms: Terms { quantity: open, ..terms } };
    let events = shard.apply(Command::Replace { original: key(1), replacement });
    let replaced = Event::Replaced { original: key(1), order: key(2), reference: shown, open };
    assert_eq!(events.last(), Some(&replaced));
}

#[test]
fn an_order_that_a_coarser_grid_ranks_behind_its_display_is_shown_there_too() {
    let on = |grid| {
        let mut rules = OptionRules::PEARL;
        rules.grid = grid;
        Rules::Option(rules)
    };
    let mut shard = Shard::new(on(Grid::PENNY_ALL), 100, 1);
    shard.quote(FIRST, [303, 320]);
    shard.enter(FIRST, Terms { protection: Some(Ticks(20)), ..sell(300) });
    shard.quote(FIRST, [304, 303]);
    shard.enter(FIRST, Terms { protection: Some(Ticks(1)), ..buy(350) });
    // The buy stops at its protection limit of 3.04, where the sale would trade through.
    shard.quote(FIRST, [310, 320]);
    let events = shard.apply(Command::DefineClass { class: CLASS, rules: on(Grid::PENNY) });
    let moved = events.iter().find_map(|event| match event {
        Event::Repriced(it) if it.order == key(2) => Some((it.ranked, it.displayed)),
        _ => None,
    });
    assert_eq!(moved, Some((Price::cents(300), Some(Price::cents(300)))), "{events:?}");
    let capacity = Capacity { orders: 100, instruments: 1, classes: 1, ports: 2 };
    Matcher::restore(capacity, &shard.matcher.snapshot()).unwrap();
}
