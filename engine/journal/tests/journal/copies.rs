//! State directories that were copied or moved.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use insidequote_journal::{LastRun, Reader};

use crate::child::{Archiving, OtherProcess};
use crate::support::{Scratch, append, read_on, recover, wait_until};

fn copy(scratch: &Scratch, flags: &str) -> PathBuf {
    let to = scratch.dir.with_file_name(format!("copy{flags}"));
    assert!(Command::new("cp").arg(flags).args([&scratch.dir, &to]).status().unwrap().success());
    to
}

#[test]
fn a_copy_of_a_live_directory_leaves_the_ring_alone() {
    let (scratch, _) = Scratch::with_records(10);
    let mut original = OtherProcess::start(&scratch, Archiving::Never);
    original.append(5);
    let copy = copy(&scratch, "-a");
    original.append(5);
    let before = scratch.contents();

    assert_eq!(read_on(&mut Reader::open(&copy).unwrap(), 0), 10);
    let (recovery, count) = recover(&copy);
    assert_eq!((count, recovery.last_run()), (10, LastRun::RingForeign));
    recovery.into_writer(&scratch.options).unwrap().append(b"only in the copy").unwrap();
    assert!(scratch.contents() == before);
    original.kill();
    assert_eq!(recover(&scratch.dir).1, 20);
}

#[test]
fn a_copy_ignores_what_the_original_went_on_to_write() {
    let (scratch, _) = Scratch::with_records(10);
    let mut original = OtherProcess::start(&scratch, Archiving::Prompt);
    let segment_bytes = || fs::metadata(&scratch.segments()[0]).unwrap().len();
    let archive_one = |original: &mut OtherProcess| {
        let before = segment_bytes();
        original.append(1);
        wait_until(|| segment_bytes() > before);
    };
    archive_one(&mut original);
    let copy = copy(&scratch, "-a");
    archive_one(&mut original);
    archive_one(&mut original);
    original.kill();

    let (recovery, count) = recover(&copy);
    assert_eq!((count, recovery.last_run()), (11, LastRun::RingForeign));
}

#[test]
fn a_copy_made_after_a_kill_has_every_record_and_then_goes_its_own_way() {
    let (scratch, _) = Scratch::with_records(10);
    OtherProcess::die_with_unarchived(&scratch, 10);
    let before = scratch.contents();
    for flags in ["-a", "-rL"] {
        let (recovery, count) = recover(&copy(&scratch, flags));
        assert_eq!((count, recovery.last_run()), (20, LastRun::Killed));
        recovery.into_writer(&scratch.options).unwrap().append(b"only in the copy").unwrap();
        assert!(scratch.contents() == before);
    }

    let unopened = copy(&scratch, "-r");
    OtherProcess::die_with_unarchived(&scratch, 10);
    let (recovery, count) = recover(&unopened);
    assert_eq!((count, recovery.last_run()), (10, LastRun::RingGone));
    assert_eq!(recover(&scratch.dir).1, 30);
}

#[test]
fn a_renamed_directory_keeps_its_ring() {
    let scratch = Scratch::new();
    OtherProcess::die_with_unarchived(&scratch, 10);
    let moved = scratch.dir.with_file_name("moved");
    fs::rename(&scratch.dir, &moved).unwrap();
    let (recovery, count) = recover(&moved);
    assert_eq!(count, 10);
    drop(recovery.into_writer(&scratch.options).unwrap());
    assert!(scratch.rings().is_empty());
}

#[test]
fn a_writer_whose_directory_moved_leaves_its_successor_alone() {
    let mut scratch = Scratch::new();
    scratch.options.segment_bytes = 100;
    let mut old = scratch.writer();
    let moved = scratch.dir.with_file_name("moved");
    fs::rename(&scratch.dir, &moved).unwrap();
    let _new = scratch.writer();

    append(&mut old, 0..50);
    wait_until(|| old.archive_failure().is_some());
    assert!(old.close().is_err());
    assert_eq!((scratch.segments().len(), scratch.rings().len()), (1, 2));
    assert!(scratch.dir.join("journal.ring").exists());
    assert_eq!(recover(&moved).1, 50);
}

#[test]
fn another_journals_ring_is_never_trusted() {
    let (scratch, other) = (Scratch::new(), Scratch::new());
    drop(scratch.writer());
    OtherProcess::die_with_unarchived(&other, 10);
    std::os::unix::fs::symlink(&other.rings()[0], scratch.dir.join("journal.ring")).unwrap();

    let (recovery, count) = recover(&scratch.dir);
    assert_eq!((count, recovery.last_run()), (0, LastRun::RingForeign));
    drop(recovery.into_writer(&scratch.options).unwrap());
    assert_eq!(recover(&other.dir).1, 10);
}
