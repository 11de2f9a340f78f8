//! Each kind of equity order over OUCH: what its member is told, and what ITCH shows.

use std::time::Duration;

use insidequote_feed::sip;
use insidequote_protocols::ouch5::{EnterOrder, Options, PegOffset, Seconds, UserRefIdx};
use insidequote_protocols::wire::{Alpha, Code, Price, Shares};

use crate::rig::*;

fn market(rest: &str) -> (Rig, Who, Who) {
    let mut rig = Rig::with(&configuration("", rest), Duration::from_hours(10));
    let (fast, managed) = (rig.log_in("fast"), rig.log_in("managed"));
    rig.quote(b'P', "10.90", "11.00");
    rig.market_data();
    (rig, fast, managed)
}

fn hidden(order: EnterOrder) -> EnterOrder {
    EnterOrder { display: Code(b'N'), ..order }
}

fn pegged(kind: u8) -> Options {
    Options { price_type: Some(Code(kind)), ..Options::NONE }
}

const EXTRA_PORT: &str = "[[port]]\nname = 'extra'\nfirm = 'FAST'\nprotocol = 'ouch5'\nlisten = 9\nusername = 'X'\npassword = 'x'\n";

#[test]
fn a_trade_reaches_both_members_and_the_market() {
    let (mut rig, fast, _) = market("");
    let datagram = rig.log_in("datagram");
    rig.send(fast, order(1, b'S', 300, "10.95"), PLAIN);
    rig.send(datagram, order(1, b'B', 100, "10.99"), PLAIN);
    rig.send(fast, cancel(1, 150), PLAIN);
    rig.send(fast, cancel(1, 0), PLAIN);
    assert_eq!(
        rig.replies(fast),
        [
            "Accepted 1 300 10.9500 Y",
            "Executed 1 100 10.9500 A",
            "Canceled 1 50 U",
            "Canceled 1 150 U"
        ]
    );
    assert_eq!(rig.replies(datagram), ["Accepted 1 100 10.9900 Y", "Executed 1 100 10.9500 R"]);
    assert_eq!(
        rig.market_data(),
        ["AddOrder S 300 10.9500", "OrderExecuted 100", "OrderCancel 50", "OrderDelete"]
    );
}

#[test]
fn price_to_comply_shows_only_its_displayed_price() {
    let (mut rig, fast, managed) = market("");
    rig.send(managed, order(1, b'B', 200, "11.02"), PLAIN);
    assert_eq!(rig.replies(managed), ["Accepted 1 200 11.0000 Z", "OrderRestated 1 10.9900"]);
    rig.quote(b'P', "10.90", "11.01");
    assert_eq!(
        rig.replies(managed),
        ["OrderPriorityUpdate 1 11.0100 Z", "OrderRestated 1 11.0000"]
    );
    rig.send(fast, order(1, b'S', 100, "11.00"), PLAIN);
    assert_eq!(rig.replies(managed), ["Executed 1 100 11.0100 A"]);
    assert_eq!(
        rig.market_data(),
        [
            "AddOrder B 200 10.9900",
            "OrderDelete",
            "AddOrder B 200 11.0000",
            "OrderExecutedWithPrice 100 Y 11.0100"
        ]
    );
}

#[test]
fn an_order_that_trades_first_is_told_where_the_rest_went() {
    let (mut rig, fast, managed) = market("");
    rig.send(fast, order(1, b'S', 100, "10.99"), PLAIN);
    rig.send(managed, order(1, b'B', 200, "11.02"), PLAIN);
    assert_eq!(
        rig.replies(managed),
        [
            "Accepted 1 200 11.0200 Y",
            "Executed 1 100 10.9900 R",
            "OrderPriorityUpdate 1 11.0000 Z",
            "OrderRestated 1 10.9900"
        ]
    );
}

#[test]
fn our_own_quote_on_the_feed_is_no_away_quote() {
    let (mut rig, fast, _) = market("");
    rig.quote(b'Q', "10.90", "10.95");
    rig.send(fast, order(1, b'B', 100, "10.96"), PLAIN);
    assert_eq!(rig.replies(fast), ["Accepted 1 100 10.9600 Y"]);
}

