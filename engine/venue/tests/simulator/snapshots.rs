//! Snapshots, retention, and what a start does with damage.

use std::fs;
use std::time::Duration;

use insidequote_journal::{Position, Reader, Snapshots, verify};
use insidequote_protocols::wire::Sequence;
use insidequote_venue::{Engine, Error, Follower};

use crate::world::World;

fn positions(world: &World) -> Vec<Position> {
    Snapshots::open(&world.state_dir()).unwrap().list().unwrap()
}

fn snapshot(world: &mut World) -> Position {
    let before = positions(world).len();
    world.shard().snapshotter().request();
    world.until(|world| positions(world).len() > before);
    world.shard().snapshotter().status().newest.unwrap()
}

fn trade(world: &mut World, times: u32) {
    for _ in 0..times {
        world.send(0, b'B', 100, 1_000);
        world.send(1, b'S', 100, 1_000);
    }
    world.pass(times + 200);
}

fn contents(world: &World) -> Vec<Vec<u8>> {
    let files = fs::read_dir(world.state_dir()).unwrap().map(|entry| entry.unwrap().path());
    let mut contents: Vec<_> = files.map(|path| fs::read(path).unwrap()).collect();
    contents.sort();
    contents
}

#[test]
fn they_are_taken_by_size_by_time_on_request_and_at_a_stop() {
    let mut world = World::running("process", "snapshot_mib = 1\nsnapshot_interval = '10s'");
    trade(&mut world, 10);
    assert_eq!(positions(&world), []);
    snapshot(&mut world);
    trade(&mut world, 3_000);
    assert!(positions(&world).len() == 2 && world.now.monotonic < Duration::from_secs(10));
    world.until(|world| positions(world).len() == 3);
    trade(&mut world, 1);
    let digest = world.stop().unwrap().digest();
    let follower = Follower::open(&world.state_dir(), None).unwrap();
    assert_eq!(follower.position().offset(), verify(&world.state_dir()).unwrap().bytes);
    assert_eq!(
        Engine::from_bytes(&follower.engine().unwrap().to_bytes()).unwrap().digest(),
        digest
    );
}

#[test]
fn none_is_ahead_of_the_disk() {
    let mut world = World::running("process", "");
    world.stalled.push("archiver");
    trade(&mut world, 5);
    world.shard().snapshotter().request();
    world.pass(500);
    assert_eq!(positions(&world), []);
    world.stalled.clear();
    world.until(|world| positions(world).len() == 1);
}

#[test]
fn a_follower_rebuilds_any_moment() {
    let (mut world, mut moments) = (World::running("process", ""), Vec::new());
    for cents in 990..996 {
        world.enter(0, b'B', 100, cents).unwrap();
        moments.push((world.shard().watermark(), world.shard().engine().digest()));
        if cents % 2 == 1 {
            snapshot(&mut world);
        }
    }
    for (position, digest) in moments {
        let mut follower = Follower::open(&world.state_dir(), Some(position)).unwrap();
        follower.advance(Some(position)).unwrap();
        assert_eq!(follower.engine().unwrap().digest(), digest);
    }
}

#[test]
fn a_damaged_one_is_reported_and_the_one_before_is_used() {
    let mut world = World::running("process", "");
    let older = snapshot(&mut world);
    let number = world.enter(0, b'B', 100, 1_000).unwrap();
    world.stop().unwrap();
    let path = Snapshots::open(&world.state_dir()).unwrap().path(positions(&world)[1]);
    fs::write(&path, &fs::read(&path).unwrap()[..100]).unwrap();
    world.start().unwrap();
    let notices = world.shard().notices().join("\n");
    assert!(notices.contains(&format!("{path:?} is damaged")), "{notices}");
    assert!(notices.contains(&format!("the snapshot at {older} ")), "{notices}");
    world.enter(1, b'S', 100, 1_000).unwrap();
    world.until(|world| world.traders[0].ledger.open[&number] == 0);
}

