//! One unbroken spell as the leader.

use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};

use tokio::runtime::Handle;

use crate::types::{Claim, Command, Offset, Raft, lock};

/// The most that a batch or a note may hold.
pub const MAX_BATCH_BYTES: usize = 1 << 20;

/// The right to propose batches. They are not delivered back while it lasts: the owner has them
/// already, and watches [`committed`](Self::committed) instead.
#[derive(Clone)]
pub struct Tenure(Arc<Inner>);

struct Inner {
    claim: Claim,
    raft: Raft,
    runtime: Handle,
    committed: AtomicU64,
    is_wanted_back: AtomicBool,
    is_over: AtomicBool,
    /// Held while a commit is counted, so that none is counted after the end.
    ending: Mutex<()>,
}

impl Tenure {
    pub(crate) fn new(claim: Claim, raft: Raft) -> Self {
        Self(Arc::new(Inner {
            claim,
            raft,
            runtime: Handle::current(),
            committed: AtomicU64::new(0),
            is_wanted_back: AtomicBool::new(false),
            is_over: AtomicBool::new(false),
            ending: Mutex::new(()),
        }))
    }

    /// The end of what a majority holds. It begins at the end of the last batch delivered.
    #[inline]
    pub fn committed(&self) -> Offset {
        Offset(self.0.committed.load(Acquire))
    }

    /// Whether the owner should stop taking work, wait for its commits, and call
    /// [`end`](Self::end). It is so once the tenure is over, too.
    #[inline]
    pub fn is_wanted_back(&self) -> bool {
        self.0.is_wanted_back.load(Acquire)
    }

    /// Whether nothing more will be counted as committed.
    #[inline]
    pub fn is_over(&self) -> bool {
        self.0.is_over.load(Acquire)
    }

    /// Ends it, and returns the last value of [`committed`](Self::committed). The owner must
    /// discard what it did past that. Any of it that does get committed is delivered as usual.
    pub fn end(&self) -> Offset {
        let _ending = lock(&self.0.ending);
        self.0.is_over.store(true, Release);
        self.ask_back();
        self.committed()
    }

    /// Proposes the batch that leads from `start`, which is the end of the last, to `end`.
    ///
    /// # Panics
    /// If it is longer than [`MAX_BATCH_BYTES`].
    pub fn propose(&self, start: Offset, end: Offset, bytes: Vec<u8>) {
        assert!(bytes.len() <= MAX_BATCH_BYTES);
        self.write(Command::Batch { claim: self.0.claim, start, end, bytes: bytes.into() });
    }

    /// Sends the followers a note, which takes up no offsets.
    ///
    /// # Panics
    /// If it is longer than [`MAX_BATCH_BYTES`].
    pub fn note(&self, bytes: Vec<u8>) {
        assert!(bytes.len() <= MAX_BATCH_BYTES);
        self.write(Command::Note(bytes.into()));
    }

    fn write(&self, command: Command) {
        // This only queues it. A node that refuses it no longer leads, which ends the tenure.
        if !self.is_over() && self.0.runtime.block_on(self.0.raft.client_write_ff(command)).is_err()
        {
            self.end();
        }
    }

    pub(crate) fn claim(&self) -> Claim {
        self.0.claim
    }

    pub(crate) fn ask_back(&self) {
        self.0.is_wanted_back.store(true, Release);
    }

    /// Returns whether it was in time to be counted.
    pub(crate) fn commit(&self, end: Offset) -> bool {
        let _ending = lock(&self.0.ending);
        let is_live = !self.is_over();
        if is_live {
            self.0.committed.store(end.0, Release);
        }
        is_live
    }
}