#[test]
fn hidden_orders_appear_only_as_anonymous_trades() {
    let (mut rig, fast, managed) = market("");
    rig.send(managed, hidden(order(1, b'S', 100, "10.98")), PLAIN);
    rig.send(managed, order(2, b'S', 100, ""), &pegged(b'M'));
    rig.quote(b'P', "10.91", "11.00");
    assert_eq!(rig.market_data(), NOTHING);
    rig.send(fast, order(1, b'B', 200, "10.99"), PLAIN);
    assert_eq!(
        rig.replies(managed),
        [
            "Accepted 1 100 10.9800 N",
            "Accepted 2 100 10.9500 N",
            "OrderPriorityUpdate 2 10.9550 N",
            "Executed 2 100 10.9550 k",
            "Executed 1 100 10.9800 J"
        ]
    );
    assert_eq!(rig.replies(fast)[1], "Executed 1 100 10.9550 m");
    assert_eq!(rig.market_data(), ["Trade B 100 10.9550", "Trade B 100 10.9800"]);
}

#[test]
fn a_crossed_market_parks_one_midpoint_peg_and_cancels_another() {
    let (mut rig, fast, managed) = market("");
    rig.send(fast, order(1, b'B', 100, ""), &pegged(b'M'));
    rig.send(managed, order(1, b'B', 100, ""), &pegged(b'M'));
    rig.quote(b'Z', "11.01", "");
    rig.send(fast, order(2, b'B', 100, ""), &pegged(b'M'));
    rig.quote(b'Z', "10.98", "");
    assert_eq!(rig.replies(fast)[1..], ["Canceled 1 100 Z", "Rejected 2 18"]);
    assert_eq!(
        rig.replies(managed)[1..],
        ["OrderPriorityUpdate 1 0.0000 N", "OrderPriorityUpdate 1 10.9900 N"]
    );
}

#[test]
fn primary_and_market_pegs_need_a_managed_port_and_have_a_collar() {
    let (mut rig, fast, managed) = market("");
    rig.send(fast, order(1, b'B', 100, ""), &pegged(b'R'));
    assert_eq!(rig.replies(fast), ["Rejected 1 17"]);
    rig.send(
        managed,
        order(1, b'B', 100, ""),
        &Options { peg_offset: Some(PegOffset::new(-500)), ..pegged(b'R') },
    );
    rig.send(managed, hidden(order(2, b'B', 100, "")), &pegged(b'P'));
    rig.quote(b'P', "10.90", "11.56");
    assert_eq!(
        rig.replies(managed),
        ["Accepted 1 100 10.8500 N", "Accepted 2 100 11.0000 N", "Canceled 2 100 K"]
    );
}

#[test]
fn a_market_maker_is_named_on_the_feed() {
    let (mut rig, ..) = market(&format!("{EXTRA_PORT}managed = true\nmarket_maker = true"));
    let maker = rig.log_in("extra");
    rig.send(maker, EnterOrder { display: Code(b'A'), ..order(1, b'B', 100, "11.00") }, PLAIN);
    rig.send(maker, order(2, b'S', 100, "11.00"), &pegged(b'Q'));
    assert_eq!(rig.replies(maker), ["Accepted 1 100 10.9900 A", "Accepted 2 100 11.8800 Y"]);
    assert_eq!(
        rig.market_data(),
        ["AddAttributedOrder B 100 10.9900 FAST", "AddAttributedOrder S 100 11.8800 FAST"]
    );
}

#[test]
fn a_reserve_order_shows_one_part_at_a_time() {
    let (mut rig, fast, managed) = market("");
    rig.send(
        managed,
        order(1, b'S', 1000, "10.95"),
        &Options { max_floor: Some(Shares::new(200)), ..Options::NONE },
    );
    rig.send(fast, order(1, b'B', 150, "10.95"), PLAIN);
    assert_eq!(rig.replies(managed)[1..], ["Executed 1 150 10.9500 A", "OrderRestated 1 200"]);
    assert_eq!(
        rig.market_data(),
        ["AddOrder S 200 10.9500", "OrderExecuted 150", "AddOrder S 200 10.9500"]
    );
}

