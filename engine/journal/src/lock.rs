//! Locks that the kernel drops when their process dies.

use std::fs::{File, TryLockError};
use std::path::Path;

use nix::fcntl::{FcntlArg, fcntl};
use nix::libc;

use crate::error::{At, Error, Result};

/// The right to write a state directory. It locks the directory itself, so it creates no file.
pub(crate) struct WriteLock(File);

impl WriteLock {
    pub(crate) fn take(dir: &Path) -> Result<Self> {
        let file = File::open(dir).at(dir)?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                return Err(Error::Locked { dir: dir.to_owned() });
            }
            Err(TryLockError::Error(error)) => return Err(error).at(dir),
        }
        mark_in_use(&file).at(dir)?;
        Ok(Self(file))
    }
}

impl Drop for WriteLock {
    fn drop(&mut self) {
        // Closing is not enough while a child between fork and exec shares the descriptor.
        let _ = fcntl(&self.0, FcntlArg::F_OFD_SETLK(&whole_file(libc::F_UNLCK)));
        let _ = self.0.unlock();
    }
}

/// Marks a file for as long as it stays open. Unlike `flock`, this mark can be tested without
/// taking it, so a curious reader never turns a starting writer away.
pub(crate) fn mark_in_use(file: &File) -> nix::Result<()> {
    fcntl(file, FcntlArg::F_OFD_SETLK(&whole_file(libc::F_RDLCK))).map(drop)
}

pub(crate) fn is_in_use(file: &File) -> nix::Result<bool> {
    let mut probe = whole_file(libc::F_WRLCK);
    fcntl(file, FcntlArg::F_OFD_GETLK(&mut probe))?;
    Ok(i32::from(probe.l_type) != libc::F_UNLCK)
}

fn whole_file(kind: i32) -> libc::flock {
    libc::flock { l_type: kind as _, l_whence: libc::SEEK_SET as _, l_start: 0, l_len: 0, l_pid: 0 }
}
