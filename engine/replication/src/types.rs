//! What the Raft log holds.

use std::fmt;

use bytes::Bytes;
use serde::{Deserialize, Serialize};

/// A node's number, from 1: its place in the list of nodes.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct NodeId(pub u8);

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A place in the owner's history, in the owner's units. Each batch leads from one to a later one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Offset(pub u64);

/// Names one tenure. It is random, so that no restart can repeat it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Claim(pub(crate) u64);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Command {
    /// Begins a tenure. Batches of earlier ones that follow it in the log are void.
    Claim(Claim),
    Batch {
        claim: Claim,
        start: Offset,
        end: Offset,
        bytes: Bytes,
    },
    Note(Bytes),
    /// Makes the leader find out that a follower has lost entries, which heartbeats do not.
    Nudge,
}

openraft::declare_raft_types!(
    pub(crate) Types:
        D = Command,
        R = (),
        NodeId = NodeId,
        Node = openraft::EmptyNode,
        SnapshotData = Bytes,
);

pub(crate) type Raft = openraft::Raft<Types>;
pub(crate) type Entry = openraft::Entry<Types>;
pub(crate) type LogId = openraft::LogId<NodeId>;
pub(crate) type Vote = openraft::Vote<NodeId>;
pub(crate) type Membership = openraft::StoredMembership<NodeId, openraft::EmptyNode>;
pub(crate) type SnapshotMeta = openraft::SnapshotMeta<NodeId, openraft::EmptyNode>;
pub(crate) type StorageResult<T> = Result<T, openraft::StorageError<NodeId>>;

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(value).expect("a vector takes any bytes")
}

pub(crate) fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> std::io::Result<T> {
    postcard::from_bytes(bytes).map_err(|_| {
        std::io::Error::other("a record cannot be read; was it written by a newer release?")
    })
}

pub(crate) fn unwritable(error: std::io::Error) -> openraft::StorageError<NodeId> {
    openraft::StorageIOError::write(&error).into()
}

pub(crate) fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().expect("the replication thread panicked")
}
