//! Kills and reboots.

use std::fs;
use std::time::Duration;

use insidequote_journal::{LastRun, Recovery, verify};

use crate::child::{Archiving, OtherProcess};
use crate::support::{Scratch, append, flip, read_on, recover};

#[test]
fn sigkill_loses_nothing_that_was_appended() {
    for seed in 0..20 {
        println!("seed {seed}");
        let mut random = fastrand::Rng::with_seed(seed);
        let scratch = Scratch::new();
        let mut known = 0;
        for _ in 0..10 {
            let mut child = OtherProcess::start(&scratch, Archiving::Prompt);
            child.request(20_000);
            // With no append awaited, the kill lands while the journal is made or recovered.
            let awaited = child.await_appends(if random.bool() { random.u64(1..600) } else { 0 });
            std::thread::sleep(Duration::from_micros(random.u64(0..3000)));
            let reported = child.kill().or(awaited).unwrap_or(known);

            let (_, count) = recover(&scratch.dir);
            assert!((reported..=reported + 1).contains(&count), "{count} of {reported} records");
            known = count;
        }
        scratch.writer().close().unwrap();
        assert_eq!(read_on(&mut scratch.reader(), 0), known);
        assert!(scratch.rings().is_empty());
    }
}

#[test]
fn reading_or_failing_to_recover_changes_nothing() {
    let (scratch, _) = Scratch::with_records(20);
    OtherProcess::die_with_unarchived(&scratch, 30);
    let before = scratch.contents();

    assert_eq!(read_on(&mut scratch.reader(), 0), 50);
    let (recovery, count) = recover(&scratch.dir);
    assert_eq!((count, recovery.last_run()), (50, LastRun::Killed));
    drop(recovery);
    assert!(scratch.contents() == before);

    // A caller that skips the replay loses nothing by it.
    drop(Recovery::begin(&scratch.dir).unwrap().into_writer(&scratch.options).unwrap());
    assert_eq!(read_on(&mut scratch.reader(), 0), 50);
}

#[test]
fn after_a_reboot_the_archive_stands() {
    let (scratch, _) = Scratch::with_records(20);
    OtherProcess::die_with_unarchived(&scratch, 30);
    fs::remove_file(&scratch.rings()[0]).unwrap();

    let (recovery, count) = recover(&scratch.dir);
    assert_eq!((count, recovery.last_run()), (20, LastRun::RingGone));
    append(&mut recovery.into_writer(&scratch.options).unwrap(), 20..25);
    assert_eq!(read_on(&mut scratch.reader(), 0), 25);
}

#[test]
fn a_ring_on_disk_that_a_power_cut_tore_is_cut_short() {
    let mut scratch = Scratch::new();
    scratch.options.ring_dir.push("absent");
    OtherProcess::die_with_unarchived(&scratch, 8);
    let ring = scratch.dir.join("journal.ring");
    let sixth_record = 4096 + 5 * 16;
    flip(&ring, sixth_record + 8, 0);

    let torn = verify(&scratch.dir).unwrap().torn_tail.unwrap();
    assert_eq!((torn.file, torn.offset, torn.bytes), (ring, sixth_record, 3 * 16));
    append(&mut scratch.writer(), 5..9);
    assert_eq!(read_on(&mut scratch.reader(), 0), 9);
}
