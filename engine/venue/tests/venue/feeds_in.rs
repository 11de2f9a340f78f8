//! What the consolidated feeds do to the venue, and what happens when they fail.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use insidequote_feed::sip::{self, RegSho, SizeUnit};
use insidequote_feed::{self as feed, Encode, UnixNanos, cqs, mold, opra, uqdf, utdf};
use insidequote_journal::Reader;
use insidequote_matching::{Command, InstrumentId, Side};
use insidequote_protocols::ouch5::{EnterOrder, Options};
use insidequote_protocols::wire::{Alpha, Code, Sequence};
use insidequote_venue::Counter;
use insidequote_venue::config::Config;
use insidequote_venue::record::{Entry, Input, entries};

use crate::rig::*;

pub(crate) const SERIES: &str = "XYZ170616C00010000";

pub(crate) fn group(number: u8) -> SocketAddrV4 {
    SocketAddrV4::new(Ipv4Addr::new(239, 0, 0, number), 30_000 + u16::from(number))
}

pub(crate) fn uqdf_message(event: sip::Event) -> uqdf::Message<'static> {
    let update = sip::Update { time: UnixNanos(1), event };
    uqdf::Message::from_update(&update, SizeUnit::Shares, uqdf::QuoteFormat::Current).unwrap()
}

fn venue(letter: u8) -> feed::Venue {
    feed::Venue::new(letter).unwrap()
}

fn quoted(symbol: &str, letter: u8, bid: &str, offer: &str) -> uqdf::Message<'static> {
    let (symbol, venue) = (Alpha::new(symbol).unwrap(), venue(letter));
    uqdf_message(sip::Event::Quote { symbol, venue, quote: quote(bid, offer) })
}

/// The usual venue, with the stock BRK.B and one more feed, on `group(10)`.
fn with_feed(protocol: &str, more: &str) -> Rig {
    let rest = format!(
        "[[equity]]\nsymbol = 'BRK.B'\nrules = 'nasdaq'\nround_lot = 10\n\
         [[feed]]\nprotocol = '{protocol}'\na = '{}'\n{more}",
        group(10)
    );
    Rig::with(&configuration("own_opra_codes = ['P']", &rest), Duration::from_hours(10))
}

fn send_numbered(rig: &mut Rig, to: SocketAddrV4, number: u64, message: &impl Encode) {
    let mut mold =
        mold::PacketBuilder::new(Alpha::new("SIP").unwrap(), Sequence::new(number), 1400);
    mold.push(message).unwrap();
    rig.datagram(to, mold.flush().unwrap());
}

fn id(rig: &Rig, name: &str) -> InstrumentId {
    let mut listings = rig.shard.engine().directory().listings();
    listings.find(|(_, listing)| listing.to_string() == name).unwrap().0
}

/// The away bid's size and venue.
fn bid(rig: &Rig, name: &str) -> Option<(u64, char)> {
    let away = rig.shard.engine().matcher().away(id(rig, name), Side::Buy)?;
    Some((away.size.0, away.venue.0.into()))
}

fn is_stale(rig: &Rig, name: &str) -> bool {
    rig.shard.engine().is_stale(id(rig, name))
}

fn count_in_journal(rig: Rig, is_wanted: impl Fn(&Entry) -> bool) -> usize {
    let (dir, _) = rig.stop();
    let mut reader = Reader::open(&dir.path().join("state")).unwrap();
    let mut count = 0;
    while let Some(record) = reader.next_record().unwrap() {
        count += entries(record.bytes).filter(|entry| is_wanted(&entry.unwrap())).count();
    }
    count
}

fn midpoint_peg() -> Options {
    Options { price_type: Some(Code(b'M')), ..Options::NONE }
}

