//! What can go wrong. Paths print quoted, so control bytes in them stay text.

use std::io;
use std::path::{Path, PathBuf};

use crate::position::Position;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a journal could not be opened, read or closed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    #[error("there is no journal in {dir:?}")]
    NoJournal { dir: PathBuf },
    #[error("another venue is using the state directory {dir:?}")]
    Locked { dir: PathBuf },
    #[error("{file:?} is damaged at offset {offset}: {problem}")]
    Damaged { file: PathBuf, offset: u64, problem: &'static str },
    #[error("{file:?} is missing from the journal")]
    Missing { file: PathBuf },
    #[error("{file:?} is in journal format {version}, which needs a newer insidequote")]
    NewerVersion { file: PathBuf, version: u32 },
    #[error("no intact record starts at journal position {position}")]
    NoRecord { position: Position },
    #[error("position {position} is past its retention: the journal now starts at {start}")]
    Retired { position: Position, start: Position },
    #[error("the journal's ring must be a power of two of at least 256 KiB, not {bytes} bytes")]
    RingSize { bytes: u64 },
    #[error("{path:?}: {cause}")]
    Io { path: PathBuf, cause: io::Error },
}

impl Error {
    pub(crate) fn damaged(file: &Path, offset: u64, problem: &'static str) -> Self {
        Self::Damaged { file: file.to_owned(), offset, problem }
    }
}

/// Why a record was refused. Nothing of it was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AppendError {
    /// The ring is full of records that are not on disk yet.
    #[error("the journal has no room until the archiver catches up")]
    Full,
    /// The record is empty or too long.
    #[error("a journal record must hold 1 to 65,536 bytes")]
    Length,
}

/// Names the file in a system error.
pub(crate) trait At<T> {
    fn at(self, path: &Path) -> Result<T>;
}

impl<T, E: Into<io::Error>> At<T> for std::result::Result<T, E> {
    fn at(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Io { path: path.to_owned(), cause: cause.into() })
    }
}

/// Turns "no such file" into `None`.
pub(crate) fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}
