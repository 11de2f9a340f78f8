//! Why a venue cannot start or stop.

use std::path::PathBuf;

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
         it, and will not rewrite history; nothing was changed. Start the release that wrote it, \
         stop that with SIGTERM, which leaves a snapshot, and then start this one"
    )]
    Diverged(Position),
    /// The journal has lost records that were synced. No crash does that.
    #[error(
        "{file:?}: the journal ends at {end}, and {lost} bytes that had been synced are gone; \
         nothing was changed. Restore the file, or go on without them, though members may have \
         been told of them: set `accept_loss_after = {end}` under `[journal]`"
    )]
    #[expect(missing_docs, reason = "the message explains the fields")]
    Shortened { file: PathBuf, end: Position, lost: u64 },
    /// A snapshot passed its checksum but means nothing to this release.
    #[error("the snapshot cannot be read: {0}")]
    Snapshot(String),
    /// The venue stopped with records that are not on disk.
    #[error(
        "the venue has stopped, but its journal could not be synced: {0}. The rest is still in \
         the ring: mend the disk and start the venue again before the machine restarts"
    )]
    Unsynced(insidequote_journal::Error),
    /// The venue stopped without leaving a snapshot.
    #[error(
        "the venue has stopped and its journal is safe, but it left no snapshot: {0}. Start and \
         stop this release again before an upgrade"
    )]
    NoLastSnapshot(Box<Error>),
    /// A cluster's node cannot start or go on.
    #[error(transparent)]
    Replication(#[from] insidequote_replication::Error),
    /// A follower's results are not the leader's.
    #[error(
        "this node has diverged, and stops: it decides the input at {0} of the journal differently \
         from the leader. If their releases differ, run the leader's. Otherwise keep its state \
         directory as evidence, and give it an empty one"
    )]
    Differs(Position),
    /// The system would not start a thread.
    #[error("cannot start a thread: {0}")]
    Thread(std::io::Error),
    /// The configuration does not fit the state directory or the machine.
    #[error("{0}")]
    Setup(String),
}

impl Error {
    pub(crate) fn snapshot(problem: impl ToString) -> Self {
        Self::Snapshot(problem.to_string())
    }
}
