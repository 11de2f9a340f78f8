//! The Raft log: in memory for reading, and in numbered files for the next start.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::files;
use crate::types::{Entry, decode, encode};

const FILE_BYTES: usize = 16 << 20;
/// An empty file: the log was cut at damage, and the ballot may not say so yet.
const DAMAGED: &str = "damaged";

#[derive(Serialize, Deserialize)]
enum Change {
    Append(Entry),
    /// The entries from this index on are void.
    Truncate(u64),
}

struct Part {
    number: u64,
    /// No entry in it, or in an earlier part, has this index or a higher one.
    bound: u64,
}

pub(crate) struct Log {
    dir: PathBuf,
    entries: VecDeque<Entry>,
    /// The index of the first entry, or of the next if there is none.
    first: u64,
    parts: VecDeque<Part>,
    /// The files that have writes to sync. The last is the one being written, and always stays.
    files: Vec<Arc<File>>,
    file_bytes: usize,
    is_synced: bool,
}

fn path(dir: &Path, number: u64) -> PathBuf {
    dir.join(format!("{number:020}.log"))
}

impl Log {
    /// Reads the entries from index `first` on, as far as they are sound. Also returns whether
    /// anything was lost but a last write that was cut short.
    pub(crate) fn open(dir: &Path, first: u64) -> io::Result<(Self, bool)> {
        let mut numbers = Vec::new();
        for found in fs::read_dir(dir)? {
            let name = found?.file_name();
            numbers
                .extend(name.to_str().and_then(|it| it.strip_suffix(".log")?.parse::<u64>().ok()));
        }
        numbers.sort_unstable();
        let (entries, parts, files) = Default::default();
        let mut log =
            Self { dir: dir.into(), entries, first, parts, files, file_bytes: 0, is_synced: true };
        let (mut has_ended, mut is_damaged) = (false, false);
        for number in numbers {
            let path = path(dir, number);
            let bytes = fs::read(&path)?;
            log.parts.push_back(Part { number, bound: log.bound() });
            let mut rest = &bytes[..];
            is_damaged |= has_ended && !rest.is_empty();
            while !has_ended && !rest.is_empty() {
                let mut after = rest;
                let change = files::unframe(&mut after).map(decode).transpose()?;
                if change.is_some_and(|change| log.take(change)) {
                    rest = after;
                } else {
                    (has_ended, is_damaged) = (true, after != rest || !files::is_torn(rest));
                }
            }
            let file = files::open_to_append(&path)?;
            if is_damaged {
                // First, since cutting the damage away also removes the sign of it.
                files::install(dir, DAMAGED, &[])?;
            }
            file.set_len((bytes.len() - rest.len()) as u64)?;
            file.sync_data()?;
        }
        log.begin_file()?;
        Ok((log, dir.join(DAMAGED).exists()))
    }

    /// Call it once the damage that `open` reported is noted elsewhere.
    pub(crate) fn forget_damage(&self) {
        fs::remove_file(self.dir.join(DAMAGED)).ok();
    }

    fn bound(&self) -> u64 {
        self.parts.back().map_or(0, |part| part.bound)
    }

    /// Returns `false` for an entry that would leave a hole.
    fn take(&mut self, change: Change) -> bool {
        let (index, entry) = match change {
            Change::Append(entry) => (entry.log_id.index, Some(entry)),
            Change::Truncate(index) => (index, None),
        };
        if entry.is_some() && index > self.first + self.entries.len() as u64 {
            return false;
        }
        self.entries.truncate(index.saturating_sub(self.first) as usize);
        self.entries.extend(entry.filter(|_| index >= self.first));
        let part = self.parts.back_mut().expect("a file is open");
        part.bound = part.bound.max(index + 1);
        true
    }

    fn begin_file(&mut self) -> io::Result<()> {
        let number = self.parts.back().map_or(0, |part| part.number + 1);
        self.files.push(Arc::new(files::open_to_append(&path(&self.dir, number))?));
        self.parts.push_back(Part { number, bound: self.bound() });
        self.file_bytes = 0;
        files::sync_dir(&self.dir)
    }

    fn write(&mut self, changes: impl Iterator<Item = Change>) -> io::Result<()> {
        if self.file_bytes >= FILE_BYTES {
            self.begin_file()?;
        }
        let mut bytes = Vec::new();
        for change in changes {
            files::frame(&encode(&change), &mut bytes);
            assert!(self.take(change), "Raft leaves no hole in its log");
        }
        self.file_bytes += bytes.len();
        self.is_synced = false;
        (&**self.files.last().expect("a file is open")).write_all(&bytes)
    }

    pub(crate) fn append(&mut self, entries: impl Iterator<Item = Entry>) -> io::Result<()> {
        self.write(entries.map(Change::Append))
    }

    pub(crate) fn truncate(&mut self, index: u64) -> io::Result<()> {
        self.write([Change::Truncate(index)].into_iter())
    }

    /// Drops the entries before `first`, and the files that hold no other.
    pub(crate) fn purge(&mut self, first: u64) -> io::Result<()> {
        let count = first.saturating_sub(self.first);
        self.entries.drain(..self.entries.len().min(count as usize));
        self.first += count;
        while self.parts.len() > 1 && self.parts[0].bound <= first {
            fs::remove_file(path(&self.dir, self.parts[0].number))?;
            self.parts.pop_front();
        }
        Ok(())
    }

    pub(crate) fn sync(&mut self) -> io::Result<()> {
        self.files.iter().try_for_each(|file| file.sync_data())?;
        self.files.drain(..self.files.len() - 1);
        self.is_synced = true;
        Ok(())
    }

    /// The files with new writes, for a caller that syncs them without holding up the log.
    pub(crate) fn begin_sync(&mut self) -> Vec<Arc<File>> {
        if std::mem::replace(&mut self.is_synced, true) { Vec::new() } else { self.files.clone() }
    }

    /// Lets go of the finished files among those.
    pub(crate) fn end_sync(&mut self, synced: &[Arc<File>]) {
        let finished = &synced[..synced.len().saturating_sub(1)];
        self.files.retain(|file| !finished.iter().any(|it| Arc::ptr_eq(it, file)));
    }

    pub(crate) fn last(&self) -> Option<&Entry> {
        self.entries.back()
    }

    /// The entries from `index` on.
    pub(crate) fn since(&self, index: u64) -> impl Iterator<Item = &Entry> {
        self.entries.range(self.entries.len().min(index.saturating_sub(self.first) as usize)..)
    }
}
