//! The calendar, the crosses and halts, as members and ITCH see them.

use std::time::Duration;

use insidequote_feed::sip;
use insidequote_protocols::ouch5::EnterOrder;
use insidequote_protocols::wire::{Alpha, Code};

use crate::rig::*;

fn at(hour: u64, minute: u64) -> Duration {
    Duration::from_mins(hour * 60 + minute)
}

fn for_cross(cross: u8, order: EnterOrder) -> EnterOrder {
    EnterOrder { cross_type: Code(cross), ..order }
}

#[test]
fn a_whole_day_and_the_next() {
    let mut rig = Rig::with(&configuration("schedule = 'us-eastern'", ""), at(3, 0));
    let member = rig.log_in("fast");
    rig.send(member, order(1, b'B', 100, "10.00"), PLAIN);
    assert_eq!(rig.replies(member), ["Rejected 1 2"]);

    rig.jump_to(at(9, 0));
    rig.market_data();
    rig.send(
        member,
        EnterOrder { time_in_force: Code(b'5'), ..order(2, b'S', 300, "10.02") },
        PLAIN,
    );
    rig.send(member, order(3, b'B', 100, "9.98"), PLAIN);
    rig.send(member, for_cross(b'O', order(4, b'B', 100, "")), PLAIN);
    rig.jump_to(at(9, 29));
    rig.jump_to(at(9, 30));
    assert_eq!(
        rig.replies(member)[3..],
        ["Executed 4 100 10.0200 O", "Executed 2 100 10.0200 O", "OrderPriorityUpdate 3 9.9800 Y"]
    );
    assert_eq!(
        rig.market_data(),
        [
            "AddOrder S 300 10.0200",
            "NetOrderImbalance 100 200",
            "SystemEvent Q",
            "OrderExecutedWithPrice 100 N 10.0200",
            "CrossTrade 100 10.0200",
            "AddOrder B 100 9.9800"
        ]
    );

    rig.send(member, for_cross(b'C', order(5, b'S', 150, "")), PLAIN);
    rig.jump_to(at(16, 0));
    assert_eq!(
        rig.replies(member)[1..],
        ["Executed 3 100 9.9800 C", "Executed 5 100 9.9800 C", "Canceled 5 50 I"]
    );
    rig.jump_to(at(20, 0));
    assert_eq!(rig.replies(member), ["Canceled 2 200 E", "SystemEvent E"]);

    rig.market_data();
    rig.jump_to(at(24 + 10, 0));
    assert!(rig.client(member).ended.is_some(), "yesterday's session is over");
    assert_eq!(rig.market_data()[..2], ["SystemEvent O", "StockDirectory"]);
    let member = rig.log_in("fast");
    rig.send(member, order(1, b'B', 100, "10.00"), PLAIN);
    assert_eq!(rig.replies(member), ["Accepted 1 100 10.0000 Y"]);
    assert_eq!(rig.client(member).heard.len(), 2, "today's stream holds only today");

    rig.jump_to(at(2 * 24 + 10, 0));
    rig.send(member, order(2, b'B', 100, "10.00"), PLAIN);
    assert_eq!(
        rig.replies(member),
        ["Canceled 1 100 E", "SystemEvent E", "Rejected 2 2"],
        "Saturday"
    );
    assert_eq!(rig.allocations, 0);
}

#[test]
fn a_halt_on_the_feed_gathers_orders_for_a_cross() {
    let mut rig = Rig::new();
    let member = rig.log_in("fast");
    let action = |action| sip::Event::TradingAction {
        symbol: Alpha::new("XYZ").unwrap(),
        action,
        reason: Alpha::BLANK,
    };
    rig.market_data();
    rig.sip(action(sip::TradingAction::Pause));
    rig.send(member, order(1, b'B', 200, "10.05"), PLAIN);
    rig.send(member, for_cross(b'H', order(2, b'S', 100, "10.00")), PLAIN);
    rig.wait(Duration::from_secs(6));
    rig.sip(action(sip::TradingAction::Resume));
    assert_eq!(
        rig.replies(member)[2..],
        ["Executed 1 100 10.0500 K", "Executed 2 100 10.0500 K", "OrderPriorityUpdate 1 10.0500 Y"]
    );
    assert_eq!(
        rig.market_data(),
        [
            "StockTradingAction H",
            "NetOrderImbalance 100 100",
            "StockTradingAction T",
            "CrossTrade 100 10.0500",
            "AddOrder B 100 10.0500"
        ]
    );
}

#[test]
fn a_clock_that_steps_back_reopens_nothing() {
    let mut rig = Rig::with(&configuration("schedule = 'us-eastern'", ""), at(16, 1));
    let member = rig.log_in("fast");
    rig.jump_to(at(15, 0));
    rig.send(member, order(1, b'B', 100, "10.00"), PLAIN);
    assert_eq!(rig.replies(member), ["Rejected 1 2"]);
}
