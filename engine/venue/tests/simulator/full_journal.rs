//! The release gate, and what the venue does when the disk does not keep up.

use insidequote_feed::sip::{self, RegSho};
use insidequote_journal::Reader;
use insidequote_matching::{Command, InstrumentId, Reason};
use insidequote_protocols::wire::Alpha;
use insidequote_venue::record::{Entry, Input, entries};
use insidequote_venue::{Counter, Error};

use crate::ledger;
use crate::world::{RING_BYTES, World};

fn stopped(world: &World) -> Option<Reason> {
    world.shard().engine().orders_stopped()
}

fn open_orders(world: &World, trader: usize) -> usize {
    world.traders[trader].ledger.open_orders().count()
}

/// Quotes until new orders are stopped.
fn press(world: &mut World) {
    let mut cents = (900..990).cycle();
    for _ in 0..10_000 {
        if stopped(world).is_none() {
            world.market.quote(b'P', cents.next().unwrap(), 1_100);
            world.pass(1);
        }
    }
    assert_eq!(stopped(world), Some(Reason::JournalFull));
}

#[test]
fn with_disk_nothing_is_told_before_the_sync() {
    let mut world = World::running("disk", "");
    world.pass(20);
    let heard = |world: &World| (world.traders[0].ledger.told.len(), world.market.next);
    let before = heard(&world);
    world.stalled.push("archiver");
    world.send(0, b'B', 100, 1_000);
    world.pass(1_500);
    assert_eq!(world.shard().engine().matcher().open_orders(Default::default()), 1);
    world.traders[0].hang_up(true);
    world.pass(500);
    assert_eq!(heard(&world), before, "not in a heartbeat, nor to a new login");
    world.stalled.clear();
    world.pass(3);
    assert_eq!(heard(&world), (before.0 + 1, before.1 + 1));
}

#[test]
fn a_stop_releases_what_was_waiting_for_the_disk() {
    let mut world = World::running("disk", "");
    world.stalled.push("archiver");
    world.send(0, b'B', 100, 1_000);
    world.pass(5);
    world.stop().unwrap();
    world.pass(2);
    assert_eq!(open_orders(&world, 0), 1);
}

#[test]
fn floods_do_not_eat_the_room_kept_for_cancels() {
    for (durability, is_full) in [("process", true), ("disk", true), ("process", false)] {
        let mut world = World::running(durability, "");
        let resting: Vec<_> =
            (0..150).map(|n| world.enter(n % 2, b'B', 100, 800).unwrap()).collect();
        world.pass(200);
        world.machine.state().is_full = is_full;
        world.stalled.extend((!is_full).then_some("archiver"));
        press(&mut world);
        assert_eq!(world.enter(1, b'B', 100, 800), None);

        for flood in 0..RING_BYTES / 64 {
            world.send(0, b'B', 100, 800);
            world.traders[2].cancel(9_999);
            world.market.quote(b'P', 900 + flood % 90, 1_100);
            world.pass(1);
        }
        assert!(world.count(Counter::JournalDrops) > 10_000);
        assert!(world.shard().engine().is_stale(InstrumentId(0)));
        let symbol = Alpha::new("XYZ").unwrap();
        world.market.announce(sip::Event::RegSho { symbol, state: RegSho::Triggered });
        assert_eq!(world.enter(1, b'B', 100, 800), None, "others still get their answer");
        for (n, &number) in resting.iter().enumerate() {
            world.traders[n % 2].cancel(number);
        }
        world.until(|world| open_orders(world, 0) + open_orders(world, 1) == 0);
        assert_eq!(stopped(&world), Some(Reason::JournalFull));

        world.machine.state().is_full = false;
        world.stalled.clear();
        world.until(|world| stopped(world).is_none());
        assert!(world.enter(0, b'B', 100, 800).is_some());
        assert!(has_price_test(&world), "what the feed says only once is not lost");
        world.market.quote(b'P', 990, 1_100);
        world.until(|world| !world.shard().engine().is_stale(InstrumentId(0)));
        world.check_digests().unwrap();
    }
}

