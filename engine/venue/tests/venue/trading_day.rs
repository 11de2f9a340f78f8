//! The calendar, the crosses and halts, as members and ITCH see them.

use std::time::Duration;

use insidequote_feed::sip;
use insidequote_matching::Session::{self, Closed, MarketHours, PostMarket, PreMarket};
use insidequote_matching::{ClassId, Timestamp};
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

fn instant(utc: &str) -> Timestamp {
    Timestamp(format!("{utc}Z").parse::<jiff::Timestamp>().unwrap().as_nanosecond() as u64)
}

fn open_at(utc: &str, calendar: Option<&str>) -> Rig {
    let (dir, mut keys) = (tempfile::tempdir().unwrap(), "schedule = 'us-eastern'".to_owned());
    if let Some(calendar) = calendar {
        std::fs::write(dir.path().join("days.csv"), calendar).unwrap();
        keys += "\ncalendar = 'days.csv'";
    }
    Rig::open(dir, &configuration(&keys, ""), instant(utc)).unwrap()
}

fn session_at(rig: &mut Rig, time: Timestamp) -> Session {
    rig.jump_to(time.since(MIDNIGHT));
    rig.shard.engine().matcher().state(ClassId(0)).unwrap().0
}

/// One run of the venue, whose session must change at each of these times in UTC and not before.
fn changes(rig: &mut Rig, changes: &[(&str, Session)]) {
    let mut before = session_at(rig, rig.now.wall);
    for &(utc, session) in changes {
        assert_eq!(session_at(rig, Timestamp(instant(utc).0 - 1_000_000_000)), before, "{utc}");
        assert_eq!(session_at(rig, instant(utc)), session, "{utc}");
        before = session;
    }
    assert_eq!(rig.allocations, 0);
}

#[test]
fn the_day_follows_both_changes_of_the_clocks() {
    changes(
        &mut open_at("2026-03-06T14:00", None),
        &[
            ("2026-03-06T14:30", MarketHours),
            ("2026-03-06T21:00", PostMarket),
            ("2026-03-07T01:00", Closed),
            ("2026-03-08T15:00", Closed),
            ("2026-03-09T08:00", PreMarket),
            ("2026-03-09T13:30", MarketHours),
        ],
    );
    changes(
        &mut open_at("2026-10-30T13:00", None),
        &[
            ("2026-10-30T13:30", MarketHours),
            ("2026-10-30T20:00", PostMarket),
            ("2026-10-31T00:00", Closed),
            ("2026-11-01T15:00", Closed),
            ("2026-11-02T09:00", PreMarket),
            ("2026-11-02T14:30", MarketHours),
        ],
    );
}

#[test]
fn thanksgiving_is_shut_and_the_next_day_is_half() {
    changes(
        &mut open_at("2026-11-25T22:00", None),
        &[
            ("2026-11-26T01:00", Closed),
            ("2026-11-26T15:00", Closed),
            ("2026-11-27T09:00", PreMarket),
            ("2026-11-27T14:30", MarketHours),
            ("2026-11-27T18:00", PostMarket),
            ("2026-11-27T22:00", Closed),
        ],
    );
}

#[test]
fn a_calendar_of_ones_own_applies_and_says_when_it_runs_out() {
    let calendar = Some("\u{feff}Date;Close\r\n2030/07/03;1:00 PM\r\n2030/07/04;CLOSED\r\n");
    let warning =
        |rig: &Rig| rig.shard.notices().iter().find(|it| it.contains("calendar")).cloned();
    let rig = &mut open_at("2030-07-03T15:00", calendar);
    assert_eq!(warning(rig), None);
    let days = [
        ("2030-07-03T17:00", PostMarket),
        ("2030-07-03T21:00", Closed),
        ("2030-07-04T15:00", Closed),
    ];
    changes(rig, &days);
    assert!(warning(&open_at("2030-12-22T15:00", calendar)).unwrap().contains("within 10 days"));
    assert!(warning(&open_at("2031-01-01T15:00", calendar)).unwrap().contains("has run out"));
}
