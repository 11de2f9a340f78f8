//! How much of this node's journal is known to be committed.
//!
//! A leader's journal runs ahead of the commit, so each start cuts the journal back to this. It may
//! lag, since the Raft log brings the rest back.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use insidequote_journal::{Position, Reader};

use crate::config::cluster_dir;
use crate::error::Error;

pub(super) struct Settled {
    file: File,
    path: PathBuf,
}

impl Settled {
    pub(super) fn open(state_dir: &Path) -> Result<Self, Error> {
        let path = cluster_dir(state_dir).join("committed");
        if !path.exists() && Reader::open(state_dir).is_ok() {
            return Err(Error::Setup(format!(
                "{state_dir:?} has a journal that no cluster wrote; nothing was changed. Give this \
                 node an empty state directory"
            )));
        }
        let open = || -> io::Result<File> {
            fs::create_dir_all(cluster_dir(state_dir))?;
            File::options().read(true).write(true).create(true).truncate(false).open(&path)
        };
        Ok(Self { file: open().map_err(|cause| failure(&path, cause))?, path })
    }

    /// The offset is stored with its complement. Without that, nothing is known.
    pub(super) fn get(&self) -> Position {
        let mut bytes = [0; 16];
        let stored = self.file.read_exact_at(&mut bytes, 0).map(|()| u128::from_le_bytes(bytes));
        let sound = stored.ok().filter(|&stored| stored as u64 == !(stored >> 64) as u64);
        Position::from_offset(sound.unwrap_or(0) as u64)
    }

    pub(super) fn set(&self, position: Position) -> Result<(), Error> {
        let stored = u128::from(!position.offset()) << 64 | u128::from(position.offset());
        self.file.write_all_at(&stored.to_le_bytes(), 0).map_err(|cause| failure(&self.path, cause))
    }

    pub(super) fn sync(&self) -> Result<(), Error> {
        self.file.sync_data().map_err(|cause| failure(&self.path, cause))
    }
}

fn failure(path: &Path, cause: io::Error) -> Error {
    Error::Setup(format!("{path:?}: {cause}"))
}
