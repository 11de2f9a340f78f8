//! The ring's file: its layout, and when to trust it.
//!
//! Each run makes a ring of its own and never stores to an earlier one, so a ring holds one
//! unbranched stretch of history however many copies of the directory link to it.

use std::fs::File;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::{Relaxed, Release};

use crate::directory::{Directory, OWNER_ONLY};
use crate::error::{At, Error, Result, if_present};
use crate::frame::{MAX_FRAME_BYTES, WORD_BYTES};
use crate::header::{FORMAT_VERSION, JournalId};
use crate::lock;
use crate::mapping::Mapping;
use crate::options::Options;
use crate::position::Position;
use crate::ring::{Ring, Word};
use crate::ring_link::{self, Entry};

const MAGIC: u64 = u64::from_le_bytes(*b"IQJRING\0");
const MIN_RING_BYTES: u64 = 256 << 10;
const CONTROL_BYTES: u64 = 4096;

/// Indexes of the control page's words. The writer and the archiver have their own cache lines.
mod slot {
    pub(super) const MAGIC: usize = 0;
    pub(super) const VERSION: usize = 1;
    pub(super) const ID_LOW: usize = 2;
    pub(super) const ID_HIGH: usize = 3;
    pub(super) const START: usize = 4;
    pub(super) const PUBLISHED: usize = 16;
    pub(super) const ARCHIVED: usize = 32;
    pub(super) const SYNCED: usize = 33;
}

/// How the previous run ended, as far as its ring tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LastRun {
    /// It closed the journal, or there was none.
    Closed,
    /// It died, and its ring was read.
    Killed,
    /// It died and its ring is gone, as after a reboot. Only the archive was read.
    RingGone,
    /// The ring is another directory's or another journal's. Only the archive was read.
    RingForeign,
}

pub(crate) struct RingFile {
    mapping: Mapping,
    file: File,
    path: PathBuf,
    entry: Option<Entry>,
}

pub(crate) fn check_size(bytes: u64) -> Result<()> {
    let valid = bytes.is_power_of_two() && bytes >= MIN_RING_BYTES;
    valid.then_some(()).ok_or(Error::RingSize { bytes })
}

impl RingFile {
    /// Makes an empty ring. The error beside it says why it is not on tmpfs, if it is not.
    pub(crate) fn create(
        dir: &Directory,
        id: JournalId,
        start: Position,
        options: &Options,
    ) -> Result<(Self, Option<Error>)> {
        let allocate = |path| {
            Self::allocate(path, options.ring_bytes).inspect(|ring| ring.initialise(id, start))
        };
        let or_clean_up =
            |made: Result<Self>| made.inspect_err(|_| drop(ring_link::remove(dir, id)));
        match or_clean_up(ring_link::create(dir, id, &options.ring_dir).and_then(allocate)) {
            Ok(ring) => Ok((ring, None)),
            Err(reason) => Ok((or_clean_up(allocate(dir.ring_path()))?, Some(reason))),
        }
    }

    fn allocate(path: PathBuf, ring_bytes: u64) -> Result<Self> {
        let mut options = File::options();
        options.read(true).write(true).create_new(true).mode(OWNER_ONLY);
        let file = options.open(&path).at(&path)?;
        lock::mark_in_use(&file).at(&path)?;
        // Reserved now, because a store to a page that cannot be had raises SIGBUS.
        nix::fcntl::posix_fallocate(&file, 0, (CONTROL_BYTES + ring_bytes) as i64).at(&path)?;
        let mapping = Mapping::writable(&file).at(&path)?;
        Ok(Self { mapping, file, path, entry: None })
    }

    fn initialise(&self, id: JournalId, start: Position) {
        let words = self.mapping.words();
        words[slot::VERSION].store(FORMAT_VERSION.into(), Relaxed);
        words[slot::ID_LOW].store(id.0 as u64, Relaxed);
        words[slot::ID_HIGH].store((id.0 >> 64) as u64, Relaxed);
        for slot in [slot::START, slot::PUBLISHED, slot::ARCHIVED, slot::SYNCED] {
            words[slot].store(start.0, Relaxed);
        }
        // Release: whoever sees the magic also sees the rest.
        words[slot::MAGIC].store(MAGIC, Release);
    }

