//! A script lays out a state directory, which is verified, recovered and written to.
//!
//! Checksums are mended as `docs/journal.md` defines them, so that damage gets past them.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::Duration;

use insidequote_fuzz::{assert_printable, scratch, script, steps};
use insidequote_journal::{Error, Options, Recovery, verify};

const HEAD: u8 = 0;
const SEGMENT: u8 = 1;
const RECORD: u8 = 2;
const RING: u8 = 3;
const CUT: u8 = 4;
const RAW: u8 = 8;

const HEADER_BYTES: usize = 48;
const RING_CONTROL_BYTES: usize = 4096;
const RING_BYTES: usize = 256 << 10;
const HEAD_FILE: &str = "journal.head";

pub(crate) fn run(script: &[u8]) {
    let folder = scratch();
    for (name, bytes) in files(script) {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    let verified = verify(folder.path());
    match recover_and_append(folder.path(), &[b"one more"]) {
        Ok(records) => {
            assert_eq!(verified.map_or(0, |summary| summary.records), records);
            let after = verify(folder.path()).unwrap();
            assert_eq!((after.records, after.torn_tail), (records + 1, None));
        }
        Err(error) => {
            assert!(verified.is_err(), "verified, but {error}");
            assert_printable(error);
        }
    }
}

/// Returns how many records there were.
fn recover_and_append(dir: &Path, records: &[&[u8]]) -> Result<u64, Error> {
    let (mut recovery, mut count) = (Recovery::begin(dir)?, 0);
    while recovery.next_record()?.is_some() {
        count += 1;
    }
    let rings = scratch();
    let mut writer = recovery.into_writer(&Options {
        ring_dir: rings.path().into(),
        ring_bytes: RING_BYTES as u64,
        segment_bytes: 64,
        archive_interval: Duration::from_micros(50),
        ..Options::default()
    })?;
    records.iter().for_each(|record| _ = writer.append(record).unwrap());
    writer.close().map(|()| count)
}

fn files(script: &[u8]) -> BTreeMap<String, Vec<u8>> {
    let (mut files, mut name) = (BTreeMap::<_, Vec<u8>>::new(), HEAD_FILE.to_owned());
    for (control, bytes) in steps(script) {
        match control & 7 {
            HEAD => {
                name = HEAD_FILE.to_owned();
                files.insert(name.clone(), header(control, bytes));
            }
            SEGMENT => {
                name = format!("{:020}.journal", start_of(bytes));
                files.insert(name.clone(), header(control, bytes));
            }
            RECORD => append_frame(files.entry(name.clone()).or_default(), bytes),
            RING => {
                let ring = ring(files.entry(name.clone()).or_default(), bytes);
                files.insert("journal.ring".to_owned(), ring);
            }
            CUT => {
                let file = files.entry(name.clone()).or_default();
                file.truncate(file.len().saturating_sub(bytes.len()));
            }
            _ => files.entry(name.clone()).or_default().extend(bytes),
        }
    }
    files
}

fn header(control: u8, bytes: &[u8]) -> Vec<u8> {
    let mut header = bytes.to_vec();
    if control & RAW == 0
        && let Some((fields, sum)) =
            header.get_mut(..HEADER_BYTES).and_then(<[u8]>::split_last_chunk_mut)
    {
        *sum = crc32c::crc32c(fields).to_le_bytes();
    }
    header
}

/// The ring that a killed writer of `segment` would leave, with `mask` XORed into its control words.
fn ring(segment: &[u8], mask: &[u8]) -> Vec<u8> {
    let (start, frames) = (start_of(segment), segment.get(HEADER_BYTES..).unwrap_or_default());
    let words = [
        (0, u64::from_le_bytes(*b"IQJRING\0")),
        (1, 1),
        (2, word_at(segment, 12)),
        (3, word_at(segment, 20)),
        (4, start),
        (16, start.wrapping_add(frames.len() as u64)),
        (32, start),
        (33, start),
    ];
    let mut ring = vec![0; RING_CONTROL_BYTES + RING_BYTES];
    for (index, (slot, word)) in words.into_iter().enumerate() {
        ring[slot * 8..][..8].copy_from_slice(&(word ^ word_at(mask, index * 8)).to_le_bytes());
    }
    for (index, &byte) in frames.iter().enumerate() {
        ring[RING_CONTROL_BYTES + (start as usize).wrapping_add(index) % RING_BYTES] = byte;
    }
    ring
}

fn word_at(file: &[u8], offset: usize) -> u64 {
    file.get(offset..).and_then(<[u8]>::first_chunk).map_or(0, |word| u64::from_le_bytes(*word))
}

fn start_of(segment: &[u8]) -> u64 {
    word_at(segment, 28)
}

fn append_frame(segment: &mut Vec<u8>, record: &[u8]) {
    let position =
        start_of(segment).wrapping_add(segment.len().saturating_sub(HEADER_BYTES) as u64);
    let seed = (word_at(segment, 12) ^ (position / 8)) as u32;
    segment.extend((record.len() as u32).to_le_bytes());
    segment.extend(crc32c::crc32c_append(seed, record).to_le_bytes());
    segment.extend(record);
    segment.resize(segment.len().next_multiple_of(8), 0);
}

/// The directory after each of a few runs of the real writer.
pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let folder = scratch();
    let after_a_run = |_| {
        recover_and_append(folder.path(), &[b"buy", &[7; 60]]).unwrap();
        let mut steps = vec![(HEAD, fs::read(folder.path().join(HEAD_FILE)).unwrap())];
        for path in fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path()) {
            if path.extension().is_some_and(|it| it == "journal") {
                let bytes = fs::read(path).unwrap();
                let (header, mut frames) = bytes.split_at(HEADER_BYTES);
                steps.push((SEGMENT, header.to_vec()));
                while let Some((prefix, rest)) = frames.split_first_chunk::<8>() {
                    let len = u64::from_le_bytes(*prefix) as u32 as usize;
                    steps.push((RECORD, rest[..len].to_vec()));
                    frames = &rest[len.next_multiple_of(8)..];
                }
            }
        }
        let killed = [(RECORD, vec![9; 9]), (RING, vec![0; 64]), (CUT, vec![0; 5])];
        [[&steps[..], &killed].concat(), steps].map(|steps| script(crate::JOURNAL, steps))
    };
    (0..3).flat_map(after_a_run).collect()
}
