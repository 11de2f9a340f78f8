//! Writes the segment files and the head. Any step that fails can simply be tried again.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;

use crate::directory::Directory;
use crate::error::{At, Error, Result};
use crate::frame::{self, MAX_FRAME_BYTES};
use crate::header::{HEADER_BYTES, Header, JournalId};
use crate::position::Position;
use crate::ring_file::RingFile;

const BATCH_BYTES: usize = 4 * MAX_FRAME_BYTES;

struct Output {
    file: File,
    path: PathBuf,
}

impl Output {
    fn open(path: PathBuf) -> Result<Self> {
        Ok(Self { file: File::options().write(true).open(&path).at(&path)?, path })
    }

    fn sync(&self) -> Result<()> {
        self.file.sync_data().at(&self.path)
    }
}

pub(crate) struct Segments {
    dir: Directory,
    head: Output,
    segment: Output,
    state: Header,
    written: Position,
    segment_bytes: u64,
    batch: Box<[u8]>,
}

impl Segments {
    /// Makes the files of an empty journal. The head comes last: with it the journal exists.
    pub(crate) fn create(dir: &Directory, id: JournalId) -> Result<()> {
        let header = Header::of_segment(id, Position::START);
        dir.install(&dir.segment_path(Position::START), header)?;
        dir.install(&dir.head_path(), header)?;
        // The state directory may be new too. Its parent need not be readable.
        let parent = dir.path().join("..");
        File::open(&parent).map_or(Ok(()), |file| file.sync_all()).at(&parent)
    }

    /// Continues the segment that `state` names from `state.synced`, cutting whatever follows.
    pub(crate) fn resume(dir: Directory, state: Header, segment_bytes: u64) -> Result<Self> {
        let segments = Self {
            head: Output::open(dir.head_path())?,
            segment: Output::open(dir.segment_path(state.segment))?,
            dir,
            state,
            written: state.synced,
            segment_bytes: segment_bytes.max(1),
            batch: vec![0; BATCH_BYTES].into(),
        };
        segments.segment.file.set_len(segments.offset()).at(&segments.segment.path)?;
        segments.segment.sync()?;
        segments.dir.sync()?;
        segments.write_head()?;
        segments.head.sync()?;
        Ok(segments)
    }

    pub(crate) fn written(&self) -> Position {
        self.written
    }

    pub(crate) fn synced(&self) -> Position {
        self.state.synced
    }

    /// Copies the ring's frames up to `end`.
    pub(crate) fn copy(&mut self, ring: &RingFile, end: Position) -> Result<()> {
        while self.written < end {
            if self.space() == 0 {
                self.roll()?;
            }
            let wanted = end.bytes_since(self.written).min(BATCH_BYTES as u64) as usize;
            let copied = ring.ring().read(self.written, &mut self.batch[..wanted]).unwrap_or(0);
            let frames = whole_frames(&self.batch[..copied], self.space());
            if frames.is_empty() {
                let offset = ring.offset_of(self.written);
                return Err(Error::damaged(ring.path(), offset, "the ring was overwritten"));
            }
            self.segment.file.write_all_at(frames, self.offset()).at(&self.segment.path)?;
            self.written = self.written.plus(frames.len());
        }
        Ok(())
    }

    pub(crate) fn sync(&mut self) -> Result<()> {
        if self.written == self.state.synced {
            return Ok(());
        }
        if let Err(error) = self.segment.sync() {
            // The kernel may have dropped the pages that failed, and would report success next
            // time. The ring still has them, so they are written again.
            self.written = self.state.synced;
            return Err(error);
        }
        self.state.synced = self.written;
        // Not synced itself: a head that lags is still true.
        self.write_head()
    }

    /// Syncs the head as well as the records.
    pub(crate) fn sync_with_head(&mut self) -> Result<()> {
        self.sync()?;
        self.write_head()?;
        self.head.sync()
    }

    fn roll(&mut self) -> Result<()> {
        self.sync()?;
        self.dir.check_in_place()?;
        let path = self.dir.segment_path(self.written);
        // A reader may have opened the one that an earlier try made.
        if path.exists() {
            self.dir.sync()?;
        } else {
            self.dir.install(&path, Header::of_segment(self.state.id, self.written))?;
        }
        self.segment = Output::open(path)?;
        self.state.segment = self.written;
        self.sync_with_head()
    }

    fn write_head(&self) -> Result<()> {
        self.state.write(&self.head.file, &self.head.path)
    }

    fn offset(&self) -> u64 {
        HEADER_BYTES + self.written.bytes_since(self.state.segment)
    }

    fn space(&self) -> u64 {
        self.segment_bytes.saturating_sub(self.written.bytes_since(self.state.segment))
    }
}

/// The leading frames that are whole and begin within `space`.
fn whole_frames(bytes: &[u8], space: u64) -> &[u8] {
    let mut end = 0;
    while (end as u64) < space
        && let Some(size) = frame::claimed_length(&bytes[end..]).map(frame::footprint)
        && size <= bytes.len() - end
    {
        end += size;
    }
    &bytes[..end]
}
