//! Calls to another node.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use openraft::error::{Fatal, RPCError, RaftError, ReplicationClosed, StreamingError, Unreachable};
use openraft::network::{Backoff, RPCOption};
use openraft::raft::{
    AppendEntriesRequest, AppendEntriesResponse, SnapshotResponse, VoteRequest, VoteResponse,
};
use openraft::{EmptyNode, RaftNetwork, RaftNetworkFactory};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::link::Link;
use crate::settings::Settings;
use crate::tenure::MAX_BATCH_BYTES;
use crate::types::{NodeId, SnapshotMeta, Types, Vote};

const RETRY_INTERVAL: Duration = Duration::from_millis(20);
/// For each piece of a snapshot.
const PIECE_TIMEOUT: Duration = Duration::from_secs(5);
const INSTALL_TIMEOUT: Duration = Duration::from_secs(120);

/// Variants are stored by position: add new ones at the end.
#[derive(Serialize, Deserialize)]
pub(crate) enum Call {
    Append(AppendEntriesRequest<Types>),
    Vote(VoteRequest<NodeId>),
    /// The next piece of a snapshot.
    Piece(Bytes),
    /// The pieces so far on this connection are a whole snapshot.
    Install(Vote, SnapshotMeta),
    /// Asks for the callee's standing.
    Standing,
    /// The same, from a node that has forgotten.
    Join,
    /// The leader with this vote wants the callee to take over.
    Stand(Vote),
}

pub(crate) struct Peer {
    settings: Arc<Settings>,
    id: NodeId,
    link: Option<Link>,
}

type RpcResult<T> = Result<T, RPCError<NodeId, EmptyNode, RaftError<NodeId>>>;

impl Peer {
    pub(crate) fn new(settings: &Arc<Settings>, id: NodeId) -> Self {
        Self { settings: Arc::clone(settings), id, link: None }
    }

    /// A call that fails or is abandoned takes its connection with it, so no answer is ever
    /// taken for another's.
    pub(crate) async fn call<T: DeserializeOwned>(
        &mut self,
        call: &Call,
        patience: Duration,
    ) -> io::Result<T> {
        let converse = async {
            let mut link = match self.link.take() {
                Some(link) => link,
                None => Link::dial(&self.settings, self.id).await?,
            };
            link.send(call).await?;
            let answer = link.receive().await?;
            self.link = Some(link);
            Ok(answer)
        };
        tokio::time::timeout(patience, converse).await?
    }

    async fn send_snapshot(
        &mut self,
        vote: Vote,
        snapshot: openraft::Snapshot<Types>,
    ) -> io::Result<SnapshotResponse<NodeId>> {
        // The old connection may hold pieces of one that was abandoned.
        self.link = None;
        for piece in snapshot.snapshot.chunks(MAX_BATCH_BYTES) {
            self.call::<()>(&Call::Piece(snapshot.snapshot.slice_ref(piece)), PIECE_TIMEOUT)
                .await?;
        }
        self.call(&Call::Install(vote, snapshot.meta), INSTALL_TIMEOUT).await
    }
}

impl RaftNetwork<Types> for Peer {
    async fn append_entries(
        &mut self,
        request: AppendEntriesRequest<Types>,
        option: RPCOption,
    ) -> RpcResult<AppendEntriesResponse<NodeId>> {
        let answer = self.call(&Call::Append(request), option.hard_ttl()).await;
        answer.map_err(|error| Unreachable::new(&error).into())
    }

    async fn vote(
        &mut self,
        request: VoteRequest<NodeId>,
        option: RPCOption,
    ) -> RpcResult<VoteResponse<NodeId>> {
        let answer = self.call(&Call::Vote(request), option.hard_ttl()).await;
        answer.map_err(|error| Unreachable::new(&error).into())
    }

    async fn full_snapshot(
        &mut self,
        vote: Vote,
        snapshot: openraft::Snapshot<Types>,
        cancel: impl Future<Output = ReplicationClosed> + Send + 'static,
        _option: RPCOption,
    ) -> Result<SnapshotResponse<NodeId>, StreamingError<Types, Fatal<NodeId>>> {
        tokio::select! {
            closed = cancel => Err(closed.into()),
            sent = self.send_snapshot(vote, snapshot) => {
                sent.map_err(|error| Unreachable::new(&error).into())
            }
        }
    }

    fn backoff(&self) -> Backoff {
        Backoff::new(std::iter::repeat(RETRY_INTERVAL))
    }
}

pub(crate) struct Peers(pub(crate) Arc<Settings>);

impl RaftNetworkFactory<Types> for Peers {
    type Network = Peer;

    async fn new_client(&mut self, id: NodeId, _node: &EmptyNode) -> Peer {
        Peer::new(&self.0, id)
    }
}