#[test]
fn cqs_has_its_own_suffixes_lots_and_letter_for_nasdaq() {
    let mut rig = with_feed("cqs", "sizes = 'round-lots'");
    let mut blocks = cqs::BlockBuilder::new(SizeUnit::Shares);
    for (symbol, letter, bid) in [("BRK/B", b'N', "10"), ("BRK/B", b'T', "11"), ("XYZ", b'P', "9")]
    {
        blocks.push(Alpha::new(symbol).unwrap(), venue(letter), quote(bid, "12")).unwrap();
    }
    rig.datagram(group(10), blocks.flush(UnixNanos(1)).unwrap());
    assert_eq!([bid(&rig, "BRK.B"), bid(&rig, "XYZ")], [Some((1_000, 'N')), Some((10_000, 'P'))]);
}

#[test]
fn opra_has_its_own_letters() {
    let (mut rig, mut blocks) = (with_feed("opra", ""), opra::BlockBuilder::default());
    for (letter, bid) in [(b'Q', "1.00"), (b'P', "1.05")] {
        blocks.push(SERIES.parse().unwrap(), venue(letter), quote(bid, "1.20")).unwrap();
    }
    rig.datagram(group(10), blocks.flush(UnixNanos(1)).unwrap());
    assert_eq!(bid(&rig, SERIES), Some((100, 'Q')));
}

#[test]
fn last_sales_are_journaled_and_repeats_of_reg_sho_are_not() {
    let (mut rig, symbol) = (with_feed("utdf", ""), Alpha::new("XYZ").unwrap());
    let (price, size) = (feed_price("10.50"), feed::Size(100));
    let event = sip::Event::LastSale { symbol, venue: venue(b'P'), price, size };
    let sale = utdf::Message::from_update(&sip::Update { time: UnixNanos(1), event }).unwrap();
    send_numbered(&mut rig, group(10), 1, &sale);
    for state in [RegSho::Unrestricted, RegSho::Triggered, RegSho::Continued, RegSho::Continued] {
        rig.sip(sip::Event::RegSho { symbol, state });
    }
    let taken = count_in_journal(rig, |entry| match entry {
        Entry::Command(Command::LastSale { price, .. }) => *price == "10.50".parse().unwrap(),
        other => matches!(other, Entry::Command(Command::PriceTest { .. })),
    });
    assert_eq!(taken, 2);
}

#[test]
fn a_wipe_out_or_silence_reaches_only_its_channels_stocks() {
    let mut rig = with_feed("uqdf", "silence_timeout = '1s'");
    rig.quote(b'P', "10.00", "10.10");
    send_numbered(&mut rig, group(10), 1, &quoted("BRK.B", b'P', "20.00", "20.10"));
    send_numbered(&mut rig, group(10), 2, &uqdf_message(sip::Event::QuoteWipeOut { venue: None }));
    assert_eq!([bid(&rig, "BRK.B"), bid(&rig, "XYZ")], [None, Some((100, 'P'))]);

    rig.wait(Duration::from_millis(1_100));
    assert_eq!([is_stale(&rig, "BRK.B"), is_stale(&rig, "XYZ")], [true, false]);
    let health = rig.shard.feed_health(rig.now).last().unwrap();
    assert_eq!((health.a.packets, health.a.is_silent, health.stale_symbols), (2, true, 1));
    assert!(health.a.last_heard >= Some(Duration::from_secs(1)));
}

#[test]
fn nothing_is_pegged_to_a_quote_from_before_a_gap() {
    let mut rig = Rig::new();
    let (fast, managed) = (rig.log_in("fast"), rig.log_in("managed"));
    send_numbered(&mut rig, UQDF, 1, &quoted("XYZ", b'P', "10.00", "10.10"));
    rig.send(managed, order(1, b'B', 100, "11.00"), &midpoint_peg());
    rig.replies(managed);

    send_numbered(&mut rig, UQDF, 5, &quoted("OTHER", b'P', "1.00", "1.10"));
    assert!(!is_stale(&rig, "XYZ"), "the other line may yet fill the gap");
    rig.wait(Duration::from_millis(60));
    let health = rig.shard.feed_health(rig.now).next().unwrap();
    assert_eq!((health.gaps, health.missed, health.stale_symbols), (1, 3, 1));
    assert_eq!(rig.shard.counters().get(Counter::StaleMarkings), 1);

    rig.send(fast, order(1, b'B', 100, "11.00"), &midpoint_peg());
    assert!(rig.replies(fast)[0].starts_with("Rejected"));
    rig.send(fast, EnterOrder { time_in_force: Code(b'3'), ..order(2, b'S', 100, "10.05") }, PLAIN);
    assert!(rig.replies(fast).iter().all(|reply| !reply.starts_with("Executed")));

    // With P's old quote the midpoint would be 10.07.
    send_numbered(&mut rig, UQDF, 6, &quoted("XYZ", b'Z', "10.04", "10.20"));
    assert!(!is_stale(&rig, "XYZ"));
    rig.send(fast, order(3, b'S', 100, "10.05"), PLAIN);
    assert!(rig.replies(fast)[1].starts_with("Executed 3 100 10.1200"));
    assert_eq!(rig.allocations, 0);
}