#[test]
fn post_only_discretion_and_minimum_quantity() {
    let (mut rig, fast, managed) = market("");
    rig.send(fast, order(1, b'S', 100, "10.95"), PLAIN);
    rig.send(
        managed,
        order(1, b'B', 100, "10.95"),
        &Options { post_only: Some(Code(b'P')), ..Options::NONE },
    );
    rig.send(managed, cancel(1, 0), PLAIN);
    let ioc = EnterOrder { time_in_force: Code(b'3'), ..order(2, b'B', 300, "10.95") };
    rig.send(managed, ioc, &Options { min_quantity: Some(Shares::new(200)), ..Options::NONE });
    rig.send(
        managed,
        order(3, b'B', 100, "10.91"),
        &Options { discretion_price: Some(price("10.95")), ..Options::NONE },
    );
    assert_eq!(
        rig.replies(managed),
        [
            "Accepted 1 100 10.9400 Y",
            "Canceled 1 100 U",
            "Accepted 2 300 10.9500 Y",
            "Canceled 2 300 I",
            "Accepted 3 100 10.9100 Y",
            "Executed 3 100 10.9500 R"
        ]
    );
}

#[test]
fn only_a_sweep_order_trades_through_the_away_offer() {
    let (mut rig, fast, managed) = market("");
    rig.send(managed, order(1, b'S', 100, "11.01"), PLAIN);
    let ioc =
        |number| EnterOrder { time_in_force: Code(b'3'), ..order(number, b'B', 100, "11.02") };
    rig.send(fast, ioc(1), PLAIN);
    rig.send(fast, EnterOrder { iso: Code(b'Y'), ..ioc(2) }, PLAIN);
    assert_eq!(
        rig.replies(fast)[1..],
        ["Canceled 1 100 I", "Accepted 2 100 11.0200 Y", "Executed 2 100 11.0100 R"]
    );
}

#[test]
fn trade_at_yields_only_to_its_own_sweep_order() {
    let (mut rig, fast, managed) = market("[[equity]]\nsymbol = 'TICK'\nrules = 'bx'\npilot = 3");
    let (symbol, venue) =
        (Alpha::new("TICK").unwrap(), insidequote_feed::Venue::new(b'P').unwrap());
    let level = |text| insidequote_feed::Level::new(feed_price(text), insidequote_feed::Size(100));
    rig.sip(sip::Event::Quote {
        symbol,
        venue,
        quote: insidequote_feed::Quote { bid: level("10.00"), offer: level("10.10") },
    });
    let tick = |order| EnterOrder { symbol: Alpha::new("TICK").unwrap(), ..order };
    rig.send(managed, hidden(tick(order(1, b'S', 100, "10.10"))), PLAIN);
    let sweep = |number| EnterOrder {
        time_in_force: Code(b'3'),
        iso: Code(b'Y'),
        ..tick(order(number, b'B', 100, "10.10"))
    };
    rig.send(fast, sweep(1), PLAIN);
    rig.send(fast, sweep(2), &Options { trade_at_iso: Some(Code(b'Y')), ..Options::NONE });
    assert_eq!(
        rig.replies(fast)[1..],
        ["Canceled 1 100 I", "Accepted 2 100 10.1000 Y", "Executed 2 100 10.1000 R"]
    );
}

#[test]
fn a_replace_counts_the_whole_chain_and_a_bad_one_cancels() {
    let (mut rig, fast, managed) = market("");
    rig.send(fast, order(1, b'B', 300, "10.92"), PLAIN);
    rig.send(managed, order(1, b'S', 100, "10.92"), PLAIN);
    rig.send(fast, replace(1, 2, 500, "10.93"), PLAIN);
    rig.send(fast, replace(1, 3, 500, "10.94"), PLAIN);
    rig.send(fast, replace(2, 3, 500, "12.50"), PLAIN);
    rig.send(fast, order(3, b'B', 100, "10.50"), PLAIN);
    assert_eq!(
        rig.replies(fast)[2..],
        ["Replaced 2 400 10.9300 Y", "Canceled 2 400 Z", "Accepted 3 100 10.5000 Y"]
    );
}

