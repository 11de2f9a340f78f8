//! Writes the segment files and the head. Any step that fails can simply be tried again.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::directory::Directory;
use crate::error::{At, Error, Result};
use crate::frame::{self, MAX_FRAME_BYTES};
use crate::header::{HEADER_BYTES, Header, JournalId};
use crate::host::Host;
use crate::position::Position;
use crate::ring_file::RingFile;

const BATCH_BYTES: usize = 4 * MAX_FRAME_BYTES;

struct Output {
    file: File,
    path: PathBuf,
    host: Arc<dyn Host>,
}

impl Output {
    fn open(dir: &Directory, path: PathBuf) -> Result<Self> {
        let file = File::options().write(true).open(&path).at(&path)?;
        Ok(Self { file, path, host: Arc::clone(&dir.host) })
    }

    fn write(&self, bytes: &[u8], offset: u64) -> Result<()> {
        self.host.write(&self.file, &self.path, bytes, offset).at(&self.path)
    }

    fn sync(&self) -> Result<()> {
        self.host.sync(&self.file, &self.path).at(&self.path)
    }
}

pub(crate) fn install(dir: &Directory, path: &Path, header: Header) -> Result<()> {
    dir.install("journal.draft", path, &[&header.to_bytes()])
}

pub(crate) struct Segments {
    dir: Directory,
    head: Output,
    segment: Output,
    state: Header,
    written: Position,
    segment_bytes: u64,
    /// The offset in the segment up to which the disk has promised space.
    reserved: u64,
    /// Whether the disk has refused to promise more. A new segment would then have none.
    is_short: bool,
    batch: Box<[u8]>,
}

impl Segments {
    /// Makes the files of an empty journal. The head comes last: with it the journal exists.
    pub(crate) fn create(dir: &Directory, id: JournalId) -> Result<()> {
        let header = Header::of_segment(id, Position::START);
        install(dir, &dir.segment_path(Position::START), header)?;
        install(dir, &dir.head_path(), header)?;
        // The state directory may be new too. Its parent need not be readable.
        let parent = dir.path().join("..");
        File::open(&parent).map_or(Ok(()), |file| dir.host.sync(&file, &parent)).at(&parent)
    }

    /// Continues the segment that `state` names from `state.synced`, cutting whatever follows.
    pub(crate) fn resume(dir: Directory, state: Header, segment_bytes: u64) -> Result<Self> {
        let segments = Self {
            head: Output::open(&dir, dir.head_path())?,
            segment: Output::open(&dir, dir.segment_path(state.segment))?,
            dir,
            state,
            written: state.synced,
            segment_bytes: segment_bytes.max(1),
            reserved: 0,
            is_short: false,
            batch: vec![0; BATCH_BYTES].into(),
        };
        segments.trim()?;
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
            self.segment.write(frames, self.offset())?;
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

    /// Keeps `bytes` of the disk set aside past what is written.
    pub(crate) fn top_up(&mut self, bytes: u64) -> Result<()> {
        let (offset, wanted) = (self.offset(), bytes + bytes / 4);
        if bytes > 0 && self.reserved < offset + bytes {
            let Output { file, path, host } = &self.segment;
            let result = host.reserve(file, path, offset, wanted).at(path);
            // A next segment that is half made must be finished, or the two would overlap.
            self.is_short = result.is_err() && !self.dir.segment_path(self.written).exists();
            result?;
            self.reserved = offset + wanted;
        }
        Ok(())
    }

    /// Syncs, and gives back the space that was set aside.
    pub(crate) fn close(&mut self) -> Result<()> {
        self.sync_with_head()?;
        self.trim()
    }

    fn trim(&self) -> Result<()> {
        self.segment.file.set_len(self.offset()).at(&self.segment.path)
    }

    fn roll(&mut self) -> Result<()> {
        self.sync()?;
        self.trim()?;
        self.reserved = 0;
        self.dir.check_in_place()?;
        let path = self.dir.segment_path(self.written);
        // A reader may have opened the one that an earlier try made.
        if path.exists() {
            self.dir.sync()?;
        } else {
            install(&self.dir, &path, Header::of_segment(self.state.id, self.written))?;
        }
        self.segment = Output::open(&self.dir, path)?;
        self.state.segment = self.written;
        self.sync_with_head()
    }

    fn write_head(&self) -> Result<()> {
        self.head.write(&self.state.to_bytes(), 0)
    }

    fn offset(&self) -> u64 {
        HEADER_BYTES + self.written.bytes_since(self.state.segment)
    }

    fn space(&self) -> u64 {
        let used = self.written.bytes_since(self.state.segment);
        if self.is_short { u64::MAX } else { self.segment_bytes.saturating_sub(used) }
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
