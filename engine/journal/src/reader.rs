//! Reading archive and ring as one sequence.

use std::fs::File;
use std::path::Path;

use crate::archive::{Archive, BAD_RECORD, End, Next, TornTail};
use crate::directory::Directory;
use crate::error::{At, Error, Result};
use crate::frame::{self, Found, WORD_BYTES, Window};
use crate::header::JournalId;
use crate::lock;
use crate::position::Position;
use crate::ring_file::{LastRun, RingFile};

/// A record whose checksum holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record<'a> {
    /// What [`Writer::append`](crate::Writer::append) returned for it.
    pub position: Position,
    /// What was appended.
    pub bytes: &'a [u8],
}

#[derive(PartialEq, Eq)]
enum InRing {
    Record {
        length: usize,
    },
    End,
    /// There is no ring, or it does not reach back to the position.
    OutOfReach,
}

/// Reads a journal, live or not, from any process, and writes nothing.
///
/// It may allocate and wait for the disk, so it does not belong on the shard's thread.
pub struct Reader {
    dir: Directory,
    id: JournalId,
    position: Position,
    window: Window,
    archive: Archive,
    /// Where the archive ended when the reader last got there.
    pub(crate) archive_end: Option<End>,
    pub(crate) ring: std::result::Result<RingFile, LastRun>,
    in_ring: bool,
    torn_ring: Option<TornTail>,
    laps: u64,
}

impl Reader {
    /// Opens the journal in a state directory, at the first record that it keeps.
    pub fn open(dir: &Path) -> Result<Self> {
        let dir = Directory::new(dir)?;
        let (id, start) = (dir.read_head()?.id, dir.start()?);
        Ok(Self {
            id,
            position: start,
            window: Window::new(id),
            archive: Archive::open(dir.clone(), id, start)?,
            archive_end: None,
            ring: RingFile::attach(&dir, id)?,
            in_ring: false,
            torn_ring: None,
            laps: 0,
            dir,
        })
    }

    /// The next record, or `None` if there is none yet. Call again to tail the journal.
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>> {
        let position = self.position;
        let length = match self.window.check(position) {
            Found::Record { length } => Some(length),
            _ => self.load()?,
        };
        Ok(length.map(|length| {
            self.position = position.plus(frame::footprint(length));
            Record { position, bytes: self.window.record(position, length) }
        }))
    }

    /// Moves to a record's position, or to the journal's end, without reading what lies between.
    /// On an error the reader stays where it was.
    pub fn seek(&mut self, position: Position) -> Result<()> {
        let before = self.position;
        let moved = self.enter(position).and_then(|()| self.load());
        moved.map(drop).map_err(|error| {
            // If this fails, so will the next read.
            let _ = self.enter(before);
            match error {
                Error::Damaged { problem: BAD_RECORD, .. } => Error::NoRecord { position },
                error => error,
            }
        })
    }

    /// The position of the next record.
    pub fn position(&self) -> Position {
        self.position
    }

    /// How often the writer has overtaken this reader in the ring. No record is missed.
    pub fn laps(&self) -> u64 {
        self.laps
    }

    /// Whether some process has the journal open for recovery or writing.
    pub fn writer_alive(&self) -> Result<bool> {
        let path = self.dir.path();
        lock::is_in_use(&File::open(path).at(path)?).at(path)
    }

    /// The journal's id.
    pub fn id(&self) -> JournalId {
        self.id
    }

    /// The torn tail that was met on the way to the end.
    pub(crate) fn torn_tail(&self) -> Option<TornTail> {
        let in_archive = self.archive_end.as_ref().and_then(|end| {
            let mut torn = end.torn.clone()?;
            let restored = self.position.bytes_since(end.position);
            torn.synced_bytes_lost = torn.synced_bytes_lost.saturating_sub(restored);
            Some(torn)
        });
        in_archive.or_else(|| self.torn_ring.clone())
    }

