//! The matcher when it is full, and the work that it does when it is large.

use insidequote_matching::{
    Command, EquityRules, Event, InstrumentId, OptionRules, OrderType, Peg, Price, Quantity,
    Reason, Rules, Session, Side, Terms, TimeInForce,
};

use crate::shard::{CLASS, FIRST, Shard, buy, key, sell};

#[test]
fn a_full_arena_rejects_the_new_order_and_harms_nothing() {
    let mut shard = Shard::new(Rules::Equity(EquityRules::NASDAQ), 4, 1);
    for cents in 1_000..1_004 {
        shard.enter(FIRST, buy(cents));
    }
    let book = |shard: &Shard| Vec::from_iter(shard.matcher.displayed(FIRST, Side::Buy));
    let before = book(&shard);
    let sell = sell(1_003);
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

#[test]
fn an_order_behind_the_nbbo_does_not_have_overlapping_orders_searched_again() {
    let mut shard = Shard::new(Rules::Equity(EquityRules::NASDAQ), 100, 1);
    shard.quote(FIRST, [1_000, 1_010]);
    let hidden = |terms| Terms { kind: OrderType::NonDisplayed, ..terms };
    let (quantity, minimum) = (Quantity(500), Some(Quantity(500)));
    shard.enter(FIRST, Terms { quantity, minimum, ..hidden(buy(1_006)) });
    shard.enter(FIRST, hidden(sell(1_004)));
    let before = shard.matcher.work().searches;
    assert!(before > 0);
    shard.enter(FIRST, buy(990));
    shard.apply(Command::Cancel { order: key(3), leave: Quantity(0) });
    shard.quote(FIRST, [1_000, 1_010]);
    assert_eq!(shard.matcher.work().searches, before);
}

#[test]
fn a_million_empty_series_are_small() {
    let list = || drop(Shard::new(Rules::Option(OptionRules::PEARL), 16, 1_000_000));
    assert!(allocation_counter::measure(list).bytes_max < 256_000_000);
}

#[test]
fn an_operator_sees_hidden_shares_in_their_priority() {
    let mut shard = Shard::new(Rules::Equity(EquityRules::NASDAQ), 100, 1);
    shard.quote(FIRST, [1_000, 1_010]);
    shard.enter(FIRST, Terms { quantity: Quantity(500), show: Some(Quantity(100)), ..buy(1_005) });
    shard.enter(FIRST, buy(1_005));
    shard.enter(FIRST, buy(1_020));
    let levels = shard.matcher.levels(FIRST, Side::Buy);
    let levels = Vec::from_iter(levels.map(|it| (it.ranked, it.displayed, it.size.0, it.hidden)));
    let [quote, behind, limit] = [1_010, 1_009, 1_005].map(Price::cents);
    let expected = [
        (quote, Some(behind), 100, false),
        (limit, Some(limit), 200, false),
        (limit, None, 400, true),
    ];
    assert_eq!(levels, expected);
    assert_eq!(shard.matcher.away(FIRST, Side::Sell).map(|it| it.price), Some(quote));
}
