//! Lines that lose packets give the same NBBO as lines that do not.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use insidequote_feed::sip::{self, SizeUnit};
use insidequote_feed::{self as feed, UnixNanos, cqs, mold, opra};
use insidequote_journal::Reader;
use insidequote_matching::Command;
use insidequote_protocols::wire::{Alpha, Sequence};
use insidequote_transport::{Event, Transport};
use insidequote_venue::record::{Entry, entries};
use insidequote_venue::{Counter, FeedHealth};

use crate::feeds_in::{SERIES, group, uqdf_message};
use crate::rig::*;

const PACKETS: usize = 2_000;
const LOSS: f64 = 0.05;
const SERVER: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, 2), 31_000);
const STEP: Duration = Duration::from_micros(500);

/// Packets of two random quotes each, and then a heartbeat.
fn packets(protocol: &str) -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(7);
    let mut mold = mold::PacketBuilder::new(Alpha::new("SIP").unwrap(), Sequence::FIRST, 1400);
    let mut cqs = cqs::BlockBuilder::new(SizeUnit::Shares);
    let mut opra = opra::BlockBuilder::default();
    let symbol = Alpha::new("XYZ").unwrap();
    let mut packets = Vec::new();
    for time in (1..=PACKETS as u64).map(UnixNanos) {
        for _ in 0..2 {
            let venue = feed::Venue::new(random.choice(*b"ACNPZ").unwrap()).unwrap();
            let [bid, offer] = [10, 11].map(|dollars| format!("{dollars}.{:02}", random.u8(..20)));
            let quote = quote(&bid, &offer);
            match protocol {
                "uqdf" => mold.push(&uqdf_message(sip::Event::Quote { symbol, venue, quote })),
                "cqs" => cqs.push(symbol, venue, quote),
                _ => opra.push(SERIES.parse().unwrap(), venue, quote),
            }
            .unwrap();
        }
        packets.push(mold.flush().or(cqs.flush(time)).or(opra.flush(time)).unwrap().to_vec());
    }
    let (idle, end) = (opra::Control::LineIntegrity, UnixNanos(PACKETS as u64 + 1));
    packets.push(match protocol {
        "uqdf" => mold.heartbeat().to_vec(),
        "cqs" => cqs.control(idle, end).to_vec(),
        _ => opra.control(idle, end).to_vec(),
    });
    packets
}

/// Every away quote that the matcher was given, the feed's health, and the re-requests made.
fn run(protocol: &str, loss: f64) -> (Vec<Command>, FeedHealth, u64) {
    let (lines, can_ask) = ([group(10), group(11)], protocol == "uqdf");
    let rerequest = if can_ask { format!("rerequest = '{SERVER}'") } else { String::new() };
    let [a, b] = lines;
    let table = format!("[[feed]]\nprotocol = '{protocol}'\na = '{a}'\nb = '{b}'\n{rerequest}");
    let mut rig = Rig::with(&configuration("", &table), Duration::from_hours(10));
    let socket = rig.outside.bind(SERVER.port()).unwrap();
    let (packets, mut random) = (packets(protocol), fastrand::Rng::with_seed(11));
    // The first packet and the heartbeat always arrive: nothing else could tell of their loss.
    let losses: Vec<[bool; 2]> = (0..=PACKETS)
        .map(|index| {
            let [a, b] = [(); 2].map(|()| random.f64() < loss && index % PACKETS != 0);
            [a, b && (can_ask || !a)]
        })
        .collect();
    for step in 0..PACKETS + 200 {
        // Line B runs three packets late.
        for (line, index) in [(0, Some(step)), (1, step.checked_sub(3))] {
            if let Some(index) = index.filter(|&it| it <= PACKETS && !losses[it][line]) {
                assert!(rig.outside.send_to(socket, lines[line], &packets[index]));
            }
        }
        (rig.now.monotonic, rig.now.wall) = (rig.now.monotonic + STEP, rig.now.wall + STEP);
        rig.outside.flush(rig.now.monotonic);
        rig.allocations += allocation_counter::measure(|| _ = rig.shard.turn(rig.now)).count_total;
        let mut requests = Vec::new();
        rig.outside.receive(rig.now.monotonic, |event| match event {
            Event::Datagram { socket: at, from, bytes } if at == socket => {
                requests.push((from, mold::parse_request(bytes).unwrap().sequence.get()));
            }
            _ => {}
        });
        for (venue, first) in requests.into_iter().filter(|_| random.f64() >= loss) {
            assert!(rig.outside.send_to(socket, venue, &packets[(first as usize - 1) / 2]));
        }
    }
    assert_eq!(rig.allocations, 0);
    let health = rig.shard.feed_health(rig.now).last().unwrap();
    let requests = rig.shard.counters().get(Counter::FeedRequests);
    let (dir, _) = rig.stop();
    let mut reader = Reader::open(&dir.path().join("state")).unwrap();
    let mut nbbo = Vec::new();
    while let Some(record) = reader.next_record().unwrap() {
        nbbo.extend(entries(record.bytes).filter_map(|entry| match entry.unwrap() {
            Entry::Command(it @ (Command::Away { .. } | Command::Stale { .. })) => Some(it),
            _ => None,
        }));
    }
    (nbbo, health, requests)
}

#[test]
fn five_percent_lost_on_each_line_changes_no_quote() {
    for protocol in ["uqdf", "cqs", "opra"] {
        let ((clean, ..), (lossy, health, requests)) = (run(protocol, 0.0), run(protocol, LOSS));
        assert!(clean.len() > PACKETS / 2, "{protocol}: only {} changes", clean.len());
        assert!(clean == lossy, "{protocol}: {health:?}");
        assert_eq!((health.gaps, health.symbols, health.stale_symbols), (0, 1, 0), "{protocol}");
        for line in [health.a, health.b.unwrap()] {
            assert!((120..280).contains(&line.missed), "{protocol}: {line:?}");
        }
        assert_eq!(requests > 0, protocol == "uqdf");
    }
}
