//! Snapshot files, starting from one, and retention.

use std::fs;

use insidequote_journal::{Error, Position, Recovery, Snapshots, verify};

use crate::support::{Scratch, append, flip, read_on, record};

fn many_segments() -> (Scratch, Vec<Position>) {
    let mut scratch = Scratch::new();
    scratch.options.segment_bytes = 100;
    let positions = append(&mut scratch.writer(), 0..40);
    (scratch, positions)
}

#[test]
fn a_snapshot_is_whole_or_refused() {
    let (scratch, positions) = Scratch::with_records(3);
    let snapshots = Snapshots::open(&scratch.dir).unwrap();
    snapshots.write(positions[1], b"the books").unwrap();
    assert_eq!(snapshots.read(positions[1]).unwrap(), b"the books");
    let path = snapshots.path(positions[1]);
    for at in 0..fs::metadata(&path).unwrap().len() {
        flip(&path, at, at);
        assert!(snapshots.read(positions[1]).is_err() && verify(&scratch.dir).is_err(), "{at}");
        flip(&path, at, at);
    }
    fs::rename(&path, snapshots.path(positions[2])).unwrap();
    assert!(matches!(snapshots.read(positions[2]), Err(Error::Damaged { .. })));
}

#[test]
fn recovery_skips_to_any_record_and_to_nowhere_else() {
    let (scratch, positions) = many_segments();
    let mut recovery = Recovery::begin(&scratch.dir).unwrap();
    for (number, &position) in positions.iter().enumerate().rev() {
        assert!(!recovery.skip_to(Position::from_offset(position.offset() + 8)).unwrap());
        assert!(recovery.skip_to(position).unwrap());
        assert_eq!(recovery.next_record().unwrap().unwrap().bytes, record(number as u64));
    }
    assert!(!recovery.skip_to(Position::from_offset(1 << 20)).unwrap());
    let lost = &scratch.segments()[2];
    fs::remove_file(lost).unwrap();
    let skipped = recovery.skip_to(positions[39]);
    assert!(matches!(skipped, Err(Error::Missing { file }) if file == *lost));
}

#[test]
fn a_journal_goes_on_without_its_oldest_segments() {
    let (scratch, positions) = many_segments();
    let (snapshots, mut overtaken) = (Snapshots::open(&scratch.dir).unwrap(), scratch.reader());
    for kept in [2, 30] {
        snapshots.write(positions[kept], b"state").unwrap();
    }
    let start = snapshots.retire_before(positions[25]).unwrap();
    let first = positions.iter().position(|&position| position == start).unwrap() as u64;
    assert!((15..=25).contains(&first));
    assert_eq!(snapshots.list().unwrap(), [positions[30]]);

    let ended = std::iter::repeat_with(|| overtaken.next_record().map(drop)).find_map(Result::err);
    assert!(matches!(ended, Some(Error::Retired { .. })));
    assert!(matches!(scratch.reader().seek(positions[3]), Err(Error::Retired { .. })));
    let recovery = Recovery::begin(&scratch.dir).unwrap();
    append(&mut recovery.into_writer(&scratch.options).unwrap(), 40..50);
    assert_eq!(read_on(&mut scratch.reader(), first), 50);
    let summary = verify(&scratch.dir).unwrap();
    assert_eq!((summary.start, summary.records, summary.snapshots), (start, 50 - first, 1));

    fs::remove_file(&scratch.segments()[0]).unwrap();
    assert!(matches!(verify(&scratch.dir), Err(Error::Missing { .. })));
}