    /// Moves to the start of the last segment that begins by `position`.
    pub(crate) fn rewind_to_segment(&mut self, position: Position) -> Result<()> {
        let start = self.dir.segments()?.into_iter().rfind(|&start| start <= position);
        let start = start.ok_or_else(|| self.dir.absence(position))?;
        self.archive = Archive::open(self.dir.clone(), self.id, start)?;
        (self.position, self.in_ring, self.window) = (start, false, Window::new(self.id));
        Ok(())
    }

    /// Picks the tier that holds `position`.
    fn enter(&mut self, position: Position) -> Result<()> {
        if !position.0.is_multiple_of(WORD_BYTES as u64) {
            return Err(Error::NoRecord { position });
        }
        self.position = position;
        let holds = |ring: &RingFile| ring.reaches(position) && position <= ring.ring().published();
        if !self.ring.as_ref().is_ok_and(holds) {
            self.refresh_ring()?;
        }
        // Of a ring that may be torn, only the part past the archive is relied on.
        self.in_ring = (self.ring.as_ref())
            .is_ok_and(|ring| holds(ring) && (!ring.may_be_torn() || position >= ring.archived()));
        if self.in_ring { Ok(()) } else { self.archive.seek(position) }
    }

    /// Follows a restart of the writer. Says whether the ring is still the same one.
    fn refresh_ring(&mut self) -> Result<bool> {
        if let Ok(ring) = &self.ring
            && ring.is_current(&self.dir)?
        {
            return Ok(true);
        }
        self.ring = RingFile::attach(&self.dir, self.id)?;
        self.torn_ring = None;
        Ok(false)
    }

    /// Brings the next record into the window and gives its length.
    fn load(&mut self) -> Result<Option<usize>> {
        if self.in_ring {
            match self.load_from_ring()? {
                InRing::Record { length } => return Ok(Some(length)),
                InRing::End if self.refresh_ring()? => return Ok(None),
                InRing::End => {}
                InRing::OutOfReach => self.laps += 1,
            }
            self.in_ring = false;
            self.archive.seek(self.position)?;
        }
        if let Some(length) = self.load_from_archive()? {
            return Ok(Some(length));
        }
        self.refresh_ring()?;
        let found = self.load_from_ring()?;
        self.in_ring = found != InRing::OutOfReach;
        match found {
            InRing::Record { length } => return Ok(Some(length)),
            InRing::End => return Ok(None),
            InRing::OutOfReach => {}
        }
        // The ring has moved on or gone, so the archive has grown since it was read.
        match (self.load_from_archive()?, &self.ring) {
            (None, Ok(ring)) if !ring.may_be_torn() => {
                Err(Error::Missing { file: self.dir.segment_path(self.position) })
            }
            (length, _) => Ok(length),
        }
    }

    fn load_from_archive(&mut self) -> Result<Option<usize>> {
        match self.archive.load(&mut self.window, self.position)? {
            Next::Record { length } => Ok(Some(length)),
            Next::End(end) => {
                self.archive_end = Some(end);
                Ok(None)
            }
        }
    }

    fn load_from_ring(&mut self) -> Result<InRing> {
        let position = self.position;
        let Some(file) = self.ring.as_ref().ok().filter(|ring| ring.reaches(position)) else {
            return Ok(InRing::OutOfReach);
        };
        let mut lapped = false;
        let found = self.window.load(position, |out| {
            let copied = file.ring().read(position, out);
            lapped = copied.is_none();
            Ok(copied.unwrap_or(0))
        })?;
        match found {
            _ if lapped => Ok(InRing::OutOfReach),
            Found::Record { length } => Ok(InRing::Record { length }),
            Found::Nothing => Ok(InRing::End),
            _ if file.may_be_torn() && !file.is_in_use()? => {
                self.torn_ring = Some(TornTail {
                    file: file.path().to_owned(),
                    offset: file.offset_of(position),
                    bytes: file.ring().published().bytes_since(position),
                    synced_bytes_lost: 0,
                });
                Ok(InRing::End)
            }
            _ => Err(Error::damaged(file.path(), file.offset_of(position), BAD_RECORD)),
        }
    }
}
