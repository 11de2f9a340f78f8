//! The journal's files in a state directory.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use crate::error::{At, Error, Result, if_present};
use crate::header::{HEADER_BYTES, Header};
use crate::position::Position;

pub(crate) const OWNER_ONLY: u32 = 0o600;

#[derive(Clone)]
pub(crate) struct Directory {
    path: PathBuf,
    identity: String,
}

impl Directory {
    pub(crate) fn new(path: &Path) -> Result<Self> {
        let Some(identity) = if_present(identity(path)).at(path)? else {
            return Err(Error::NoJournal { dir: path.to_owned() });
        };
        Ok(Self { path: std::path::absolute(path).at(path)?, identity })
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

    pub(crate) fn segment_path(&self, start: Position) -> PathBuf {
        self.path.join(format!("{:020}.journal", start.0))
    }

    /// Where each segment starts, in order.
    pub(crate) fn segments(&self) -> Result<Vec<Position>> {
        let mut starts = Vec::new();
        for entry in fs::read_dir(&self.path).at(&self.path)? {
            let path = entry.at(&self.path)?.path();
            let start = path.file_stem().and_then(|stem| stem.to_str()?.parse().ok());
            starts.extend(start.map(Position).filter(|&start| self.segment_path(start) == path));
        }
        starts.sort_unstable();
        Ok(starts)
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

    /// Creates or replaces a file so that, whenever the machine stops, it has a whole header.
    pub(crate) fn install(&self, path: &Path, header: Header) -> Result<()> {
        let draft = self.path.join("journal.draft");
        let mut options = File::options();
        options.write(true).create(true).truncate(true).mode(OWNER_ONLY);
        let file = options.open(&draft).at(&draft)?;
        header.write(&file, &draft)?;
        file.sync_all().at(&draft)?;
        fs::rename(&draft, path).at(path)?;
        self.sync()
    }

    pub(crate) fn sync(&self) -> Result<()> {
        File::open(&self.path).and_then(|dir| dir.sync_all()).at(&self.path)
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
