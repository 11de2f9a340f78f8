//! Checking a whole journal.

use std::path::Path;

use crate::archive::TornTail;
use crate::directory::Directory;
use crate::error::Result;
use crate::header::{FORMAT_VERSION, JournalId};
use crate::position::Position;
use crate::reader::Reader;
use crate::snapshots::Snapshots;

/// What a sound journal holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The storage format.
    pub version: u32,
    /// The journal's id.
    pub id: JournalId,
    /// Segment files.
    pub segments: usize,
    /// Snapshot files.
    pub snapshots: usize,
    /// Where the first record that is kept lies.
    pub start: Position,
    /// Records, in archive and ring.
    pub records: u64,
    /// The offset of the journal's end: the size, with framing, of every record that it ever had.
    pub bytes: u64,
    /// What the next open will cut. `None` under a live writer, whose tail is merely unfinished.
    pub torn_tail: Option<TornTail>,
    /// Whether a writer had the journal open.
    pub writer_alive: bool,
}

/// Checks every record and snapshot that exists now, and changes nothing.
pub fn verify(dir: &Path) -> Result<Summary> {
    let mut reader = Reader::open(dir)?;
    let writer_alive = reader.writer_alive()?;
    // A busy writer could be chased for ever.
    let ring = reader.ring.as_ref().ok().filter(|_| writer_alive);
    let stop = ring.map(|ring| ring.ring().published());
    let (start, mut records) = (reader.position(), 0);
    while stop.is_none_or(|stop| reader.position() < stop) && reader.next_record()?.is_some() {
        records += 1;
    }
    let snapshots = Snapshots::open(dir)?;
    let positions = snapshots.list()?;
    positions.iter().try_for_each(|&position| snapshots.read(position).map(drop))?;
    Ok(Summary {
        snapshots: positions.len(),
        start,
        version: FORMAT_VERSION,
        id: reader.id(),
        segments: Directory::new(dir)?.segments()?.len(),
        records,
        bytes: reader.position().offset(),
        torn_tail: reader.torn_tail().filter(|_| !writer_alive),
        writer_alive,
    })
}
