//! Why a venue cannot start or stop.

use insidequote_journal::Position;

/// Each message names the cause and, where there is one, the fix.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The journal cannot be opened, read or closed.
    #[error(transparent)]
    Journal(#[from] insidequote_journal::Error),
    /// The network cannot be set up.
    #[error(transparent)]
    Network(#[from] insidequote_transport::Error),
    /// A record passed its checksum but means nothing to this release.
    #[error("the journal record at {0} cannot be read; was it written by a newer release?")]
    Unreadable(Position),
    /// Running a recorded input again gave other results than were recorded.
    #[error(
        "this release decides the input at {0} of the journal differently from the one that wrote \
         it, and will not rewrite history; nothing was changed"
    )]
    Diverged(Position),
    /// The configuration does not fit the state directory or the machine.
    #[error("{0}")]
    Setup(String),
}
