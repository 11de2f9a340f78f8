//! Stored bytes: a record's entries, the journal's files, and the matcher's snapshots.

#![no_main]

mod journal;
#[expect(dead_code, reason = "only the stream's share is used")]
#[path = "../../../../engine/matching/tests/model/money.rs"]
mod money;
#[path = "../../../../engine/matching/tests/model/stream/mod.rs"]
mod stream;

use insidequote_fuzz::{input, script, sow, steps};
use insidequote_matching::{
    Capacity, Command, EquityRules, Event, Events, Matcher, PortId, Snapshot, Timestamp,
};
use insidequote_venue::record::{self, Bytes, Control, Definition, Entry, Input, Place};

use self::stream::Stream;

const ENTRIES: u8 = 0;
const JOURNAL: u8 = 1;
const SNAPSHOT: u8 = 2;

const CAPACITY: Capacity = Capacity { orders: 48, instruments: 5, classes: 3, ports: 8 };

libfuzzer_sys::fuzz_target!(init: sow(seeds), |data: &[u8]| {
    match data.split_first() {
        Some((&ENTRIES, bytes)) => entries(bytes),
        Some((&JOURNAL, bytes)) => journal::run(bytes),
        Some((&SNAPSHOT, bytes)) => _ = restore_and_trade(bytes),
        _ => {}
    }
});

fn entries(record: &[u8]) {
    for entry in record::entries(record).flatten() {
        std::hint::black_box(format!("{entry:?}"));
        assert!(record::entries(&postcard::to_allocvec(&entry).unwrap()).eq([Ok(entry)]));
    }
}

/// Stops a command that would never end.
struct Bounded(u32);

impl Events for Bounded {
    fn emit(&mut self, _: Event) {
        self.0 += 1;
        assert!(self.0 < 1_000_000, "the command does not end");
    }
}

/// The first step is a snapshot, and each other a time and a command.
fn restore_and_trade(script: &[u8]) -> Option<()> {
    let mut steps = steps(script).map(|(_, bytes)| bytes);
    let snapshot: Snapshot = postcard::from_bytes(steps.next()?).ok()?;
    let mut matcher = Matcher::restore(CAPACITY, &snapshot).ok()?;
    for (now, command) in steps.flat_map(postcard::from_bytes::<(Timestamp, Command)>) {
        _ = matcher.apply(now, &command, &mut Bounded(0));
    }
    let saved = matcher.snapshot();
    let restored = Matcher::restore(CAPACITY, &saved).expect("a matcher's own snapshot");
    assert_eq!(restored.snapshot(), saved);
    Some(())
}

fn record_of(entries: &[Entry<'_>]) -> Vec<u8> {
    let bytes = entries.iter().flat_map(|entry| postcard::to_allocvec(entry).unwrap());
    input(ENTRIES, Vec::from_iter(bytes))
}

/// The matcher's seeds come from the random trading days of its model test.
fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = journal::seeds();
    for seed in 0..60 {
        let mut stream = Stream::new(seed);
        let mut matcher = Matcher::new(Capacity { orders: CAPACITY.orders, ..stream.capacity });
        let mut steps = Vec::new();
        for step in 0..200 {
            if step == 180 {
                steps = vec![(0, postcard::to_allocvec(&matcher.snapshot()).unwrap())];
            }
            let ((now, command), mut events) = (stream.next(&matcher), Vec::new());
            _ = matcher.apply(now, &command, &mut events);
            stream.hear(&events, &matcher);
            steps.push((0, postcard::to_allocvec(&(now, command)).unwrap()));
            if step == seed {
                let events = events.into_iter().map(Entry::Event);
                seeds.push(record_of(&Vec::from_iter(events.chain([Entry::Command(command)]))));
            }
        }
        seeds.push(script(SNAPSHOT, steps));
    }

    let (port, message, rules) = (PortId(1), Bytes(b"an order"), EquityRules::NASDAQ);
    let inputs = [
        Input::Member { port, message },
        Input::Define(Definition::Equity { symbol: "XYZ".parse().unwrap(), rules }),
        Input::Control(Control::DisablePort { port, cancel: true }),
    ];
    let told = Entry::Message { stream: record::Stream::Itch, place: Place::default(), message };
    seeds
        .extend(inputs.map(|input| record_of(&[Entry::Input { time: Timestamp(1), input }, told])));
    seeds
}