#[test]
fn each_bad_order_gets_its_own_code() {
    let (mut rig, fast, _) = market("");
    let good = order(0, b'B', 100, "10.50");
    let cases = [
        (EnterOrder { price: price("12.11"), ..good }, Options::NONE, 0x06),
        (EnterOrder { price: price("10.505"), ..good }, Options::NONE, 0x1D),
        (EnterOrder { price: Price::new(u64::MAX - 1), ..good }, Options::NONE, 0x1D),
        (EnterOrder { price: Price::new(0), ..good }, Options::NONE, 0x1D),
        (EnterOrder { quantity: Shares::new(1_000_000), ..good }, Options::NONE, 0x13),
        (EnterOrder { symbol: Alpha::new("NONE").unwrap(), ..good }, Options::NONE, 0x17),
        (EnterOrder { symbol: Alpha::new("#0000001").unwrap(), ..good }, Options::NONE, 0x17),
        (EnterOrder { side: Code(b'?'), ..good }, Options::NONE, 0x09),
        (EnterOrder { display: Code(b'Z'), ..good }, Options::NONE, 0x03),
        (EnterOrder { cross_type: Code(b'O'), ..good }, Options::NONE, 0x14),
        (good, Options { firm: Alpha::new("ELSE").ok(), ..Options::NONE }, 0x0C),
        (good, pegged(b'?'), 0x05),
    ];
    for (number, (order, options, code)) in (1..).zip(cases) {
        rig.send(
            fast,
            EnterOrder { user_ref_num: cancel(number, 0).user_ref_num, ..order },
            &options,
        );
        assert_eq!(rig.replies(fast), [format!("Rejected {number} {code}")]);
    }
    assert_eq!(rig.market_data(), NOTHING);
}

#[test]
fn a_resent_order_is_ignored_within_its_channel() {
    let (mut rig, fast, _) = market("");
    let channel = Options { user_ref_idx: Some(UserRefIdx::new(7)), ..Options::NONE };
    for (number, options) in [(5, PLAIN), (5, PLAIN), (4, PLAIN), (5, &channel)] {
        rig.send(fast, order(number, b'B', 100, "10.50"), options);
    }
    rig.send(fast, cancel(5, 0), &channel);
    assert_eq!(
        rig.replies(fast),
        ["Accepted 5 100 10.5000 Y", "Accepted 5 100 10.5000 Y 7", "Canceled 5 100 U 7"]
    );
}

#[test]
fn self_match_prevention_is_reported_to_both_orders() {
    let (mut rig, fast, _) = market(&format!("{EXTRA_PORT}self_match = 'decrement'"));
    let same_firm = rig.log_in("extra");
    rig.send(fast, order(1, b'S', 300, "10.95"), PLAIN);
    rig.send(same_firm, order(1, b'B', 100, "10.95"), PLAIN);
    assert_eq!(rig.replies(fast)[1], "AiqCanceled 1 100 Q 10.9500 A");
    assert_eq!(rig.replies(same_firm)[1], "AiqCanceled 1 100 Q 10.9500 R");
    assert_eq!(rig.market_data(), ["AddOrder S 300 10.9500", "OrderCancel 100"]);
}

#[test]
fn a_timed_order_expires_with_no_other_traffic() {
    let (mut rig, fast, _) = market("");
    let timed = EnterOrder { time_in_force: Code(b'6'), ..order(1, b'B', 100, "10.50") };
    rig.send(fast, timed, &Options { expire_time: Some(Seconds::new(2)), ..Options::NONE });
    rig.wait(Duration::from_millis(1_900));
    assert_eq!(rig.replies(fast).len(), 1);
    rig.wait(Duration::from_millis(200));
    assert_eq!(rig.replies(fast), ["Canceled 1 100 T"]);
}

#[test]
fn bands_and_the_price_test_arrive_on_the_feed() {
    let (mut rig, fast, _) = market("");
    let symbol = Alpha::new("XYZ").unwrap();
    rig.send(fast, order(1, b'B', 100, "10.98"), PLAIN);
    let bands = Some(sip::PriceBands { lower: feed_price("10.00"), upper: feed_price("10.95") });
    rig.sip(sip::Event::PriceBands { symbol, bands });
    rig.sip(sip::Event::RegSho { symbol, state: sip::RegSho::Triggered });
    rig.send(fast, order(2, b'T', 100, "10.90"), PLAIN);
    assert_eq!(
        rig.replies(fast)[1..],
        ["OrderPriorityUpdate 1 10.9500 Y", "Accepted 2 100 10.9600 Y"]
    );
    assert!(rig.market_data().contains(&"RegShoRestriction".into()));
}

#[test]
fn a_wipe_out_frees_the_orders_that_a_quote_held_back() {
    let (mut rig, _, managed) = market("");
    rig.send(managed, order(1, b'B', 100, "11.02"), PLAIN);
    rig.sip(sip::Event::QuoteWipeOut { venue: insidequote_feed::Venue::new(b'P') });
    assert_eq!(rig.replies(managed)[2..], ["OrderPriorityUpdate 1 11.0200 Y"]);
}
