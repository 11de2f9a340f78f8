//! Options over the wire: OUCH and OPRA in, Top of Market out.

use std::time::Duration;

use insidequote_feed::opra::{Expiry, Right, SeriesKey};
use insidequote_feed::{sip, tom};
use insidequote_protocols::ouch5::{AccountQuery, EnterOrder, Options, Symbol, Ticks};
use insidequote_protocols::wire::{Alpha, Code};

use crate::rig::*;

pub(crate) fn call(strike: &str) -> SeriesKey {
    let expiry = Expiry { year: 2017, month: 6, day: 16 };
    SeriesKey::new(Alpha::new("XYZ").unwrap(), expiry, Right::Call, feed_price(strike)).unwrap()
}

/// The call's alias, as a member learns it.
pub(crate) fn alias(rig: &Rig) -> Symbol {
    let alias = rig.tom.iter().find_map(|message| match message {
        tom::Message::SeriesUpdate(series) if series.call_or_put == Code(b'C') => {
            series.reserved.first_chunk()
        }
        _ => None,
    });
    Alpha(*alias.unwrap())
}

fn protected(ticks: u8, gtc: bool) -> Options {
    Options {
        protection_ticks: Some(Ticks::new(ticks)),
        good_till_cancelled: gtc.then_some(Code(b'Y')),
        ..Options::NONE
    }
}

fn tops(rig: &mut Rig) -> Vec<String> {
    let messages =
        rig.tom.drain(..).filter(|message| !matches!(message, tom::Message::SystemTime(_)));
    messages
        .map(|message| brief(message.name(), &message, &["price", "size", "trading_status"]))
        .collect()
}

fn on_the_calendar() -> String {
    configuration("schedule = 'us-eastern'", "")
}

/// SR-PEARL-2017-05, then the survivor across a night and a restart, to its series' expiry.
#[test]
fn the_filings_orders_one_to_three() {
    for port in ["fast", "datagram"] {
        let mut rig = Rig::with(&on_the_calendar(), Duration::from_hours(10));
        let (member, symbol) = (rig.log_in(port), alias(&rig));
        rig.option_quote(call("10"), "1.01", "1.03");
        rig.send(member, EnterOrder { symbol, ..order(1, b'B', 10, "1.00") }, PLAIN);
        rig.send(member, EnterOrder { symbol, ..order(2, b'S', 10, "1.05") }, PLAIN);
        rig.replies(member);
        for (number, limit) in [(3, "1.08"), (4, "1.04"), (5, "")] {
            rig.send(
                member,
                EnterOrder { symbol, ..order(number, b'B', 10, limit) },
                &protected(2, true),
            );
            assert_eq!(
                rig.replies(member),
                [
                    format!("Accepted {number} 10 1.0300 Z"),
                    format!("OrderRestated {number} 1.0200")
                ]
            );
        }
        rig.jump_to(Duration::from_hours(16));
        assert_eq!(
            rig.replies(member),
            ["Canceled 3 10 K", "Canceled 5 10 K", "Canceled 1 10 E", "Canceled 2 10 E"]
        );

        let (dir, _) = rig.stop();
        let mut rig =
            Rig::open(dir, &on_the_calendar(), MIDNIGHT + Duration::from_hours(24 + 9)).unwrap();
        let member = rig.log_in(port);
        rig.option_quote(call("10"), "1.01", "1.10");
        rig.jump_to(Duration::from_hours(24 + 10));
        rig.send(member, AccountQuery {}, PLAIN);
        assert_eq!(
            rig.replies(member),
            ["OrderPriorityUpdate 4 1.0400 Y", "AccountQueryResponse 5"]
        );

        rig.jump_to(Duration::from_hours(15 * 24 + 10));
        let member = rig.log_in(port);
        rig.jump_to(Duration::from_hours(15 * 24 + 16));
        assert_eq!(rig.replies(member), ["Canceled 4 10 T"]);
    }
}

/// SR-PEARL-2017-05. The halt is the underlying's, from its own feed.
#[test]
fn the_filings_orders_four_and_five() {
    let mut rig = Rig::new();
    let (member, symbol) = (rig.log_in("fast"), alias(&rig));
    rig.option_quote(call("10"), "0.05", "0.15");
    rig.send(member, EnterOrder { symbol, ..order(1, b'S', 10, "0.15") }, PLAIN);
    rig.send(member, EnterOrder { symbol, ..order(4, b'S', 10, "") }, &protected(2, false));
    rig.send(member, EnterOrder { symbol, ..order(5, b'S', 10, "") }, &protected(4, false));
    assert_eq!(
        rig.replies(member)[1..],
        [
            "Accepted 4 10 0.0500 Z",
            "OrderRestated 4 0.0600",
            "Accepted 5 10 0.0500 Z",
            "OrderRestated 5 0.0600"
        ]
    );
    let action = |action| sip::Event::TradingAction {
        symbol: Alpha::new("XYZ").unwrap(),
        action,
        reason: Alpha::BLANK,
    };
    tops(&mut rig);
    rig.sip(action(sip::TradingAction::Halt));
    assert_eq!(rig.replies(member), ["Canceled 4 10 K"]);
    rig.sip(action(sip::TradingAction::Resume));
    assert_eq!(
        tops(&mut rig),
        ["UnderlyingStatus H", "CompactOffer 0.00 0", "UnderlyingStatus R", "CompactOffer 0.06 10"]
    );
}

#[test]
fn top_of_market_follows_the_book_and_unlisted_series_are_skipped() {
    let mut rig = Rig::new();
    let (member, symbol) = (rig.log_in("fast"), alias(&rig));
    rig.option_quote(call("11"), "0.01", "0.02");
    tops(&mut rig);
    rig.market_data();
    rig.send(member, EnterOrder { symbol, ..order(1, b'B', 10, "1.00") }, PLAIN);
    rig.send(member, EnterOrder { symbol, ..order(2, b'B', 5, "0.99") }, PLAIN);
    rig.send(member, EnterOrder { symbol, ..order(3, b'S', 4, "1.00") }, PLAIN);
    assert_eq!(tops(&mut rig), ["CompactBid 1.00 10", "LastSale 1.0000 4", "CompactBid 1.00 6"]);
    assert_eq!(rig.market_data(), NOTHING);
}
