//! Seeded days over lines that lose, repeat, delay and reorder packets.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use insidequote_feed::arbiter::{Arbiter, Event, Mold, Opra, Settings, Source};
use insidequote_feed::consolidate::{AwayBest, Consolidator, InstrumentIndex};
use insidequote_feed::sip::{self, SizeUnit, Update};
use insidequote_feed::{Level, Price, Quote, Size, UnixNanos, mold, opra, uqdf};
use insidequote_protocols::wire::Sequence;

use crate::support::{encoded, series, venue};

const MESSAGES: usize = 3_000;
const TICK: Duration = Duration::from_micros(100);
/// A message is published at each tick, and then there is time to settle.
const TICKS: usize = MESSAGES + 2_000;

/// Datagrams by the tick at which they arrive.
#[derive(Default)]
struct Network(BTreeMap<usize, Vec<(Source, Vec<u8>)>>);

impl Network {
    fn send(&mut self, tick: usize, source: Source, datagram: &[u8], loss: f64, rng: &mut Rng) {
        let copies = if rng.f64() < loss { 0 } else { 1 + usize::from(rng.u8(..50) == 0) };
        for _ in 0..copies {
            let delay = rng.usize(1..8) + if source == Source::B { 5 } else { 0 };
            self.0.entry(tick + delay).or_default().push((source, datagram.to_vec()));
        }
    }

    fn arrivals(&mut self, tick: usize) -> Vec<(Source, Vec<u8>)> {
        self.0.remove(&tick).unwrap_or_default()
    }
}

fn random_quote(rng: &mut Rng) -> Quote {
    let mut level = |cents| Level::new(Price::from_decimal(rng.u64(cents), 2)?, Size(rng.u64(..9)));
    Quote { bid: level(990..1_000), offer: level(1_000..1_010) }
}

fn day(rng: &mut Rng) -> Vec<Vec<u8>> {
    let message = |index| {
        let (symbol, venue) = ("XYZ".parse().unwrap(), venue(rng.char('J'..='Q')));
        let event = sip::Event::Quote { symbol, venue, quote: random_quote(rng) };
        let update = Update { time: UnixNanos(index), event };
        encoded(&uqdf::Message::from_update(&update, SizeUnit::Shares, Default::default()).unwrap())
    };
    (0..MESSAGES as u64).map(message).collect()
}

/// As many of `count` messages from `first` as fit one packet; a heartbeat if there are none.
fn packet(day: &[Vec<u8>], first: usize, count: usize) -> Vec<u8> {
    let mut builder =
        mold::PacketBuilder::new(mold::Session::BLANK, Sequence::new(first as u64 + 1), 600);
    day[first..][..count].iter().try_for_each(|message| builder.push(&message[..])).ok();
    let heartbeat = builder.heartbeat();
    builder.flush().unwrap_or(&heartbeat).to_vec()
}

/// Each message that the arbiter passes, and `None` for each that it reports lost.
fn arbitrate(
    day: &[Vec<u8>],
    settings: Settings,
    has_server: bool,
    rng: &mut Rng,
) -> Vec<Option<Vec<u8>>> {
    let mut network = Network::default();
    network.0.insert(0, vec![(Source::A, packet(day, 0, 0))]);
    let outage = rng.usize(..MESSAGES - 400);
    for source in [Source::A, Source::B] {
        let mut first = 0;
        while first < MESSAGES {
            let count = rng.usize(1..6).min(MESSAGES - first);
            let loss = if (outage..outage + 300).contains(&first) { 1.0 } else { 0.05 };
            network.send(first + count, source, &packet(day, first, count), loss, rng);
            first += count;
        }
        for tick in (MESSAGES..TICKS).step_by(200) {
            network.send(tick, source, &packet(day, MESSAGES, 0), 0.05, rng);
        }
    }

    let (mut arbiter, mut passed) = (Arbiter::<Mold>::new(Duration::ZERO, settings), Vec::new());
    let mut record = |event: Event<&[u8]>| match event {
        Event::Message(bytes) => passed.push(Some(bytes.to_vec())),
        Event::Lost { messages } => passed.extend((0..messages).map(|_| None)),
        other => panic!("{other:?}"),
    };
    for tick in 0..TICKS {
        let now = TICK * tick as u32;
        for (source, datagram) in network.arrivals(tick) {
            arbiter.receive(now, source, &datagram, &mut record).unwrap();
        }
        arbiter.poll(now, &mut record);
        if let Some(request) = arbiter.request(now).filter(|_| has_server) {
            let first = u64::from_be_bytes(request[10..18].try_into().unwrap()) as usize;
            let reply =
                packet(day, first - 1, u16::from_be_bytes([request[18], request[19]]).into());
            network.send(tick, Source::Retransmission, &reply, 0.05, rng);
        }
    }
    passed
}

