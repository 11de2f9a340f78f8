//! Cutting a journal back, and beginning one at a snapshot.

use insidequote_journal::{Error, Position, Recovery, Snapshots, begin_at, cut_at, verify};

use crate::support::*;

#[test]
fn a_cut_takes_later_records_and_snapshots_and_writing_goes_on() {
    let (scratch, positions) = Scratch::with_records(3_000);
    let (dir, options, segments) = (&scratch.dir, &scratch.options, scratch.segments().len());
    let snapshots = Snapshots::open(dir).unwrap();
    [10, 11].iter().for_each(|&at| snapshots.write(positions[at], b"state").unwrap());
    let inside = Position::from_offset(positions[10].offset() + 8);
    assert!(matches!(cut_at(dir, inside, options), Err(Error::NoRecord { .. })));
    assert_eq!(cut_at(dir, Position::from_offset(1 << 40), options).unwrap(), 0);

    assert!(cut_at(dir, positions[10], options).unwrap() > 0);
    assert!(scratch.segments().len() < segments);
    assert_eq!(snapshots.list().unwrap(), [positions[10]]);
    assert_eq!(recover(dir).1, 10);
    assert_eq!(append(&mut scratch.writer(), 10..20), positions[10..20]);
    assert_eq!(read_on(&mut scratch.reader(), 0), 20);
}

#[test]
fn a_journal_begun_at_a_snapshot_sets_the_old_one_aside() {
    let (scratch, _) = Scratch::with_records(10);
    let (dir, start) = (&scratch.dir, Position::from_offset(1 << 30));
    begin_at(dir, start, b"state").unwrap();
    assert_eq!(recover(&dir.join("superseded.1")).1, 10);
    assert_eq!(Snapshots::open(dir).unwrap().read(start).unwrap(), b"state");
    let mut writer = Recovery::begin(dir).unwrap().into_writer(&scratch.options).unwrap();
    assert_eq!(append(&mut writer, 0..5)[0], start);
    writer.close().unwrap();
    assert_eq!(verify(dir).unwrap().start, start);
}
