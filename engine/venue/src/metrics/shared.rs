//! The figures' file. It is in memory, so that a store never faults, and outlives a crash.
//!
//! `counters.json` in the state directory says where it is and what its rows are called.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use serde::{Deserialize, Serialize};

use super::cells::Cells;
use super::figures::{Figures, Labels};
use crate::counters::Counters;

const INDEX: &str = "counters.json";
const EXTENSION: &str = "counters";
const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize, Deserialize)]
struct Index {
    release: String,
    file: PathBuf,
    #[serde(flatten)]
    labels: Labels,
}

impl Index {
    fn read(state_dir: &Path) -> io::Result<Self> {
        Ok(serde_json::from_slice(&fs::read(state_dir.join(INDEX))?)?)
    }
}

/// Removes the files when dropped.
pub(crate) struct SharedFile {
    state_dir: PathBuf,
}

impl SharedFile {
    /// Replaces what a crash left. The caller holds the state directory's lock.
    pub(crate) fn create(
        state_dir: &Path,
        memory_dir: &Path,
        labels: &Labels,
    ) -> io::Result<(Self, Counters)> {
        remove(state_dir);
        let owner = Self { state_dir: state_dir.into() };
        let name = format!("insidequote-{:016x}.{EXTENSION}", getrandom::u64().unwrap_or(0));
        let path = std::path::absolute(memory_dir.join(name))?;
        let index = Index { release: RELEASE.into(), file: path, labels: labels.clone() };
        fs::write(state_dir.join(INDEX), serde_json::to_vec(&index)?)?;
        let mut file =
            File::options().read(true).write(true).create_new(true).mode(0o600).open(index.file)?;
        // Written rather than sized, so that a full file system is an error now and no signal later.
        file.write_all(&vec![0; labels.cell_count() * size_of::<u64>()])?;
        let cells = Cells::shared(&file, labels.cell_count())?;
        cells.iter().for_each(|cell| cell.store(0, Ordering::Relaxed));
        Ok((owner, Counters { cells, feeds: labels.feeds.len() }))
    }
}

impl Drop for SharedFile {
    fn drop(&mut self) {
        remove(&self.state_dir);
    }
}

fn remove(state_dir: &Path) {
    if let Ok(Index { file, .. }) = Index::read(state_dir)
        && file.extension().is_some_and(|extension| extension == EXTENSION)
    {
        fs::remove_file(file).ok();
    }
    fs::remove_file(state_dir.join(INDEX)).ok();
}

impl Counters {
    /// With every row, for a host that has nowhere to share them.
    pub(crate) fn private(labels: &Labels) -> Self {
        Self { cells: Cells::private(labels.cell_count()), feeds: labels.feeds.len() }
    }
}

impl Figures {
    /// Reads the shared memory of a venue that is running, stuck or has crashed.
    pub fn of(state_dir: &Path) -> io::Result<Self> {
        let Index { release, file, labels } = Index::read(state_dir)?;
        let (file, count) =
            (File::options().read(true).write(true).open(file)?, labels.cell_count());
        if release != RELEASE || file.metadata()?.len() != (count * size_of::<u64>()) as u64 {
            return Err(io::Error::other("they were written by another release"));
        }
        let counters = Counters { cells: Cells::shared(&file, count)?, feeds: labels.feeds.len() };
        Ok(Self::read(&counters, &labels))
    }
}
