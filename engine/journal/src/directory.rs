//! The journal's files in a state directory.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use crate::error::{At, Error, Result, if_present};
use crate::header::{HEADER_BYTES, Header};
use crate::host::{Host, System};
use crate::position::Position;

pub(crate) const OWNER_ONLY: u32 = 0o600;
const WRONG_LENGTH: &str = "the segment does not end where the next begins";

/// The files that are named after a position.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Segment,
    Snapshot,
    /// An empty file: the segments before it were deleted on purpose.
    Start,
}

#[derive(Clone)]
pub(crate) struct Directory {
    path: PathBuf,
    identity: String,
    pub(crate) host: Arc<dyn Host>,
}

impl Directory {
    pub(crate) fn new(path: &Path) -> Result<Self> {
        let Some(identity) = if_present(identity(path)).at(path)? else {
            return Err(Error::NoJournal { dir: path.to_owned() });
        };
        Ok(Self { path: std::path::absolute(path).at(path)?, identity, host: Arc::new(System) })
    }

    pub(crate) fn on(self, host: &Arc<dyn Host>) -> Self {
        Self { host: Arc::clone(host), ..self }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn head_path(&self) -> PathBuf {
        self.path.join("journal.head")
    }

    pub(crate) fn ring_path(&self) -> PathBuf {
        self.path.join("journal.ring")
    }

    pub(crate) fn file(&self, kind: Kind, position: Position) -> PathBuf {
        let extension = match kind {
            Kind::Segment => "journal",
            Kind::Snapshot => "snapshot",
            Kind::Start => "start",
        };
        self.path.join(format!("{:020}.{extension}", position.0))
    }

    pub(crate) fn segment_path(&self, start: Position) -> PathBuf {
        self.file(Kind::Segment, start)
    }

    /// The positions of the files of one kind, in order.
    pub(crate) fn list(&self, kind: Kind) -> Result<Vec<Position>> {
        let mut found = Vec::new();
        for entry in fs::read_dir(&self.path).at(&self.path)? {
            let path = entry.at(&self.path)?.path();
            let number = path.file_stem().and_then(|stem| stem.to_str()?.parse().ok());
            found.extend(number.map(Position).filter(|&it| self.file(kind, it) == path));
        }
        found.sort_unstable();
        Ok(found)
    }

    /// Where each segment starts, in order.
    pub(crate) fn segments(&self) -> Result<Vec<Position>> {
        self.list(Kind::Segment)
    }

    /// Where the first record that is kept lies.
    pub(crate) fn start(&self) -> Result<Position> {
        Ok(self.list(Kind::Start)?.pop().unwrap_or_default())
    }

    /// Why there is no segment at `position`.
    pub(crate) fn absence(&self, position: Position) -> Error {
        match self.start() {
            Ok(start) if position < start => Error::Retired { position, start },
            _ => Error::Missing { file: self.segment_path(position) },
        }
    }

    /// Fails unless the segments' names and lengths leave no hole.
    pub(crate) fn check_unbroken(&self) -> Result<()> {
        let mut expected = self.start()?;
        let (first, mut last) = (expected, None);
        for start in self.segments()?.into_iter().filter(|&start| start >= first) {
            if start != expected {
                return Err(match last {
                    Some((path, bytes)) if start < expected || !expected.0.is_multiple_of(8) => {
                        Error::Damaged { file: path, offset: bytes, problem: WRONG_LENGTH }
                    }
                    _ => self.absence(expected),
                });
            }
            let path = self.segment_path(start);
            let bytes = fs::metadata(&path).at(&path)?.len();
            expected = Position(start.0.saturating_add(bytes.saturating_sub(HEADER_BYTES)));
            last = Some((path, bytes));
        }
        Ok(())
    }

    /// The position just past the last byte in the segment files.
    pub(crate) fn archive_end(&self) -> Result<Position> {
        let Some(&last) = self.segments()?.last() else {
            return Ok(Position::START);
        };
        let path = self.segment_path(last);
        let bytes = fs::metadata(&path).at(&path)?.len().saturating_sub(HEADER_BYTES);
        Ok(Position(last.0.saturating_add(bytes)))
    }

    pub(crate) fn read_head(&self) -> Result<Header> {
        let path = self.head_path();
        // Looked at first, since a new journal gets its head before its first record.
        let holds_records = !path.exists() && self.archive_end()? > Position::START;
        let Some(file) = if_present(File::open(&path)).at(&path)? else {
            let linked = fs::symlink_metadata(self.ring_path()).is_ok() && !path.exists();
            return Err(if holds_records || linked {
                Error::Missing { file: path }
            } else {
                Error::NoJournal { dir: self.path.clone() }
            });
        };
        // The archiver rewrites the head in place, so one bad read may only be a race with it.
        Header::read(&file, &path).or_else(|_| {
            std::thread::sleep(Duration::from_millis(1));
            Header::read(&file, &path)
        })
    }

    /// Creates or replaces a file so that, whenever the machine stops, it is whole.
    pub(crate) fn install(&self, draft: &str, path: &Path, parts: &[&[u8]]) -> Result<()> {
        let draft = self.path.join(draft);
        let mut options = File::options();
        options.write(true).create(true).truncate(true).mode(OWNER_ONLY);
        let file = options.open(&draft).at(&draft)?;
        let written = parts.iter().try_fold(0, |offset, part| {
            self.host.write(&file, &draft, part, offset).map(|()| offset + part.len() as u64)
        });
        // A draft must not keep the last of a full disk.
        (written.and_then(|_| self.host.sync(&file, &draft)))
            .inspect_err(|_| drop(self.host.remove(&draft)))
            .at(&draft)?;
        self.host.rename(&draft, path).at(path)?;
        self.sync()
    }

    /// Deletes the files of one kind whose positions are `doomed`, oldest first.
    pub(crate) fn remove(&self, kind: Kind, doomed: impl Fn(Position) -> bool) -> Result<()> {
        let mut positions = self.list(kind)?;
        positions.retain(|&position| doomed(position));
        for path in positions.iter().map(|&position| self.file(kind, position)) {
            self.host.remove(&path).at(&path)?;
        }
        if positions.is_empty() { Ok(()) } else { self.sync() }
    }

    pub(crate) fn sync(&self) -> Result<()> {
        File::open(&self.path).and_then(|dir| self.host.sync(&dir, &self.path)).at(&self.path)
    }

    /// Text that follows the directory through a rename, and that no copy of it has.
    pub(crate) fn identity(&self) -> &str {
        &self.identity
    }

    /// Fails if the directory was moved while open: its path may lead to another venue's now.
    pub(crate) fn check_in_place(&self) -> Result<()> {
        let in_place = identity(&self.path).at(&self.path)? == self.identity;
        in_place.then_some(()).ok_or(nix::Error::ESTALE).at(&self.path)
    }
}

fn identity(path: &Path) -> std::io::Result<String> {
    let metadata = fs::metadata(path)?;
    // Inode numbers are reused, so the time of birth counts too where it is kept.
    let born = metadata.created().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
    let born_ns = born.unwrap_or_default().as_nanos();
    Ok(format!("{:x}.{:x}.{born_ns:x}", metadata.dev(), metadata.ino()))
}
