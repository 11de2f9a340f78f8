//! What `undo` restores: a JSON line for each setting, written before the setting is changed.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::PathBuf;

use crate::Error;
use crate::change::Change;
use crate::machine::Machine;

/// Under `/run`, so that a reboot clears the record along with the settings.
pub(crate) const PATH: &str = "/run/insidequote-hw.undo";

/// Holds the file's lock, so that one `apply` or `undo` runs at a time.
pub(crate) struct Record {
    path: PathBuf,
    file: File,
    originals: Vec<Change>,
}

impl Record {
    pub(crate) fn open(machine: &Machine) -> Result<Self, Error> {
        let path = machine.path(PATH);
        Self::lock_and_read(machine).map_err(|error| {
            let denied = error.kind() == io::ErrorKind::PermissionDenied;
            let fix = if denied { "; run as root" } else { "" };
            Error::new(format!("cannot use {}: {error}{fix}", path.display()))
        })
    }

    fn lock_and_read(machine: &Machine) -> io::Result<Self> {
        fs::create_dir_all(machine.path("/run"))?;
        let path = machine.path(PATH);
        let mut file =
            OpenOptions::new().read(true).append(true).create(true).mode(0o600).open(&path)?;
        if file.try_lock().is_err() || file.metadata()?.nlink() == 0 {
            return Err(io::Error::other("another `hw apply` or `hw undo` is running"));
        }
        let mut text = String::new();
        file.read_to_string(&mut text)?;
        // A torn last line belongs to a change that was never made.
        text.truncate(text.rfind('\n').map_or(0, |end| end + 1));
        let originals = serde_json::Deserializer::from_str(&text).into_iter();
        let originals = originals.collect::<Result<_, _>>()?;
        file.set_len(text.len() as u64)?;
        Ok(Self { path, file, originals })
    }

    /// Keeps only the first state of each target: the one from before any `apply`.
    pub(crate) fn save(&mut self, original: Change) -> io::Result<()> {
        if self.originals.iter().all(|saved| saved.target() != original.target()) {
            self.file.write_all((serde_json::to_string(&original)? + "\n").as_bytes())?;
            self.originals.push(original);
        }
        Ok(())
    }

    pub(crate) fn originals(&self) -> &[Change] {
        &self.originals
    }

    pub(crate) fn remove(self) -> Result<(), Error> {
        fs::remove_file(&self.path)
            .map_err(|error| Error::new(format!("cannot remove {}: {error}", self.path.display())))
    }
}

impl Drop for Record {
    /// Closing is not enough while a child that another thread is starting shares the descriptor.
    fn drop(&mut self) {
        self.file.unlock().ok();
    }
}