#[test]
fn a_journal_cut_below_its_synced_end_needs_the_operators_word() {
    let mut world = World::running("process", "");
    world.enter(0, b'B', 100, 1_000).unwrap();
    world.stop().unwrap();
    let segment = world.state_dir().join("00000000000000000000.journal");
    let bytes = fs::read(&segment).unwrap();
    fs::write(&segment, &bytes[..bytes.len() - 5]).unwrap();
    let before = contents(&world);
    let Err(Error::Shortened { file, end, .. }) = world.start() else { panic!("it started") };
    assert!(file == segment && contents(&world) == before);

    let accepting = |text: &str, end| {
        text.replace("[journal]", &format!("[journal]\naccept_loss_after = {end}"))
    };
    let text = world.text.clone();
    world.text = accepting(&text, 8);
    assert!(world.start().is_err());
    world.text = accepting(&text, end.offset());
    world.start().unwrap();
    assert_eq!(positions(&world), [], "the snapshot told of what is lost");
    world.check_digests().unwrap();
}

#[test]
fn limits_change_at_a_start_if_what_is_open_fits() {
    let mut world = World::running("process", "");
    for cents in 990..1_000 {
        world.enter(0, b'B', 100, cents).unwrap();
    }
    world.stop().unwrap();
    let (text, before) = (world.text.clone(), contents(&world));
    for (old, new) in [("orders = 5000", "orders = 9"), ("ports = 4", "ports = 3")] {
        world.text = text.replace(old, new);
        let refusal = world.start().unwrap_err().to_string();
        assert!(refusal.contains("`[limits]`") && contents(&world) == before, "{refusal}");
    }
    world.text = text.replace("orders = 5000", "orders = 11");
    world.start().unwrap();
    assert!(world.enter(0, b'B', 100, 980).is_some() && world.enter(0, b'B', 100, 980).is_none());

    world.kill(None);
    let more: String =
        (0..9).map(|n| format!("[[equity]]\nsymbol = 'S{n}'\nrules = 'bx'\n")).collect();
    world.text = text.replace("instruments = 4\nports = 4", "instruments = 10\nports = 9") + &more;
    world.start().unwrap();
    assert!(world.enter(0, b'B', 100, 980).is_some());
    world.market.quote(b'P', 990, 1_010);
    world.pass(5);
    world.check_digests().unwrap();
}

#[test]
fn retention_keeps_what_recovery_and_recent_days_need() {
    let mut world = World::running("process", "keep_days = 1");
    let (resting, mut days) = (world.enter(2, b'S', 100, 1_050).unwrap(), Vec::new());
    for _ in 0..4 {
        world.now.wall = world.now.wall + Duration::from_secs(86_410);
        days.push((world.shard().watermark(), world.traders[0].ledger.told.len() as u64 + 1));
        world.pass(2);
        trade(&mut world, 100);
        world.shard().snapshotter().request();
        world.pass(300);
    }
    let (start, (yesterday, first)) = (verify(&world.state_dir()).unwrap().start, days[2]);
    assert!(days[1].0 < start && start <= yesterday, "{start} among {days:?}");
    assert_eq!(Reader::open(&world.state_dir()).unwrap().position(), start);

    for restarts in [false, true] {
        if restarts {
            world.kill(None);
            world.start().unwrap();
        }
        let last = Sequence::new(world.traders[0].ledger.told.len() as u64);
        world.traders[0].hang_up(true);
        world.until(|world| world.traders[0].heard.is_some_and(|(_, heard)| heard == last));
        assert!((2..=first).contains(&world.traders[0].heard.unwrap().0.get()));
    }
    world.enter(1, b'B', 100, 1_050).unwrap();
    world.until(|world| world.traders[2].ledger.open[&resting] == 0);
}

#[test]
fn old_messages_are_found_without_reading_the_journal_from_its_start() {
    let mut world = World::running("process", "");
    trade(&mut world, 200);
    world.now.wall = world.now.wall + Duration::from_secs(86_410);
    world.pass(5);
    world.enter(2, b'B', 100, 990).unwrap();
    trade(&mut world, 200);
    world.stop().unwrap();
    // A reader that came this way would stop here.
    let files = fs::read_dir(world.state_dir()).unwrap().map(|entry| entry.unwrap().path());
    let mut segments: Vec<_> = files.filter(|it| it.extension().unwrap() == "journal").collect();
    segments.sort();
    let length = fs::metadata(&segments[1]).unwrap().len() as usize;
    fs::write(&segments[1], vec![0; length]).unwrap();
    world.start().unwrap();
    world.traders[2].ledger.told.truncate(1);
    world.traders[2].ledger.open.clear();
    world.traders[2].hang_up(false);
    world.until(|world| world.traders[2].ledger.told.len() == 2);
}
