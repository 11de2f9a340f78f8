//! Taking records back, for a journal that is one of several copies and has run ahead or behind.

use std::fs;
use std::path::Path;

use crate::directory::{Directory, Kind};
use crate::error::{At, Error, Result};
use crate::header::{Header, JournalId};
use crate::lock::WriteLock;
use crate::options::Options;
use crate::position::Position;
use crate::recovery::Recovery;
use crate::segments::{Segments, install};
use crate::snapshots::Snapshots;

/// Deletes every record from `end` on, and the snapshots of them. Returns how many bytes that was.
/// If it or [`begin_at`] is interrupted, calling this finishes the work.
pub fn cut_at(dir: &Path, end: Position, options: &Options) -> Result<u64> {
    let directory = Directory::new(dir)?;
    if !directory.head_path().exists() {
        let _lock = WriteLock::take(dir)?;
        return set_aside(&directory).map(|()| 0);
    }
    let mut recovery = Recovery::begin(dir)?;
    if !recovery.skip_to(end)? && recovery.position() > end {
        return Err(Error::NoRecord { position: end });
    }
    if recovery.next_record()?.is_none() {
        return Ok(0);
    }
    // Closing leaves everything in the segments, and no ring to bring it back from.
    let writer = recovery.into_writer(options)?;
    let (id, bytes) = (writer.id(), writer.published().bytes_since(end));
    writer.close()?;

    let _lock = WriteLock::take(dir)?;
    directory.remove(Kind::Snapshot, |position| position > end)?;
    let mut segments = directory.segments()?;
    let later = segments.split_off(segments.partition_point(|&start| start <= end));
    let segment = segments.pop().ok_or_else(|| directory.absence(end))?;
    // The head first and then from the back, so that the journal is whole after every step.
    let state = Header { id, segment, synced: end };
    install(&directory, &directory.head_path(), state)?;
    for &start in later.iter().rev() {
        directory.remove(Kind::Segment, |position| position == start)?;
    }
    Segments::resume(directory, state, options.segment_bytes).map(|_| bytes)
}

/// Begins a new journal at `start`, with a snapshot of what came before. A closed journal that is
/// there moves to a folder `superseded.N`.
pub fn begin_at(dir: &Path, start: Position, snapshot: &[u8]) -> Result<()> {
    let (directory, _lock) = (Directory::new(dir)?, WriteLock::take(dir)?);
    set_aside(&directory)?;
    let id = JournalId::random().at(dir)?;
    Snapshots::of(directory.clone(), id).write(start, snapshot)?;
    directory.install("snapshot.draft", &directory.file(Kind::Start, start), &[])?;
    let header = Header::of_segment(id, start);
    install(&directory, &directory.segment_path(start), header)?;
    install(&directory, &directory.head_path(), header)
}

/// The head goes first: without it, what is left is no journal.
fn set_aside(dir: &Directory) -> Result<()> {
    let mut files = Vec::from_iter(Some(dir.head_path()).filter(|head| head.exists()));
    for kind in [Kind::Segment, Kind::Snapshot, Kind::Start] {
        files.extend(dir.list(kind)?.into_iter().map(|position| dir.file(kind, position)));
    }
    let mut folders = (1_u32..).map(|number| dir.path().join(format!("superseded.{number}")));
    let folder = folders.find(|folder| !folder.exists()).expect("the numbers do not run out");
    for file in files {
        fs::create_dir_all(&folder).at(&folder)?;
        fs::rename(&file, folder.join(file.file_name().unwrap_or_default())).at(&file)?;
        dir.sync()?;
    }
    Ok(())
}
