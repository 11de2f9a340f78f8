//! The operator's socket: `control/socket` in the state directory.

use std::fs::{self, DirBuilder, File, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::api::{Reply, Request};

const FOLDER: &str = "control";
const SOCKET: &str = "socket";
/// The longest path that fits in a socket's address.
const MAX_ADDRESS_BYTES: usize = 107;

/// Calls `act` with a name for the socket that fits in an address.
fn at<T>(folder: &Path, act: impl FnOnce(PathBuf) -> io::Result<T>) -> io::Result<T> {
    let path = folder.join(SOCKET);
    if path.as_os_str().len() <= MAX_ADDRESS_BYTES {
        return act(path);
    }
    let folder = File::open(folder)?;
    act(format!("/proc/self/fd/{}/{SOCKET}", folder.as_raw_fd()).into())
}

/// Removes the socket when dropped.
pub(crate) struct SocketFile {
    folder: PathBuf,
}

impl SocketFile {
    /// The caller holds the state directory's lock, so a socket that is there is a dead venue's.
    pub(crate) fn bind(state_dir: &Path) -> io::Result<(Self, UnixListener)> {
        let file = Self { folder: state_dir.join(FOLDER) };
        // The folder keeps others out from the first instant, whatever the umask.
        DirBuilder::new().recursive(true).mode(0o700).create(&file.folder)?;
        fs::set_permissions(&file.folder, Permissions::from_mode(0o700))?;
        fs::remove_file(file.folder.join(SOCKET)).ok();
        let listener = at(&file.folder, UnixListener::bind)?;
        fs::set_permissions(file.folder.join(SOCKET), Permissions::from_mode(0o600))?;
        Ok((file, listener))
    }
}

impl Drop for SocketFile {
    fn drop(&mut self) {
        fs::remove_file(self.folder.join(SOCKET)).ok();
        fs::remove_dir(&self.folder).ok();
    }
}

/// Why a venue gave no reply.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Unreachable {
    /// Nothing listens.
    #[error("no venue is running there, or it is still recovering")]
    NotRunning,
    /// The caller does not own the state directory.
    #[error("only the user who runs the venue may operate it: use `sudo`")]
    NotOwner,
    /// The request may or may not have been carried out.
    #[error("the venue did not answer ({0}); ask for its status before you try again")]
    NoAnswer(io::Error),
}

/// Puts a request to the venue that runs on `state_dir`, and waits up to `patience` for its reply.
pub fn ask(state_dir: &Path, request: &Request, patience: Duration) -> Result<Reply, Unreachable> {
    let connected = at(&state_dir.join(FOLDER), UnixStream::connect);
    let mut stream = connected.map_err(|error| match error.kind() {
        ErrorKind::NotFound | ErrorKind::ConnectionRefused => Unreachable::NotRunning,
        ErrorKind::PermissionDenied => Unreachable::NotOwner,
        _ => Unreachable::NoAnswer(error),
    })?;
    let mut converse = || {
        stream.set_read_timeout(Some(patience))?;
        stream.write_all((serde_json::to_string(request)? + "\n").as_bytes())?;
        let mut reply = Vec::new();
        match stream.read_to_end(&mut reply) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Err(ErrorKind::TimedOut.into()),
            Err(error) => Err(error),
            Ok(0) => Err(io::Error::other("it hung up")),
            Ok(_) => Ok(serde_json::from_slice(&reply)?),
        }
    };
    converse().map_err(Unreachable::NoAnswer)
}
