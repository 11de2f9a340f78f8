//! The node's own socket for the operator. Unlike the shard's, it is there whoever leads.

use std::path::Path;
use std::sync::Arc;

use insidequote_replication::{Node, NodeId};

use crate::config::cluster_dir;
use crate::control::{ClusterStatus, Done, Reply, Request, SocketFile, serve_requests};
use crate::error::Error;
use crate::service::Service;

/// Answers until the result is dropped.
pub(super) fn open(
    dir: &Path,
    id: NodeId,
    node: &Arc<Node>,
) -> Result<(Service, SocketFile), Error> {
    let (dir, node) = (cluster_dir(dir), Arc::clone(node));
    let reply = move |request: &Request| match *request {
        Request::Cluster => Ok(Reply::Cluster(ClusterStatus { node: id, nodes: node.status() })),
        Request::HandOver { to } => {
            let heir = node.hand_over(to).map_err(|error| error.to_string())?;
            let message = format!("Node {heir} leads now.");
            Ok(Reply::Done(Done { message, changed: true, cancelled: 0, trades: 0 }))
        }
        _ => Err("this socket answers only for the cluster".into()),
    };
    let open = || {
        let (file, listener) = SocketFile::bind(&dir)?;
        Ok((serve_requests(listener, reply)?, file))
    };
    open().map_err(|cause: std::io::Error| {
        Error::Setup(format!("cannot open the operator's socket in {dir:?}: {cause}"))
    })
}