#[test]
fn a_restart_makes_every_quote_stale() {
    let mut rig = Rig::new();
    rig.quote(b'P', "10.00", "10.10");
    rig.option_quote(SERIES.parse().unwrap(), "1.00", "1.10");
    let (dir, time) = rig.stop();
    let mut rig = Rig::open(dir, &configuration("", ""), time).unwrap();
    assert!(rig.shard.engine().matcher().is_stale(id(&rig, "XYZ")) && is_stale(&rig, SERIES));
    rig.quote(b'Z', "9.00", "11.00");
    assert_eq!((is_stale(&rig, "XYZ"), bid(&rig, "XYZ")), (false, Some((100, 'Z'))));
    assert!(is_stale(&rig, SERIES));
}

#[test]
fn series_without_orders_go_stale_at_no_cost() {
    let strikes: Vec<_> = (1..=1_000).collect();
    let text = configuration("", "").replace("strikes = [10]", &format!("strikes = {strikes:?}"));
    let mut rig = Rig::with(&text, Duration::from_hours(10));
    let name = |strike: u32| format!("XYZ170616C{:08}", strike * 1_000);
    for &strike in &strikes {
        rig.option_quote(name(strike).parse().unwrap(), "1.00", "1.10");
    }
    let (fast, [early, late]) = (rig.log_in("fast"), [1, 2].map(|strike| id(&rig, &name(strike))));
    let enter = |rig: &mut Rig, number, series| {
        let symbol = rig.shard.engine().directory().symbol(series);
        rig.send(fast, EnterOrder { symbol, ..order(number, b'B', 1, "1.00") }, PLAIN);
    };
    enter(&mut rig, 1, early);
    let reset =
        opra::BlockBuilder::default().control(opra::Control::StartOfDay, UnixNanos(rig.now.wall.0));
    rig.datagram(OPRA, &reset);
    assert_eq!(rig.shard.feed_health(rig.now).nth(1).unwrap().stale_symbols, 1_000);
    let told = |rig: &Rig| [early, late].map(|it| rig.shard.engine().matcher().is_stale(it));
    assert_eq!(told(&rig), [true, false]);
    enter(&mut rig, 2, late);
    assert_eq!((told(&rig), rig.allocations), ([true, true], 0));
    let marks = count_in_journal(rig, |entry| {
        matches!(
            entry,
            Entry::Input { input: Input::Stale { .. }, .. } | Entry::Command(Command::Stale { .. })
        )
    });
    assert_eq!(marks, 3);
}

#[test]
fn a_feed_that_cannot_work_is_refused() {
    for (table, problem) in [
        ("protocol = 'cqs'\nrerequest = '10.0.0.2:9'", "only uqdf and utdf"),
        ("protocol = 'uqdf'\nrerequest = '239.0.0.9:9'", "one host"),
        ("protocol = 'opra'\nsizes = 'round-lots'", "only uqdf and cqs"),
        ("protocol = 'uqdf'\nb = '239.0.0.10:30010'", "the same line"),
    ] {
        let text = configuration("", &format!("[[feed]]\na = '{}'\n{table}", group(10)));
        let error = Config::parse(&text, "venue.toml".as_ref()).unwrap_err().to_string();
        assert!(error.contains(problem), "{error}");
    }
}
