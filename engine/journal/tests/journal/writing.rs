//! Appending, pushing back, locking and closing.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use insidequote_journal::{
    AppendError, Error, FORMAT_VERSION, LastRun, MAX_RECORD_BYTES, Position, Recovery, footprint,
    verify,
};
use nix::sys::resource::{UsageWho, getrusage};

use crate::child::{Archiving, OtherProcess};
use crate::support::{FOREVER, Scratch, append, read_on, recover, wait_until};

#[test]
fn records_outlive_wraps_rolls_and_restarts() {
    let scratch = Scratch::new();
    let mut writer = scratch.writer();
    let id = writer.id();
    append(&mut writer, 0..3000);
    wait_until(|| writer.synced() == writer.published());
    assert_eq!(writer.archived(), writer.published());
    writer.close().unwrap();
    assert!(scratch.rings().is_empty());

    let (recovery, count) = recover(&scratch.dir);
    assert_eq!((count, recovery.id(), recovery.last_run()), (3000, id, LastRun::Closed));
    let mut writer = recovery.into_writer(&scratch.options).unwrap();
    append(&mut writer, 3000..4000);
    let end = writer.published().offset();
    drop(writer);

    let summary = verify(&scratch.dir).unwrap();
    assert_eq!((summary.version, summary.records, summary.bytes), (FORMAT_VERSION, 4000, end));
    assert_eq!((summary.segments, summary.torn_tail), (scratch.segments().len(), None));
    assert!(summary.segments > 5 && end > 5 * scratch.options.ring_bytes);
    assert_ne!(Scratch::new().writer().id(), id);
}

#[test]
fn append_neither_allocates_nor_faults() {
    let mut scratch = Scratch::new();
    scratch.options.ring_bytes = 4 << 20;
    scratch.options.archive_interval = FOREVER;
    let mut writer = scratch.writer();
    let faults = || getrusage(UsageWho::RUSAGE_THREAD).unwrap().minor_page_faults();
    let mut append_and_look = |count| {
        for _ in 0..count {
            writer.append(&[7; 1001]).unwrap();
            assert!(writer.room() > 0 && writer.archive_failure().is_none());
        }
    };
    let allocations = allocation_counter::measure(|| {
        // The first call pages in the code.
        append_and_look(1);
        let before = faults();
        append_and_look(4000);
        assert_eq!(faults(), before);
    });
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn room_is_a_promise_and_a_refusal_writes_nothing() {
    let mut scratch = Scratch::new();
    scratch.options.archive_interval = FOREVER;
    let mut writer = scratch.writer();
    assert_eq!(writer.append(&[]), Err(AppendError::Length));
    assert_eq!(writer.append(&vec![0; MAX_RECORD_BYTES + 1]), Err(AppendError::Length));
    assert_eq!(writer.published(), Position::START);
    let room = writer.room();
    writer.append(&[1; 93]).unwrap();
    assert_eq!(writer.room(), room - footprint(93));
    let mut count = 1;
    while writer.append(&[1; 93]).is_ok() {
        count += 1;
    }
    assert!(count >= room / footprint(93));
    writer.close().unwrap();
    assert_eq!(verify(&scratch.dir).unwrap().records, count as u64);
}

#[test]
fn a_second_writer_is_refused() {
    let scratch = Scratch::new();
    let mut first = OtherProcess::start(&scratch, Archiving::Prompt);
    first.append(5);
    let error = Recovery::begin(&scratch.dir).err().unwrap();
    assert!(matches!(error, Error::Locked { .. }), "{error}");
    first.append(5);
    first.kill();

    let (_in_this_process, count) = recover(&scratch.dir);
    assert_eq!(count, 10);
    assert!(matches!(Recovery::begin(&scratch.dir), Err(Error::Locked { .. })));
}

#[test]
fn only_the_owner_can_read_the_files() {
    let scratch = Scratch::new();
    let writer = scratch.writer();
    assert!(writer.ring_fallback().is_none());
    assert_eq!(scratch.rings(), [fs::read_link(scratch.dir.join("journal.ring")).unwrap()]);
    for path in scratch.contents().keys() {
        assert_eq!(fs::metadata(path).unwrap().permissions().mode() & 0o777, 0o600, "{path:?}");
    }
}

#[test]
fn without_tmpfs_the_ring_lives_in_the_state_directory() {
    let mut scratch = Scratch::new();
    scratch.options.ring_dir.push("absent");
    let ring = scratch.dir.join("journal.ring");
    OtherProcess::die_with_unarchived(&scratch, 50);
    assert!(fs::symlink_metadata(&ring).unwrap().is_file());

    let mut writer = scratch.writer();
    assert!(writer.ring_fallback().unwrap().to_string().contains("absent"));
    append(&mut writer, 50..2000);
    assert_eq!(read_on(&mut scratch.reader(), 0), 2000);
    writer.close().unwrap();
    assert!(!ring.exists());
}

#[test]
fn a_bad_ring_size_is_refused() {
    let mut scratch = Scratch::new();
    for bytes in [0, 4096, 300_000, 1 << 63] {
        scratch.options.ring_bytes = bytes;
        assert!(recover(&scratch.dir).0.into_writer(&scratch.options).is_err(), "{bytes}");
        assert!(scratch.rings().is_empty());
    }
}
