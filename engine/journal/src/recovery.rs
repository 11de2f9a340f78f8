//! Opening a journal for writing.

use std::path::Path;

use crate::archive::TornTail;
use crate::directory::Directory;
use crate::error::{At, Error, Result};
use crate::header::{Header, JournalId};
use crate::lock::WriteLock;
use crate::options::Options;
use crate::position::Position;
use crate::reader::{Reader, Record};
use crate::ring_file::{self, LastRun};
use crate::segments::Segments;
use crate::writer::Writer;

/// A locked journal whose records are being replayed. No file changes before
/// [`into_writer`](Self::into_writer), so a caller whose recovery fails just drops this.
pub struct Recovery {
    dir: Directory,
    lock: WriteLock,
    id: JournalId,
    /// `None` for a journal that does not exist yet.
    reader: Option<Reader>,
}

impl Recovery {
    /// Locks a state directory, creating it if need be.
    pub fn begin(dir: &Path) -> Result<Self> {
        std::fs::create_dir_all(dir).at(dir)?;
        let lock = WriteLock::take(dir)?;
        let (id, reader) = match Reader::open(dir) {
            Ok(reader) => (reader.id(), Some(reader)),
            Err(Error::NoJournal { .. }) => (JournalId::random().at(dir)?, None),
            Err(error) => return Err(error),
        };
        Ok(Self { dir: Directory::new(dir)?, lock, id, reader })
    }

    /// The next existing record, or `None` after the last.
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>> {
        self.reader.as_mut().map_or(Ok(None), Reader::next_record)
    }

    /// Goes on from `position`, for a caller that has a snapshot of what came before. Returns
    /// whether the journal has a record's start, or its own end, there.
    ///
    /// The records of that position's segment are checked. Of earlier segments, only that none
    /// is missing or of the wrong length.
    pub fn skip_to(&mut self, position: Position) -> Result<bool> {
        if let Some(reader) = &mut self.reader {
            self.dir.check_unbroken()?;
            reader.rewind_to_segment(position)?;
            while reader.position() < position && reader.next_record()?.is_some() {}
        }
        Ok(self.position() == position)
    }

    /// The position of the next record.
    pub fn position(&self) -> Position {
        self.reader.as_ref().map_or(Position::START, Reader::position)
    }

    /// What `into_writer` will cut. Known once `next_record` has returned `None`.
    pub fn torn_tail(&self) -> Option<TornTail> {
        self.reader.as_ref()?.torn_tail()
    }

    /// How the previous run ended.
    pub fn last_run(&self) -> LastRun {
        match self.reader.as_ref().map(|reader| &reader.ring) {
            None => LastRun::Closed,
            Some(Ok(_)) => LastRun::Killed,
            Some(Err(reason)) => *reason,
        }
    }

    /// The journal's id.
    pub fn id(&self) -> JournalId {
        self.id
    }

    /// Checks any records not yet read, cuts a torn tail, archives the old ring and starts anew.
    ///
    /// The archiver inherits this thread's CPU affinity, so call this before pinning.
    pub fn into_writer(mut self, options: &Options) -> Result<Writer> {
        ring_file::check_size(options.ring_bytes)?;
        self.dir.check_in_place()?;
        while self.next_record()?.is_some() {}
        let Self { dir, lock, id, reader } = self;
        let dir = dir.on(&options.host);
        let state = match &reader {
            Some(reader) => {
                let end = reader.archive_end.as_ref().expect("the whole archive was read");
                Header { id, segment: end.segment, synced: end.position }
            }
            None => {
                Segments::create(&dir, id)?;
                Header::of_segment(id, Position::START)
            }
        };
        let mut segments = Segments::resume(dir.clone(), state, options.segment_bytes)?;
        // Consumed here, so that the old ring's memory is free before the new one is reserved.
        if let Some(reader) = reader
            && let Ok(ring) = &reader.ring
        {
            segments.copy(ring, reader.position())?;
            segments.sync_with_head()?;
        }
        Writer::start(dir, lock, id, segments, options)
    }
}
