//! Answers the other nodes' calls.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use openraft::raft::{AppendEntriesResponse, VoteRequest, VoteResponse};
use tokio::net::TcpListener;
use tokio::time::{sleep, timeout};

use crate::cluster::Cluster;
use crate::link::Link;
use crate::peer::Call;
use crate::types::{Command, NodeId, Raft};

/// Another newcomer closes the oldest, so that silent connections cannot keep a peer out.
const HANDSHAKES: usize = 64;
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(2);
/// A partition leaves connections that never close.
const IDLE_TIMEOUT: Duration = Duration::from_secs(10);
/// After a failure to accept, such as for want of file descriptors.
const PAUSE: Duration = Duration::from_millis(50);

pub(crate) async fn listen(cluster: Arc<Cluster>, listener: TcpListener) {
    let mut handshakes = VecDeque::<tokio::task::JoinHandle<()>>::new();
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            sleep(PAUSE).await;
            continue;
        };
        handshakes.retain(|handshake| !handshake.is_finished());
        if handshakes.len() == HANDSHAKES {
            handshakes.pop_front().inspect(|oldest| oldest.abort());
        }
        let cluster = Arc::clone(&cluster);
        handshakes.push_back(tokio::spawn(async move {
            let accepted =
                timeout(HANDSHAKE_TIMEOUT, Link::accept(&cluster.settings, stream)).await;
            if let Ok(Ok(link)) = accepted {
                // The caller learns of any failure from the connection's closing.
                tokio::spawn(async move { converse(&cluster, link).await.ok() });
            }
        }));
    }
}

async fn converse(cluster: &Cluster, mut link: Link) -> io::Result<()> {
    let raft = || cluster.raft.get().ok_or(io::ErrorKind::NotConnected);
    let mut pieces = Vec::new();
    loop {
        match timeout(IDLE_TIMEOUT, link.receive()).await?? {
            Call::Append(request) => {
                let answer = raft()?.append_entries(request).await.map_err(io::Error::other)?;
                if !matches!(answer, AppendEntriesResponse::HigherVote(_)) {
                    cluster.hear();
                }
                link.send(&answer).await?;
            }
            Call::Vote(request) => link.send(&vote(cluster, raft()?, request).await?).await?,
            Call::Piece(piece) => {
                pieces.extend_from_slice(&piece);
                link.send(&()).await?;
            }
            Call::Install(vote, meta) => {
                let snapshot = Box::new(std::mem::take(&mut pieces).into());
                let install =
                    raft()?.install_full_snapshot(vote, openraft::Snapshot { meta, snapshot });
                link.send(&install.await.map_err(io::Error::other)?).await?;
            }
            Call::Standing => link.send(&cluster.standing()).await?,
            Call::Join => {
                if let Ok(raft) = raft() {
                    // Only a leader takes it.
                    raft.client_write_ff(Command::Nudge).await.map_err(io::Error::other)?;
                }
                link.send(&cluster.standing()).await?;
            }
            Call::Stand(leader) => {
                let standing = cluster.standing();
                if standing.vote == Some(leader) && !cluster.has_forgotten() {
                    cluster.hear();
                    raft()?.trigger().elect().await.map_err(io::Error::other)?;
                }
                link.send(&standing).await?;
            }
        }
    }
}

async fn vote(
    cluster: &Cluster,
    raft: &Raft,
    request: VoteRequest<NodeId>,
) -> io::Result<VoteResponse<NodeId>> {
    if request.last_log_id.as_ref() < cluster.floor.get() {
        return Err(io::Error::other("the candidate may lack what this node once held"));
    }
    let answer = raft.vote(request).await.map_err(io::Error::other)?;
    if answer.vote_granted {
        cluster.hear();
    }
    Ok(answer)
}