    /// Maps the directory's ring read-only, or says why there is none to trust.
    pub(crate) fn attach(
        dir: &Directory,
        id: JournalId,
    ) -> Result<std::result::Result<Self, LastRun>> {
        let Some(entry) = Entry::read(dir)? else {
            return Ok(Err(LastRun::Closed));
        };
        let (path, own, user) = match &entry {
            Entry::Link { target, user } => {
                (target.clone(), ring_link::is_own(target, dir, id), Some(*user))
            }
            Entry::File { .. } => (dir.ring_path(), true, None),
        };
        let mut options = File::options();
        options.read(true).custom_flags(nix::libc::O_NONBLOCK);
        let file = match if_present(options.open(&path)) {
            Ok(Some(file)) => file,
            Ok(None) => return Ok(Err(LastRun::RingGone)),
            Err(error) if own => return Err(error).at(&path),
            Err(_) => return Ok(Err(LastRun::RingForeign)),
        };
        let metadata = file.metadata().at(&path)?;
        if !ring_link::is_genuine(&metadata, user) {
            return Ok(Err(LastRun::RingForeign));
        }
        if metadata.len() < CONTROL_BYTES {
            return Ok(Err(LastRun::RingGone));
        }
        let mapping = Mapping::read_only(&file).at(&path)?;
        let ring = Self { mapping, file, path, entry: Some(entry) };
        Ok(match ring.objection(id)? {
            Some(objection) => Err(objection),
            None if own || ring.ended_with(dir)? => Ok(ring),
            None => Err(LastRun::RingForeign),
        })
    }

    fn objection(&self, id: JournalId) -> Result<Option<LastRun>> {
        match self.get(slot::MAGIC) {
            MAGIC => {}
            // Its maker has not got as far as the first record.
            0 => return Ok(Some(LastRun::RingGone)),
            _ => {
                return Err(Error::damaged(&self.path, 0, "this is not a journal's ring"));
            }
        }
        let version = u32::try_from(self.get(slot::VERSION)).unwrap_or(u32::MAX);
        if version > FORMAT_VERSION {
            return Err(Error::NewerVersion { file: self.path.clone(), version });
        }
        let bytes = size_of_val(self.mapping.words()) as u64;
        if check_size(bytes.saturating_sub(CONTROL_BYTES)).is_err() {
            return Err(Error::damaged(&self.path, bytes, "the ring has changed size"));
        }
        let stored = u128::from(self.get(slot::ID_HIGH)) << 64 | u128::from(self.get(slot::ID_LOW));
        Ok((stored != id.0).then_some(LastRun::RingForeign))
    }

    /// Whether another directory's writer died having archived no more than `dir` holds. Then
    /// `dir` is a copy of what it left, and the rest of the ring is history that they share.
    fn ended_with(&self, dir: &Directory) -> Result<bool> {
        Ok(!self.is_in_use()? && self.archived() <= dir.archive_end()?)
    }

    /// Whether the writer that made this attached ring still runs.
    pub(crate) fn is_in_use(&self) -> Result<bool> {
        lock::is_in_use(&self.file).at(&self.path)
    }

    /// Whether the directory still leads to this attached ring.
    pub(crate) fn is_current(&self, dir: &Directory) -> Result<bool> {
        Ok(Entry::read(dir)? == self.entry)
    }

    /// A ring in the state directory can outlive a power cut, with only some pages written.
    pub(crate) fn may_be_torn(&self) -> bool {
        matches!(self.entry, Some(Entry::File { .. }))
    }

    #[inline]
    pub(crate) fn ring(&self) -> Ring<'_> {
        let (control, words) = self.mapping.words().split_at(CONTROL_BYTES as usize / WORD_BYTES);
        Ring {
            published: &control[slot::PUBLISHED],
            synced: &control[slot::SYNCED],
            words,
            max_frame_bytes: MAX_FRAME_BYTES,
        }
    }

    /// Whether the ring reaches back as far as `position`.
    pub(crate) fn reaches(&self, position: Position) -> bool {
        position.0 >= self.get(slot::START) && self.ring().retains(position)
    }

    pub(crate) fn archived(&self) -> Position {
        Position(self.get(slot::ARCHIVED))
    }

    pub(crate) fn advance_archived(&self, position: Position) {
        self.mapping.words()[slot::ARCHIVED].fetch_max(position.0, Release);
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Where in the file a position is stored.
    pub(crate) fn offset_of(&self, position: Position) -> u64 {
        CONTROL_BYTES + position.0 % size_of_val(self.ring().words) as u64
    }

    fn get(&self, slot: usize) -> u64 {
        self.mapping.words()[slot].acquire()
    }
}
