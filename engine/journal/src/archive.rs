//! Reads the segment files, and tells a torn tail from damage.

use std::fmt;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;

use crate::directory::Directory;
use crate::error::{At, Error, Result, if_present};
use crate::frame::{Found, Window};
use crate::header::{HEADER_BYTES, Header, JournalId};
use crate::position::Position;

/// The end of a file that a crash left unfinished.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TornTail {
    /// The last segment, or a ring in the state directory.
    pub file: PathBuf,
    /// Where the whole records end in that file.
    pub offset: u64,
    /// How many bytes follow them.
    pub bytes: u64,
    /// Bytes that had been synced and are gone. A crash cannot do that: someone shortened the
    /// file, or the disk broke its promise.
    pub synced_bytes_lost: u64,
}

impl fmt::Display for TornTail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, offset, bytes, synced_bytes_lost } = self;
        write!(f, "{file:?} has a torn tail of {bytes} bytes at offset {offset}")?;
        if *synced_bytes_lost > 0 {
            write!(f, "; {synced_bytes_lost} bytes that had been synced are lost")?;
        }
        Ok(())
    }
}

/// Where the archive's whole records stop.
pub(crate) struct End {
    pub(crate) segment: Position,
    pub(crate) position: Position,
    pub(crate) torn: Option<TornTail>,
}

pub(crate) enum Next {
    Record { length: usize },
    End(End),
}

struct Segment {
    file: File,
    path: PathBuf,
    start: Position,
}

impl Segment {
    fn open(dir: &Directory, id: JournalId, start: Position) -> Result<Self> {
        let path = dir.segment_path(start);
        let Some(file) = if_present(File::open(&path)).at(&path)? else {
            return Err(dir.absence(start));
        };
        if Header::read(&file, &path)? != Header::of_segment(id, start) {
            return Err(Error::damaged(&path, 0, "the segment belongs elsewhere"));
        }
        Ok(Self { file, path, start })
    }

    fn offset_of(&self, position: Position) -> u64 {
        position.bytes_since(self.start).saturating_add(HEADER_BYTES)
    }

    fn load(&self, window: &mut Window, position: Position) -> Result<Found> {
        window.load(position, |out| self.file.read_at(out, self.offset_of(position)).at(&self.path))
    }

    fn damaged(&self, position: Position, problem: &'static str) -> Error {
        Error::damaged(&self.path, self.offset_of(position), problem)
    }
}

pub(crate) struct Archive {
    dir: Directory,
    id: JournalId,
    segment: Segment,
}

impl Archive {
    pub(crate) fn open(dir: Directory, id: JournalId, start: Position) -> Result<Self> {
        let segment = Segment::open(&dir, id, start)?;
        Ok(Self { dir, id, segment })
    }

    /// Turns to the segment that holds `position`. Reading straight on needs no such help.
    pub(crate) fn seek(&mut self, position: Position) -> Result<()> {
        let offset = self.segment.offset_of(position);
        let length = |segment: &Segment| segment.file.metadata().at(&segment.path).map(|m| m.len());
        if position >= self.segment.start && offset < length(&self.segment)? {
            return Ok(());
        }
        let start = self.dir.segments()?.into_iter().rfind(|&start| start <= position);
        let start = start.ok_or_else(|| self.dir.absence(position))?;
        self.segment = Segment::open(&self.dir, self.id, start)?;
        if self.segment.offset_of(position) > length(&self.segment)? {
            return Err(Error::NoRecord { position });
        }
        Ok(())
    }

    /// Brings the record at `position` into the window.
    pub(crate) fn load(&mut self, window: &mut Window, position: Position) -> Result<Next> {
        loop {
            if let Found::Record { length } = self.segment.load(window, position)? {
                return Ok(Next::Record { length });
            }
            // An archiver may be at work. It writes records, then the next segment, then the
            // head, so looking in the opposite order never mistakes its progress for damage.
            let head = self.dir.read_head()?;
            if head.id != self.id {
                return Err(Error::damaged(&self.dir.head_path(), 0, "it is another journal's"));
            }
            let next = self.dir.segments()?.into_iter().find(|&start| start > self.segment.start);
            match (self.segment.load(window, position)?, next) {
                (Found::Record { length }, _) => return Ok(Next::Record { length }),
                (Found::Nothing, Some(next)) if next == position => {
                    self.segment = Segment::open(&self.dir, self.id, next)?;
                }
                (Found::Nothing, Some(next)) if next < position => {
                    return Err(self.segment.damaged(next, "the segment overlaps the next"));
                }
                (found, None) if head.segment <= self.segment.start => {
                    return self.end(found, position, head.synced).map(Next::End);
                }
                (Found::Nothing, _) => return Err(self.dir.absence(position)),
                _ => return Err(self.segment.damaged(position, BAD_RECORD)),
            }
        }
    }

    /// Judges what follows the last whole record. Past `synced`, a power cut can leave anything.
    fn end(&self, found: Found, position: Position, synced: Position) -> Result<End> {
        let Segment { file, path, start } = &self.segment;
        let offset = self.segment.offset_of(position);
        let bytes = file.metadata().at(path)?.len().saturating_sub(offset);
        let synced_bytes_lost = synced.bytes_since(position);
        let shortened = found != Found::Corrupt && bytes < synced_bytes_lost;
        if synced_bytes_lost > 0 && !shortened {
            return Err(self.segment.damaged(position, BAD_RECORD));
        }
        let torn = (found != Found::Nothing || shortened).then(|| TornTail {
            file: path.clone(),
            offset,
            bytes,
            synced_bytes_lost,
        });
        Ok(End { segment: *start, position, torn })
    }
}

pub(crate) const BAD_RECORD: &str = "the record there has a wrong length or checksum";
