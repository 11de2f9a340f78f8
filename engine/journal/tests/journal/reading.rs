//! Tailing, seeking and being lapped.

use std::sync::atomic::{AtomicBool, Ordering};

use insidequote_journal::{Error, Position, Reader, verify};

use crate::child::{Archiving, OtherProcess};
use crate::support::{Scratch, append, read_on, record, wait_until};

#[test]
fn a_lapped_reader_says_so_and_misses_nothing() {
    let scratch = Scratch::new();
    let mut writer = scratch.writer();
    let mut reader = scratch.reader();
    assert_eq!(read_on(&mut reader, 0), 0);
    append(&mut writer, 0..50);
    assert_eq!((read_on(&mut reader, 0), reader.laps()), (50, 0));
    append(&mut writer, 50..3000);
    assert_eq!((read_on(&mut reader, 50), reader.laps()), (3000, 1));
    assert_eq!(reader.position(), writer.published());
}

#[test]
fn readers_racing_the_writer_see_every_record_and_no_damage() {
    let mut scratch = Scratch::new();
    scratch.options.segment_bytes = 50_000;
    let first = scratch.writer();
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let (mut reader, mut next) = (scratch.reader(), 0);
            wait_until(|| {
                next = read_on(&mut reader, next);
                next == 10_000
            });
        });
        scope.spawn(|| {
            wait_until(|| verify(&scratch.dir).map(|_| done.load(Ordering::Relaxed)).unwrap());
        });
        drop(first);
        for run in 0..20 {
            append(&mut scratch.writer(), run * 500..(run + 1) * 500);
        }
        done.store(true, Ordering::Relaxed);
    });
}

#[test]
fn a_tail_follows_another_process_across_restarts() {
    let (scratch, _) = Scratch::with_records(10);
    let mut reader = scratch.reader();
    let mut next = read_on(&mut reader, 0);
    for (archiving, count) in
        [(Archiving::Never, 40), (Archiving::Prompt, 2000), (Archiving::Never, 9)]
    {
        assert!(!reader.writer_alive().unwrap());
        let mut child = OtherProcess::start(&scratch, archiving);
        child.append(count);
        assert!(reader.writer_alive().unwrap());
        assert_eq!(read_on(&mut reader, next), next + count);
        // These are left for the reader to find after the writer has changed.
        child.append(3);
        child.kill();
        assert_eq!(verify(&scratch.dir).unwrap().records, next + count + 3);
        drop(scratch.writer());
        assert_eq!(read_on(&mut reader, next + count), next + count + 3);
        next += count + 3;
    }
}

#[test]
fn seeking_finds_any_record_in_either_tier() {
    let scratch = Scratch::new();
    let mut writer = scratch.writer();
    let mut reader = scratch.reader();
    let positions = append(&mut writer, 0..2000);
    let end = writer.published();
    let mut order: Vec<usize> = (0..1999).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut order);
    for live in [Some(writer), None] {
        for &number in &order {
            reader.seek(positions[number]).unwrap();
            for number in [number, number + 1] {
                let found = reader.next_record().unwrap().unwrap();
                assert_eq!(found.position, positions[number]);
                assert!(found.bytes == record(number as u64));
            }
        }
        reader.seek(end).unwrap();
        assert_eq!(reader.next_record().unwrap(), None);

        reader.seek(positions[1990]).unwrap();
        let inside = |number: usize| positions[number].offset() + 8;
        for offset in [3, inside(5), inside(1998), end.offset() + 8, u64::MAX - 7] {
            let error = reader.seek(Position::from_offset(offset)).unwrap_err();
            assert!(matches!(error, Error::NoRecord { .. }), "{offset}: {error}");
        }
        assert_eq!(read_on(&mut reader, 1990), 2000);
        drop(live);
        reader = scratch.reader();
    }
}

#[test]
fn a_directory_without_a_journal_is_named_as_such() {
    let scratch = Scratch::new();
    assert!(matches!(Reader::open(&scratch.dir), Err(Error::NoJournal { .. })));
    assert!(!scratch.dir.exists());
    std::fs::create_dir(&scratch.dir).unwrap();
    assert!(matches!(verify(&scratch.dir), Err(Error::NoJournal { .. })));
}
