//! How a node stands, as it tells the others and the operator.

use std::fmt;
use std::net::SocketAddr;

use serde::{Deserialize, Serialize};

use crate::types::{LogId, NodeId, Offset, Vote};

/// What a node is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    /// It has a tenure.
    Leader,
    /// It hears from a leader.
    Follower,
    /// It has no leader, and would vote.
    Electing,
    /// It is new, or has lost part of its log, and has not caught up yet.
    Joining,
    /// It did not answer.
    Unreachable,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// One node's line of the cluster's status.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// Which.
    pub node: NodeId,
    /// Where it listens for the others.
    pub address: SocketAddr,
    /// What it is doing.
    pub role: Role,
    /// Its Raft term.
    pub term: Option<u64>,
    /// How far its owner has got.
    pub applied: Option<Offset>,
    /// How far that is behind the furthest commit that any node knows of.
    pub lag: Option<u64>,
    /// Why it is unreachable.
    pub problem: Option<String>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Standing {
    pub(crate) role: Role,
    pub(crate) vote: Option<Vote>,
    pub(crate) last: Option<LogId>,
    pub(crate) committed: Offset,
    pub(crate) applied: Offset,
}