fn has_price_test(world: &World) -> bool {
    let mut reader = Reader::open(&world.state_dir()).unwrap();
    let is_it = |entry: Entry| {
        matches!(
            entry,
            Entry::Input { input: Input::Command(Command::PriceTest { on: true, .. }), .. }
        )
    };
    std::iter::from_fn(|| Some(entries(reader.next_record().unwrap()?.bytes).flatten().any(is_it)))
        .any(|found| found)
}

/// More resting orders than the ring can take the fills or the cancels of.
fn a_deep_book() -> World {
    let mut world = World::running("process", "");
    for _ in 0..3_000 {
        world.send(0, b'S', 1, 1_000);
    }
    world.until(|world| open_orders(world, 0) == 3_000);
    world.pass(200);
    world
}

#[test]
fn with_even_that_room_gone_the_venue_waits_and_loses_nothing() {
    let mut world = a_deep_book();
    world.stalled.push("archiver");
    (1..=3_000).for_each(|number| world.traders[0].cancel(number));
    world.pass(1_000);
    let (left, waits) = (open_orders(&world, 0), world.count(Counter::JournalWaits));
    world.pass(100);
    assert!(left > 0 && open_orders(&world, 0) == left);
    assert_eq!(world.count(Counter::JournalWaits), waits + 100);
    world.stalled.clear();
    world.until(|world| open_orders(world, 0) == 0 && stopped(world).is_none());
}

#[test]
fn an_input_that_outgrows_the_ring_is_told_only_once_it_is_all_journaled() {
    for is_killed in [false, true] {
        let mut world = a_deep_book();
        world.stalled.push("archiver");
        world.send(1, b'B', 3_000, 1_000);
        world.pass(300);
        assert_eq!(world.shard().engine().matcher().open_orders(Default::default()), 0);
        assert_eq!((open_orders(&world, 0), world.traders[1].ledger.open.len()), (3_000, 0));
        if is_killed {
            world.kill(None);
            world.start().unwrap();
        }
        world.stalled.clear();
        let trades = |world: &World| ledger::trades(world.traders.iter().map(|it| &it.ledger));
        world.until(|world| trades(world).is_ok_and(|trades| trades.len() == 3_000));
        world.check_digests().unwrap();
    }
}

#[test]
fn a_stop_that_cannot_sync_says_so_and_the_next_start_has_everything() {
    let mut world = World::running("process", "");
    world.stalled.push("archiver");
    let number = world.enter(0, b'B', 100, 1_000).unwrap();
    world.machine.state().fuse = Some(0);
    assert!(matches!(world.stop(), Err(Error::Unsynced(_))));
    world.start().unwrap();
    world.stalled.clear();
    world.enter(1, b'S', 100, 1_000).unwrap();
    world.until(|world| world.traders[0].ledger.open[&number] == 0);
}

#[test]
fn a_stop_for_a_full_disk_does_not_outlive_it() {
    let mut world = World::running("process", "");
    world.machine.state().is_full = true;
    press(&mut world);
    assert!(matches!(world.stop(), Err(Error::NoLastSnapshot(_))));
    world.machine.state().is_full = false;
    world.start().unwrap();
    assert!(world.enter(0, b'B', 100, 1_000).is_some());
}

#[test]
fn a_member_that_stops_reading_hurts_only_itself() {
    let mut world = World::running("process", "");
    world.enter(0, b'S', 999_999, 1_000).unwrap();
    world.traders[0].is_reading = false;
    // Its fills are more than its connection and its part of the outbox can hold.
    for _ in 0..6_000 {
        world.send(1, b'B', 1, 1_000);
    }
    world.until(|world| world.traders[1].ledger.told.len() == 12_001);
    assert!(world.traders[1].has_sent_all() && world.traders[1].logins == 1);
    world.traders[0].is_reading = true;
    world.until(|world| world.traders[0].ledger.open[&1] == 999_999 - 6_000);
}
