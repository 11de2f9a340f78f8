//! A state directory of each format version, with a snapshot and a tail. They must always open.
//!
//! `INSIDEQUOTE_WRITE_STATE=1` writes the present version's first. Never do that to a released one.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use insidequote_journal::{FORMAT_VERSION, Snapshots};
use insidequote_protocols::ouch5::Options;
use insidequote_protocols::wire::Code;

use crate::ledger::order;
use crate::world::{World, configuration};

fn folder(version: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/states/{version}"))
}

/// The link to the ring is left out.
fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.file_type().unwrap().is_file() {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

fn write(to: &Path) {
    let mut world = World::running("process", "");
    world.market.quote(b'P', 990, 1_010);
    world.enter(0, b'B', 100, 1_000).unwrap();
    let midpoint = Options { price_type: Some(Code(b'M')), ..Options::NONE };
    world.traders[1].enter(|number| order(number, b'B', 100, 995), &midpoint);
    world.pass(5);
    world.shard().snapshotter().request();
    world.until(|world| world.shard().snapshotter().status().newest.is_some());
    world.enter(2, b'B', 100, 1_000).unwrap();
    world.enter(1, b'S', 30, 1_000).unwrap();
    world.pass(200);
    world.kill(None);
    fs::remove_dir_all(to).ok();
    copy(&world.state_dir(), to);
}

#[test]
fn every_versions_state_directory_opens() {
    if std::env::var_os("INSIDEQUOTE_WRITE_STATE").is_some() {
        write(&folder(FORMAT_VERSION));
    }
    for version in 1..=FORMAT_VERSION {
        let mut world = World::new(&mut Rng::with_seed(1), configuration("process", ""));
        copy(&folder(version), &world.state_dir());
        assert_eq!(Snapshots::open(&world.state_dir()).unwrap().list().unwrap().len(), 1);
        world.start().unwrap_or_else(|error| panic!("version {version}: {error}"));
        let notice = &world.shard().notices()[0];
        assert!(notice.ends_with("and 2 records"), "version {version}: {notice}");

        world.enter(3, b'S', 100, 1_000).unwrap();
        let open = |world: &World| [0, 2].map(|it| world.traders[it].ledger.open.get(&1).copied());
        world.until(|world| open(world) == [Some(0), Some(70)]);
    }
}
