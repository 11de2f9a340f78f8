//! Torn tails are cut; anything else stops the open.

use std::fs;

use insidequote_journal::{Error, Recovery, TornTail, verify};

use crate::child::OtherProcess;
use crate::support::{HEADER_BYTES, Scratch, append, flip, read_on, recover};

/// Why the journal will not open, once it is clear that `verify` agrees and no file changed.
fn refusal(scratch: &Scratch) -> Error {
    let before = scratch.contents();
    let opened = Recovery::begin(&scratch.dir).and_then(|it| it.into_writer(&scratch.options));
    let error = opened.err().expect("the journal must not open");
    assert_eq!(verify(&scratch.dir).unwrap_err().to_string(), error.to_string());
    assert!(scratch.contents() == before);
    error
}

fn three_small_segments() -> Scratch {
    let mut scratch = Scratch::new();
    scratch.options.segment_bytes = 100;
    append(&mut scratch.writer(), 0..15);
    assert_eq!(scratch.segments().len(), 3);
    scratch
}

#[test]
fn a_tail_truncated_at_any_byte_is_cut_and_reported() {
    let (scratch, positions) = Scratch::with_records(10);
    let (file, intact) = (scratch.segments().remove(0), scratch.contents());
    let total = verify(&scratch.dir).unwrap().bytes;
    for kept in 0..total {
        for (path, bytes) in &intact {
            fs::write(path, bytes.as_ref().unwrap()).unwrap();
        }
        fs::File::options().write(true).open(&file).unwrap().set_len(HEADER_BYTES + kept).unwrap();
        let whole = positions.iter().rposition(|position| position.offset() <= kept).unwrap();
        let end = positions[whole].offset();
        let expected = Some(TornTail {
            file: file.clone(),
            offset: HEADER_BYTES + end,
            bytes: kept - end,
            synced_bytes_lost: total - end,
        });

        assert_eq!(verify(&scratch.dir).unwrap().torn_tail, expected);
        let (recovery, count) = recover(&scratch.dir);
        assert_eq!((count, recovery.torn_tail()), (whole as u64, expected));
        append(&mut recovery.into_writer(&scratch.options).unwrap(), count..count + 1);
        let summary = verify(&scratch.dir).unwrap();
        assert_eq!((summary.records, summary.torn_tail), (count + 1, None));
    }
}

#[test]
fn whatever_a_power_cut_leaves_past_the_last_sync_is_a_torn_tail() {
    for junk in [vec![0; 4096], vec![0xAB; 100], [vec![0; 512], vec![1; 512]].concat()] {
        let (scratch, _) = Scratch::with_records(10);
        let file = &scratch.segments()[0];
        let intact = fs::read(file).unwrap();
        fs::write(file, [&intact[..], &junk].concat()).unwrap();

        let (recovery, count) = recover(&scratch.dir);
        let torn = recovery.torn_tail().unwrap();
        assert_eq!((count, torn.bytes, torn.synced_bytes_lost), (10, junk.len() as u64, 0));
        drop(recovery.into_writer(&scratch.options).unwrap());
        assert_eq!(fs::read(file).unwrap(), intact);
    }
}

#[test]
fn the_ring_makes_good_a_torn_segment() {
    let (scratch, _) = Scratch::with_records(10);
    OtherProcess::die_with_unarchived(&scratch, 10);
    let file = &scratch.segments()[0];
    fs::write(file, [fs::read(file).unwrap(), vec![11, 0, 0]].concat()).unwrap();
    assert_eq!(verify(&scratch.dir).unwrap().torn_tail.unwrap().bytes, 3);
    drop(scratch.writer());
    assert_eq!(read_on(&mut scratch.reader(), 0), 20);
}

#[test]
fn a_flipped_bit_anywhere_stops_the_open_with_file_and_offset() {
    let scratch = three_small_segments();
    for (path, bytes) in scratch.contents() {
        for at in 0..bytes.unwrap().len() as u64 {
            for bit in 0..8 {
                flip(&path, at, bit);
                match refusal(&scratch) {
                    Error::Damaged { file, offset, .. } => {
                        assert_eq!(file, path);
                        assert!((offset..offset + HEADER_BYTES).contains(&at), "{offset} for {at}");
                    }
                    Error::NewerVersion { file, .. } => {
                        assert!(file == path && (8..12).contains(&at))
                    }
                    error => panic!("byte {at} of {path:?}: {error}"),
                }
                flip(&path, at, bit);
            }
        }
    }
    assert_eq!(recover(&scratch.dir).1, 15);
}

#[test]
fn damage_in_a_dead_writers_ring_stops_the_open() {
    let scratch = Scratch::new();
    OtherProcess::die_with_unarchived(&scratch, 8);
    let ring = &scratch.rings()[0];
    flip(ring, 4096 + 16 + 9, 3);
    assert!(
        matches!(refusal(&scratch), Error::Damaged { file, offset: 4112, .. } if file == *ring)
    );
}

#[test]
fn any_missing_file_stops_the_open() {
    let scratch = three_small_segments();
    for (path, bytes) in scratch.contents() {
        fs::remove_file(&path).unwrap();
        assert!(matches!(refusal(&scratch), Error::Missing { file } if file == path), "{path:?}");
        fs::write(&path, bytes.unwrap()).unwrap();
    }
}

#[test]
fn a_short_or_foreign_segment_in_the_middle_stops_the_open() {
    let (scratch, other) = (three_small_segments(), three_small_segments());
    let path = &scratch.segments()[1];
    let intact = fs::read(path).unwrap();
    for bytes in
        [&intact[..intact.len() - 1], &intact[..20], &fs::read(&other.segments()[1]).unwrap()]
    {
        fs::write(path, bytes).unwrap();
        assert!(matches!(refusal(&scratch), Error::Damaged { file, .. } if file == *path));
    }
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let (scratch, _) = Scratch::with_records(1);
    flip(&scratch.dir.join("journal.head"), 8, 1);
    assert!(matches!(refusal(&scratch), Error::NewerVersion { version: 3, .. }));
}

/// These bytes are format 1 for good.
#[test]
fn format_1_opens() {
    const HEAD: &str = "
        49514a4f55524e4c 0100000073697874 65656e2069642062 7974657300000000
        0000000028000000 000000000476fb71";
    const SEGMENT: &str = "
        49514a4f55524e4c 0100000073697874 65656e2069642062 7974657300000000
        0000000000000000 000000004717c03e 030000001c9cb7ab 6275790000000000
        0c000000050363e9 73656c6c20313030 2058595a00000000";
    let scratch = Scratch::new();
    fs::create_dir(&scratch.dir).unwrap();
    for (name, hex) in [("journal.head", HEAD), ("00000000000000000000.journal", SEGMENT)] {
        let bytes = hex.split_whitespace().map(|word| u64::from_str_radix(word, 16).unwrap());
        fs::write(scratch.dir.join(name), bytes.flat_map(u64::to_be_bytes).collect::<Vec<_>>())
            .unwrap();
    }
    let mut recovery = Recovery::begin(&scratch.dir).unwrap();
    assert_eq!(recovery.id().to_bytes(), *b"sixteen id bytes");
    assert_eq!(recovery.next_record().unwrap().unwrap().bytes, b"buy");
    assert_eq!(recovery.next_record().unwrap().unwrap().bytes, b"sell 100 XYZ");
    assert_eq!(recovery.next_record().unwrap(), None);
    assert_eq!(recovery.torn_tail(), None);
}
