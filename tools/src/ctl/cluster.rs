//! What `ctl` says of a cluster.

use std::fmt::Write;
use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use insidequote_venue::config::cluster_dir;
use insidequote_venue::control::{self, ClusterStatus, Reply, Request, Role, Status, Unreachable};
use serde::Serialize;

use crate::output::Outcome;

#[derive(Serialize)]
struct Whole<'a> {
    cluster: &'a ClusterStatus,
    /// Only the leader has one.
    #[serde(flatten)]
    shard: Option<&'a Status>,
}

/// Puts a request to whichever of the node's sockets takes it. A node that has no shard, since it
/// follows, says where there is one.
pub(super) fn ask(dir: &Path, request: &Request, patience: Duration) -> Result<Reply, Unreachable> {
    if matches!(request, Request::HandOver { .. }) {
        return match cluster_dir(dir).try_exists() {
            Ok(false) => Ok(Reply::Refused("this venue is not one of a cluster".into())),
            _ => control::ask(&cluster_dir(dir), request, patience),
        };
    }
    let reply = control::ask(dir, request, patience);
    match matches!(reply, Err(Unreachable::NotRunning)).then(|| status(dir)).flatten() {
        Some(cluster) if *request == Request::Status => Ok(Reply::Cluster(cluster)),
        Some(cluster) => Ok(Reply::Refused(redirection(&cluster))),
        None => reply,
    }
}

/// `None` unless a cluster's node is running on `dir`.
pub(super) fn status(dir: &Path) -> Option<ClusterStatus> {
    match control::ask(&cluster_dir(dir), &Request::Cluster, super::PATIENCE) {
        Ok(Reply::Cluster(status)) => Some(status),
        _ => None,
    }
}

fn redirection(ClusterStatus { node, nodes, .. }: &ClusterStatus) -> String {
    match nodes.iter().filter(|it| it.role == Role::Leader).max_by_key(|it| it.term) {
        Some(leader) if leader.node == *node => format!("node {node} is taking over: try again"),
        Some(leader) => {
            format!(
                "node {node} does not lead: ask node {}, at {}",
                leader.node,
                leader.address.ip()
            )
        }
        None => "the cluster has no leader".into(),
    }
}

pub(super) fn print(
    json: bool,
    cluster: &ClusterStatus,
    shard: Option<&Status>,
) -> Result<Outcome> {
    let rest = shard.map(super::text::status).unwrap_or_default();
    super::print(json, &Whole { cluster, shard }, &format!("{}\n{rest}", table(cluster)))
}

fn table(status: &ClusterStatus) -> String {
    let mut text = String::new();
    for node in &status.nodes {
        let here = if node.node == status.node { '*' } else { ' ' };
        let detail = match (node.applied.zip(node.lag), &node.problem) {
            (Some((applied, lag)), _) => {
                format!("term {}, at {}, {lag} bytes behind", node.term.unwrap_or(0), applied.0)
            }
            (None, problem) => problem.clone().unwrap_or_default(),
        };
        writeln!(text, "Node {}{here} {:<21} {:<11} {detail}", node.node, node.address, node.role)
            .expect("a string takes any text");
    }
    text
}
