//! What the journal asks of the machine, so that a simulator can stand in for it.

use std::fmt::Debug;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::{Mutex, Weak};
use std::time::Duration;

use nix::fcntl::{FallocateFlags, fallocate};

/// Background work, in bounded steps.
pub trait Chore: Send {
    /// Called once on its own thread, if it gets one.
    fn settle_in(&self) {}

    /// Does what is due. `now` is monotonic time since the chore began.
    fn step(&mut self, now: Duration);

    /// How long to sleep before the next step.
    fn rest(&self) -> Duration;
}

/// The disk, threads and randomness. Each default is the real thing.
pub trait Host: Debug + Send + Sync {
    /// Writes all of `bytes`.
    fn write(&self, file: &File, _path: &Path, bytes: &[u8], offset: u64) -> io::Result<()> {
        file.write_all_at(bytes, offset)
    }

    /// Makes a file's contents, or a directory's names, survive a power cut.
    fn sync(&self, file: &File, _path: &Path) -> io::Result<()> {
        file.sync_data()
    }

    /// Sets disk space aside for later writes, leaving the file's length as it is.
    fn reserve(&self, file: &File, _path: &Path, offset: u64, bytes: u64) -> io::Result<()> {
        match fallocate(file, FallocateFlags::FALLOC_FL_KEEP_SIZE, offset as i64, bytes as i64) {
            Err(nix::Error::EOPNOTSUPP) => Ok(()),
            result => Ok(result?),
        }
    }

    /// Renames a file.
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    /// Deletes a file.
    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    /// A random number.
    fn random(&self) -> io::Result<u64> {
        Ok(getrandom::u64()?)
    }

    /// Whether the host will step this chore itself. If not, it gets a thread.
    fn adopt(&self, _name: &'static str, _chore: Weak<Mutex<dyn Chore>>) -> bool {
        false
    }
}

/// This machine.
#[derive(Debug)]
pub(crate) struct System;

impl Host for System {}
