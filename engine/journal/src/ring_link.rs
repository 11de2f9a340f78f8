//! How a state directory names its ring, and how it knows that the ring is its own.

use std::fs;
use std::io;
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::{Path, PathBuf};

use nix::sys::statfs::{TMPFS_MAGIC, statfs};

use crate::directory::Directory;
use crate::error::{At, Result, if_present};
use crate::header::JournalId;

/// What `journal.ring` is. It differs from each run to the next.
#[derive(PartialEq, Eq)]
pub(crate) enum Entry {
    Link { target: PathBuf, user: u32 },
    File { inode: u64 },
}

impl Entry {
    pub(crate) fn read(dir: &Directory) -> Result<Option<Self>> {
        let path = dir.ring_path();
        let entry = fs::symlink_metadata(&path).and_then(|metadata| {
            Ok(if metadata.is_symlink() {
                Self::Link { target: fs::read_link(&path)?, user: metadata.uid() }
            } else {
                Self::File { inode: metadata.ino() }
            })
        });
        match entry {
            // The link gave way to a plain file between the two calls.
            Err(error) if error.kind() == io::ErrorKind::InvalidInput => Self::read(dir),
            entry => if_present(entry).at(&path),
        }
    }
}

/// Links the directory to a fresh name on tmpfs, and returns that name.
///
/// The link comes before the file, so a kill never leaves a ring that nothing names.
pub(crate) fn create(dir: &Directory, id: JournalId, ring_dir: &Path) -> Result<PathBuf> {
    if statfs(ring_dir).at(ring_dir)?.filesystem_type() != TMPFS_MAGIC {
        return Err(io::Error::other("not on tmpfs")).at(ring_dir);
    }
    let run = getrandom::u64().at(ring_dir)?;
    let name = format!("{}{run:016x}", name_prefix(dir, id));
    let target = fs::canonicalize(ring_dir).at(ring_dir)?.join(name);
    symlink(&target, dir.ring_path()).at(&dir.ring_path())?;
    Ok(target)
}

/// How the names of this directory's rings begin. The name shows the owner even of a ring whose
/// maker died before writing to it.
fn name_prefix(dir: &Directory, id: JournalId) -> String {
    format!("insidequote-{id}-{}-", dir.identity())
}

pub(crate) fn is_own(target: &Path, dir: &Directory, id: JournalId) -> bool {
    let name = target.file_name().unwrap_or_default();
    name.as_encoded_bytes().starts_with(name_prefix(dir, id).as_bytes())
}

/// Whether a file can be a ring that a link made by `user` leads to. After a reboot, anybody can
/// make a file of the old name.
pub(crate) fn is_genuine(ring: &fs::Metadata, user: Option<u32>) -> bool {
    let our_user = nix::unistd::geteuid().as_raw();
    ring.is_file() && user.is_none_or(|user| [user, our_user].contains(&ring.uid()))
}

/// Removes the directory's link, and the ring too if it is the directory's own.
pub(crate) fn remove(dir: &Directory, id: JournalId) -> Result<()> {
    if let Some(Entry::Link { target, user }) = Entry::read(dir)?
        && is_own(&target, dir, id)
        && fs::metadata(&target).is_ok_and(|ring| is_genuine(&ring, Some(user)))
    {
        fs::remove_file(&target).at(&target)?;
    }
    let path = dir.ring_path();
    if_present(fs::remove_file(&path)).at(&path).map(drop)
}