fn best_after_each<'a>(messages: impl Iterator<Item = &'a Vec<u8>>) -> Vec<AwayBest> {
    let (mut consolidator, index) = (Consolidator::new(1, &[]).unwrap(), InstrumentIndex(0));
    let apply = |bytes: &Vec<u8>| {
        let update = uqdf::Message::decode(bytes).unwrap().update(SizeUnit::Shares);
        let sip::Event::Quote { venue, quote, .. } = update.unwrap().unwrap().event else {
            panic!("not a quote");
        };
        consolidator.update(index, venue, quote).unwrap();
        consolidator.best(index)
    };
    messages.map(apply).collect()
}

#[test]
fn with_requests_lossy_lines_give_the_clean_runs_quotes() {
    for seed in 0..50 {
        let rng = &mut Rng::with_seed(seed);
        let day = day(rng);
        let passed = arbitrate(&day, Settings::MOLD, true, rng);
        assert!(passed.iter().map(Option::as_ref).eq(day.iter().map(Some)), "seed {seed}");
        assert!(
            best_after_each(passed.iter().flatten()) == best_after_each(day.iter()),
            "seed {seed}"
        );
    }
}

#[test]
fn without_requests_each_message_is_passed_in_its_place_or_reported_lost() {
    for seed in 0..50 {
        let (rng, mut settings) = (&mut Rng::with_seed(seed), Settings::MOLD);
        settings.held_packets = rng.u16(1..200).try_into().unwrap();
        let day = day(rng);
        let passed = arbitrate(&day, settings, false, rng);
        assert_eq!(passed.len(), MESSAGES, "seed {seed}");
        let in_place =
            passed.iter().zip(&day).filter(|(it, sent)| it.as_ref() == Some(sent)).count();
        assert_eq!(in_place, passed.iter().flatten().count(), "seed {seed}");
        assert!(in_place > MESSAGES * 3 / 4, "seed {seed}");
    }
}

#[test]
fn opra_loses_nothing_that_one_line_has_and_allocates_nothing() {
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let (mut network, mut builder) = (Network::default(), opra::BlockBuilder::default());
        let near_the_wrap = opra::Control::ResetSequence(opra::BlockSequence::new(u32::MAX - 999));
        network.0.insert(0, vec![(Source::A, builder.control(near_the_wrap, UnixNanos(0)).into())]);
        let sent: Vec<_> = (0..MESSAGES).map(|_| random_quote(rng)).collect();
        for (tick, quotes) in (1..).zip(sent.chunks(3)) {
            let key = series("XYZ", opra::Right::Call, "10");
            quotes.iter().for_each(|&quote| builder.push(key, venue('C'), quote).unwrap());
            let (block, lossy) =
                (builder.flush(UnixNanos(tick as u64)).unwrap(), rng.f64().round());
            network.send(tick, Source::A, block, 0.2 * lossy, rng);
            network.send(tick, Source::B, block, 0.2 * (1.0 - lossy), rng);
        }

        let mut arbiter = Arbiter::<Opra>::new(Duration::ZERO, Settings::SIAC);
        let mut passed = Vec::with_capacity(MESSAGES);
        let allocations = allocation_counter::measure(|| {
            for (&tick, arrivals) in &network.0 {
                let now = TICK * tick as u32;
                for (source, block) in arrivals {
                    let received = arbiter.receive(now, *source, block, |event| match event {
                        Event::Message((_, it)) => {
                            passed.extend(it.quote().map(|it| it.firm_quote().unwrap()))
                        }
                        other => panic!("seed {seed}: {other:?}"),
                    });
                    received.unwrap();
                }
                arbiter.poll(now, |event| panic!("seed {seed}: {event:?}"));
            }
        });
        assert!(passed == sent, "seed {seed}");
        assert_eq!(allocations.count_total, 0);
    }
}
