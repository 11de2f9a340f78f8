//! A node's settings, and why it may fail.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;
use std::{fmt, io};

use serde::Deserialize;

use crate::types::NodeId;

/// How many nodes a cluster has. Any two are a majority.
pub const NODES: usize = 3;
const MIN_SECRET_BYTES: usize = 32;

/// Where a node has put a batch when it says that it holds it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Holds {
    /// In the kernel's cache of the log file, which outlives the process but not the machine.
    #[default]
    Memory,
    /// Synced to disk.
    Disk,
}

/// What the nodes of one cluster prove that they know. It is never shown or sent.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct Secret(pub(crate) String);

impl TryFrom<String> for Secret {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let is_long = text.len() >= MIN_SECRET_BYTES;
        is_long.then_some(Self(text)).ok_or("a secret needs at least 32 characters")
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret(..)")
    }
}

/// How a [`Node`](crate::Node) runs.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Which of `nodes` this is.
    pub id: NodeId,
    /// Where each node listens for the others.
    pub nodes: [SocketAddr; NODES],
    /// The same on every node.
    pub secret: Secret,
    /// The folder for the ballot, the log and the snapshot. It is made if need be.
    pub dir: PathBuf,
    /// What a commit waits for.
    pub holds: Holds,
    /// How long a leader may be silent before another node stands.
    pub election_timeout: Duration,
    /// How many batches stay in the log behind a snapshot, for a node that is a little behind.
    pub keep_batches: u64,
}

impl Settings {
    pub(crate) fn ids() -> impl Iterator<Item = NodeId> {
        (1..=NODES as u8).map(NodeId)
    }

    pub(crate) fn others(&self) -> impl Iterator<Item = NodeId> {
        Self::ids().filter(|&id| id != self.id)
    }

    pub(crate) fn address(&self, id: NodeId) -> SocketAddr {
        self.nodes[usize::from(id.0) - 1]
    }
}

/// Why a node cannot start, go on, or do as it was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    /// Its files cannot be read or written.
    #[error("the replication log in {dir:?}: {cause}")]
    Files { dir: PathBuf, cause: io::Error },
    /// Its address is taken, or is not this machine's.
    #[error("cannot listen for the other nodes on {address}: {cause}")]
    Listen { address: SocketAddr, cause: io::Error },
    /// There is no such node.
    #[error("there is no node {0}: they are 1, 2 and 3")]
    NoSuchNode(NodeId),
    /// Consensus has ended on this node.
    #[error("replication has stopped: {0}")]
    Stopped(String),
    /// Leadership did not move.
    #[error("leadership was not handed over: {0}")]
    HandOver(String),
}
