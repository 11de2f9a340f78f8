//! A scratch journal, and records that can be checked from their number alone.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use insidequote_journal::{
    AppendError, MAX_RECORD_BYTES, Options, Position, Reader, Recovery, Writer,
};
use tempfile::TempDir;

pub(crate) const HEADER_BYTES: u64 = 48;
pub(crate) const FOREVER: Duration = Duration::from_secs(3600);

/// A state directory and a place for its rings, both removed at the end.
pub(crate) struct Scratch {
    pub(crate) dir: PathBuf,
    pub(crate) options: Options,
    _folders: [TempDir; 2],
}

impl Scratch {
    pub(crate) fn new() -> Self {
        let (disk, rings) = (TempDir::new().unwrap(), TempDir::new_in("/dev/shm").unwrap());
        Self {
            dir: disk.path().join("state"),
            options: small(rings.path()),
            _folders: [disk, rings],
        }
    }

    /// A closed journal of the first `count` records.
    pub(crate) fn with_records(count: u64) -> (Self, Vec<Position>) {
        let scratch = Self::new();
        let positions = append(&mut scratch.writer(), 0..count);
        (scratch, positions)
    }

    pub(crate) fn writer(&self) -> Writer {
        recover(&self.dir).0.into_writer(&self.options).unwrap()
    }

    pub(crate) fn reader(&self) -> Reader {
        Reader::open(&self.dir).unwrap()
    }

    pub(crate) fn rings(&self) -> Vec<PathBuf> {
        list(&self.options.ring_dir)
    }

    pub(crate) fn segments(&self) -> Vec<PathBuf> {
        let mut files = list(&self.dir);
        files.retain(|path| path.extension().is_some_and(|extension| extension == "journal"));
        files
    }

    /// The bytes of every file and ring.
    pub(crate) fn contents(&self) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
        let files = list(&self.dir).into_iter().chain(self.rings());
        files.map(|path| (path.clone(), fs::read(path).ok())).collect()
    }
}

/// Settings under which the ring soon wraps and segments soon roll.
pub(crate) fn small(ring_dir: &Path) -> Options {
    Options {
        ring_dir: ring_dir.to_owned(),
        ring_bytes: 256 << 10,
        segment_bytes: 200_000,
        archive_interval: Duration::from_millis(1),
        sync_interval: Duration::from_millis(5),
        ..Options::default()
    }
}

fn list(dir: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// The first hundred are tiny; later ones reach the largest size.
pub(crate) fn record(number: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(number);
    let length = match number {
        0..100 => number as usize % 24 + 1,
        _ if number.is_multiple_of(500) => MAX_RECORD_BYTES,
        _ if number.is_multiple_of(170) => random.usize(1..MAX_RECORD_BYTES),
        _ => random.usize(1..400),
    };
    let mut bytes = vec![0; length];
    random.fill(&mut bytes);
    bytes
}

pub(crate) fn append(writer: &mut Writer, numbers: Range<u64>) -> Vec<Position> {
    let one = |number| {
        let (bytes, position) = (record(number), writer.published());
        wait_until(|| writer.append(&bytes) != Err(AppendError::Full));
        assert!(writer.published() > position);
        position
    };
    numbers.map(one).collect()
}

/// Checks what the reader has now, starting at record `next`, and returns the number after.
pub(crate) fn read_on(reader: &mut Reader, mut next: u64) -> u64 {
    while let Some(found) = reader.next_record().unwrap() {
        assert!(found.bytes == record(next), "record {next} differs");
        next += 1;
    }
    next
}

/// Checks and counts every record that recovery hands over.
pub(crate) fn recover(dir: &Path) -> (Recovery, u64) {
    let (mut recovery, mut count) = (Recovery::begin(dir).unwrap(), 0);
    while let Some(found) = recovery.next_record().unwrap() {
        assert!(found.bytes == record(count), "recovered record {count} differs");
        count += 1;
    }
    (recovery, count)
}

/// The limit only turns a hang into a failure.
pub(crate) fn wait_until(mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting");
        std::thread::sleep(Duration::from_micros(200));
    }
}

pub(crate) fn flip(path: &Path, offset: u64, bit: u64) {
    use std::os::unix::fs::FileExt;
    let file = fs::File::options().read(true).write(true).open(path).unwrap();
    let mut byte = [0];
    file.read_exact_at(&mut byte, offset).unwrap();
    file.write_all_at(&[byte[0] ^ (1 << (bit % 8))], offset).unwrap();
}
