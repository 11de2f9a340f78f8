//! A restored matcher goes on as the original does, and a damaged snapshot harms nothing.

use fastrand::Rng;
use insidequote_matching::{Capacity, EquityRules, Matcher, RestoreError, Rules, Snapshot};

use crate::compare::Bounded;
use crate::shard::{FIRST, Shard, buy};
use crate::stream::Stream;

fn bytes(matcher: &Matcher) -> Vec<u8> {
    postcard::to_allocvec(&matcher.snapshot()).unwrap()
}

#[test]
fn a_restored_matcher_gives_the_same_events_and_the_same_snapshots() {
    for seed in 0..150 {
        let (mut stream, mut random) = (Stream::new(seed), Rng::with_seed(seed));
        let mut original = Matcher::new(stream.capacity);
        let mut copy = Matcher::new(stream.capacity);
        // Only a book that never fills behaves the same with more room.
        let orders = stream.capacity.orders * if stream.capacity.orders == 1_000 { 2 } else { 1 };
        let larger = Capacity { orders, instruments: 9, classes: 7, ports: 11 };
        for step in 0..2_000 {
            let (now, command) = stream.next(&original);
            let [expected, found] = [&mut original, &mut copy].map(|matcher| {
                let mut events = Vec::new();
                (matcher.apply(now, &command, &mut events), events)
            });
            assert_eq!(found, expected, "seed {seed}, step {step}: {command:?}");
            stream.hear(&expected.1, &original);
            if random.u8(..40) == 0 {
                let saved = bytes(&copy);
                assert!(saved == bytes(&original), "seed {seed}, step {step}");
                copy = Matcher::restore(larger, &postcard::from_bytes(&saved).unwrap())
                    .unwrap_or_else(|why| panic!("seed {seed}, step {step}: {why}"));
            }
        }
    }
}

#[test]
fn a_damaged_snapshot_is_refused_or_gives_a_matcher_that_runs() {
    let (mut refused, mut events) = (0, Bounded::default());
    for seed in 0..150 {
        let (mut stream, mut random) = (Stream::new(seed), Rng::with_seed(seed));
        let mut matcher = Matcher::new(stream.capacity);
        let mut run = |matcher: &mut Matcher, stream: &mut Stream, commands| {
            for _ in 0..commands {
                let (now, command) = stream.next(matcher);
                events.0.clear();
                _ = matcher.apply(now, &command, &mut events);
                stream.hear(&events.0, matcher);
            }
        };
        run(&mut matcher, &mut stream, 300);
        for _ in 0..100 {
            let mut saved = bytes(&matcher);
            let at = random.usize(..saved.len());
            saved[at] =
                if random.bool() { random.u8(..3) } else { saved[at] ^ 1 << random.u8(..8) };
            let Ok(snapshot) = postcard::from_bytes::<Snapshot>(&saved) else { continue };
            match Matcher::restore(stream.capacity, &snapshot) {
                Ok(mut restored) => {
                    run(&mut restored, &mut stream.clone(), 30);
                    let again = Matcher::restore(stream.capacity, &restored.snapshot());
                    assert_eq!(again.err(), None, "seed {seed}");
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(refused > 1_000, "only {refused} were refused");
}

#[test]
fn a_snapshot_needs_room_for_its_orders() {
    let mut shard = Shard::new(Rules::Equity(EquityRules::NASDAQ), 100, 1);
    for cents in 1_000..1_003 {
        shard.enter(FIRST, buy(cents));
    }
    let restore = |orders| {
        let capacity = Capacity { orders, instruments: 1, classes: 1, ports: 2 };
        Matcher::restore(capacity, &shard.matcher.snapshot()).map(|it| it.snapshot())
    };
    assert_eq!(restore(3), Ok(shard.matcher.snapshot()));
    assert_eq!(restore(2), Err(RestoreError::TooLarge("orders")));
}
