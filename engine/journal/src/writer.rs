//! Appending.

use std::io;
use std::sync::Arc;

use crate::archiver::Archiver;
use crate::directory::Directory;
use crate::error::{AppendError, Error, Result};
use crate::frame::{self, MAX_RECORD_BYTES};
use crate::header::JournalId;
use crate::lock::WriteLock;
use crate::options::Options;
use crate::position::Position;
use crate::ring_file::RingFile;
use crate::ring_link;
use crate::segments::Segments;

/// The journal's one writer, made by [`Recovery::into_writer`](crate::Recovery::into_writer).
///
/// Only `sync`, `close` and dropping allocate, lock or make a system call.
pub struct Writer {
    ring: Arc<RingFile>,
    id: JournalId,
    published: Position,
    /// The ring's limit when last read, so that most appends skip the archiver's cache line.
    limit: Position,
    archiver: Option<Archiver>,
    ring_fallback: Option<Error>,
    dir: Directory,
    _lock: WriteLock,
}

impl Writer {
    /// Replaces the previous ring, all of which `segments` must have synced.
    pub(crate) fn start(
        dir: Directory,
        lock: WriteLock,
        id: JournalId,
        segments: Segments,
        options: &Options,
    ) -> Result<Self> {
        let published = segments.synced();
        ring_link::remove(&dir, id)?;
        let (ring, ring_fallback) = RingFile::create(&dir, id, published, options)?;
        let ring = Arc::new(ring);
        // The link must outlive a power cut, to show that this run did not close.
        let archiver = dir
            .sync()
            .and_then(|()| Archiver::spawn(Arc::clone(&ring), segments, options))
            .inspect_err(|_| drop(ring_link::remove(&dir, id)))?;
        let (limit, archiver) = (ring.ring().limit(), Some(archiver));
        Ok(Self { ring, id, published, limit, archiver, ring_fallback, dir, _lock: lock })
    }

    /// Appends a record and returns its position. From then on it survives this process's death.
    #[inline]
    pub fn append(&mut self, record: &[u8]) -> std::result::Result<Position, AppendError> {
        if !(1..=MAX_RECORD_BYTES).contains(&record.len()) {
            return Err(AppendError::Length);
        }
        let (ring, position) = (self.ring.ring(), self.published);
        let end = position.plus(frame::footprint(record.len()));
        if end > self.limit {
            self.limit = ring.limit();
            if end > self.limit {
                return Err(AppendError::Full);
            }
        }
        self.published = ring.write(position, frame::prefix(self.id, position, record), record);
        Ok(position)
    }

    /// Takes the cache misses of the next short record now.
    #[inline]
    pub fn warm(&self) {
        self.ring.ring().warm(self.published);
    }

    /// Free bytes in the ring. Records whose [`footprint`](crate::footprint)s add up to no more
    /// are sure to fit.
    #[inline]
    pub fn room(&self) -> usize {
        self.ring.ring().limit().bytes_since(self.published) as usize
    }

    /// The end of what has been appended, which is the next record's position.
    #[inline]
    pub fn published(&self) -> Position {
        self.published
    }

    /// The end of what has been written to segment files.
    pub fn archived(&self) -> Position {
        self.ring.archived()
    }

    /// The end of what survives a power cut.
    #[inline]
    pub fn synced(&self) -> Position {
        self.ring.ring().synced()
    }

    /// Why the archiver is failing, if it is. It keeps trying, and this clears when it succeeds.
    #[inline]
    pub fn archive_failure(&self) -> Option<io::Error> {
        self.archiver.as_ref()?.failure()
    }

    /// Why the ring is in the state directory, if it is. There `append` can take page faults.
    pub fn ring_fallback(&self) -> Option<&Error> {
        self.ring_fallback.as_ref()
    }

    /// The journal's id.
    pub fn id(&self) -> JournalId {
        self.id
    }

    /// Waits until every record is on disk.
    pub fn sync(&self) -> Result<()> {
        self.archiver.as_ref().map_or(Ok(()), Archiver::sync)
    }

    /// Syncs every record and removes the ring. On an error the ring stays for the next open.
    /// Dropping the writer does the same, without the report.
    pub fn close(mut self) -> Result<()> {
        self.drain()
    }

    fn drain(&mut self) -> Result<()> {
        let Some(archiver) = self.archiver.take() else {
            return Ok(());
        };
        archiver.finish()?;
        self.dir.check_in_place()?;
        ring_link::remove(&self.dir, self.id)?;
        self.dir.sync()
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        let _ = self.drain();
    }
}
