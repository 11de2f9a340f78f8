//! `[cluster]`: the three nodes that replicate a shard.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use insidequote_replication::{Holds, NODES, NodeId, Secret, Settings};
use serde::Deserialize;

use super::values::{Bounded, Period};
use super::{Config, Durability, Flaw};

const ELECTION_TIMEOUT: Duration = Duration::from_millis(300);
const MIN_ELECTION_TIMEOUT: Duration = Duration::from_millis(20);
const KEEP_BATCHES: u64 = 100_000;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cluster {
    node: Bounded<1, 3>,
    nodes: [SocketAddr; NODES],
    secret: Secret,
    #[serde(default)]
    holds: Holds,
    election_timeout: Option<Period>,
    keep_batches: Option<Bounded<0, 100_000_000>>,
}

pub(super) fn check(config: &Config) -> Result<(), Flaw> {
    let is_quorum = config.venue.durability == Durability::Quorum;
    let Some(table) = &config.cluster else {
        let problem = "durability = \"quorum\" needs a `[cluster]` table: see `init --cluster`";
        return if is_quorum { Err((0..0, problem.into())) } else { Ok(()) };
    };
    let Cluster { nodes: nodes @ [first, second, third], election_timeout, .. } = table.as_ref();
    let problem = if !is_quorum {
        "a cluster needs durability = \"quorum\" under `[venue]`"
    } else if first == second || first == third || second == third {
        "each of `nodes` needs an address of its own"
    } else if nodes.iter().any(|node| node.port() == 0 || node.ip().is_unspecified()) {
        "each of `nodes` needs an address and a port at which the others can reach it"
    } else if election_timeout.is_some_and(|timeout| timeout.0 < MIN_ELECTION_TIMEOUT) {
        "`election_timeout` must be at least 20ms"
    } else {
        return Ok(());
    };
    Err((table.span(), problem.into()))
}

/// Where a cluster's node keeps its own files and its socket.
pub fn cluster_dir(state_dir: &Path) -> PathBuf {
    state_dir.join("cluster")
}

impl Config {
    /// How this node replicates, if it is one of a cluster.
    pub(crate) fn replication(&self) -> Option<Settings> {
        let cluster = self.cluster.as_ref()?.as_ref();
        Some(Settings {
            id: NodeId(cluster.node.0 as u8),
            nodes: cluster.nodes,
            secret: cluster.secret.clone(),
            dir: cluster_dir(self.state_dir()),
            holds: cluster.holds,
            election_timeout: cluster.election_timeout.map_or(ELECTION_TIMEOUT, |it| it.0),
            keep_batches: cluster.keep_batches.map_or(KEEP_BATCHES, |it| it.0.into()),
        })
    }
}
