//! Snapshot files, and deleting the history that they make needless.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zerocopy::little_endian::{U32, U64, U128};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::directory::{Directory, Kind};
use crate::error::{At, Error, Result};
use crate::header::{FORMAT_VERSION, JournalId};
use crate::host::Host;
use crate::position::Position;

const MAGIC: [u8; 8] = *b"IQSNAPSH";

#[derive(FromBytes, IntoBytes, Immutable)]
#[repr(C)]
struct Stored {
    magic: [u8; 8],
    version: U32,
    id: U128,
    position: U64,
    length: U64,
    checksum: U32,
}

const _: () = assert!(size_of::<Stored>() == 48);

impl Stored {
    fn of(id: JournalId, position: Position, state: &[u8]) -> Self {
        let mut stored = Self {
            magic: MAGIC,
            version: FORMAT_VERSION.into(),
            id: id.0.into(),
            position: position.0.into(),
            length: (state.len() as u64).into(),
            checksum: 0.into(),
        };
        let before = &stored.as_bytes()[..std::mem::offset_of!(Self, checksum)];
        stored.checksum = crc32c::crc32c_append(crc32c::crc32c(before), state).into();
        stored
    }
}

/// A journal's snapshots. Each holds its caller's state after every record before a position.
///
/// Anyone may read them. Only the process that holds the journal's writer may change them.
#[derive(Clone)]
pub struct Snapshots {
    dir: Directory,
    id: JournalId,
}

impl Snapshots {
    /// Those of the journal in a state directory.
    pub fn open(dir: &Path) -> Result<Self> {
        let dir = Directory::new(dir)?;
        Ok(Self { id: dir.read_head()?.id, dir })
    }

    pub(crate) fn of(dir: Directory, id: JournalId) -> Self {
        Self { dir, id }
    }

    /// Makes changes through `host`.
    pub fn on(self, host: &Arc<dyn Host>) -> Self {
        Self { dir: self.dir.on(host), ..self }
    }

    /// Their positions, oldest first.
    pub fn list(&self) -> Result<Vec<Position>> {
        self.dir.list(Kind::Snapshot)
    }

    /// Where the one at `position` is kept.
    pub fn path(&self, position: Position) -> PathBuf {
        self.dir.file(Kind::Snapshot, position)
    }

    /// The state that was written, if its checksum holds.
    pub fn read(&self, position: Position) -> Result<Vec<u8>> {
        let path = self.path(position);
        let mut bytes = fs::read(&path).at(&path)?;
        let Ok((stored, state)) = Stored::read_from_prefix(&bytes) else {
            return Err(Error::damaged(&path, bytes.len() as u64, "the header is cut short"));
        };
        if stored.magic == MAGIC && stored.version.get() > FORMAT_VERSION {
            return Err(Error::NewerVersion { file: path, version: stored.version.get() });
        }
        if stored.as_bytes() != Stored::of(self.id, position, state).as_bytes() {
            let problem = "the snapshot fails its checksum, or belongs elsewhere";
            return Err(Error::damaged(&path, 0, problem));
        }
        bytes.drain(..size_of::<Stored>());
        Ok(bytes)
    }

    /// Writes one, whole or not at all. The journal must be synced as far as `position`.
    pub fn write(&self, position: Position, state: &[u8]) -> Result<()> {
        self.dir.check_in_place()?;
        let header = Stored::of(self.id, position, state);
        self.dir.install("snapshot.draft", &self.path(position), &[header.as_bytes(), state])
    }

    /// Deletes those past `end`: they describe records that the journal has lost.
    pub fn discard_after(&self, end: Position) -> Result<()> {
        self.dir.remove(Kind::Snapshot, |position| position > end)
    }

    /// Deletes the segments that end by `position`, and the snapshots that lie within them.
    /// Returns where the journal now starts.
    pub fn retire_before(&self, position: Position) -> Result<Position> {
        self.dir.check_in_place()?;
        let before = self.dir.start()?;
        let segments = self.dir.segments()?;
        let start = segments.into_iter().rfind(|&start| start <= position).unwrap_or(before);
        if start > before {
            // First, so that no crash makes these segments look lost. It is empty, so that even
            // a full disk can take it.
            self.dir.install("snapshot.draft", &self.dir.file(Kind::Start, start), &[])?;
        }
        for kind in [Kind::Snapshot, Kind::Segment, Kind::Start] {
            self.dir.remove(kind, |position| position < start.max(before))?;
        }
        Ok(start.max(before))
    }
}
