//! What a node's tasks share: its storage, its Raft, and what it knows of the others.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use crate::machine::Machine;
use crate::peer::{Call, Peer};
use crate::settings::Settings;
use crate::status::{Report, Role, Standing};
use crate::store::Store;
use crate::types::{LogId, NodeId, Offset, Raft, lock};

pub(crate) struct Cluster {
    pub(crate) settings: Arc<Settings>,
    pub(crate) store: Store,
    pub(crate) machine: Machine,
    /// Set once the node may take part.
    pub(crate) raft: OnceLock<Raft>,
    /// A node that has forgotten votes for no log that is shorter than this, its own included.
    pub(crate) floor: OnceLock<LogId>,
    /// When a leader was last heard from, or a vote given.
    heard: Mutex<Option<Instant>>,
    /// How far the owner has got.
    pub(crate) applied: AtomicU64,
    pub(crate) is_handing_over: AtomicBool,
}

impl Cluster {
    pub(crate) fn new(settings: Arc<Settings>, store: Store, machine: Machine) -> Self {
        let (raft, floor, heard, applied, is_handing_over) = Default::default();
        Self { settings, store, machine, raft, floor, heard, applied, is_handing_over }
    }

    pub(crate) fn hear(&self) {
        *lock(&self.heard) = Some(Instant::now());
    }

    pub(crate) fn has_heard_within(&self, period: Duration) -> bool {
        lock(&self.heard).is_some_and(|heard| heard.elapsed() < period)
    }

    pub(crate) fn has_forgotten(&self) -> bool {
        self.store.files().ballot.get().has_forgotten
    }

    pub(crate) fn standing(&self) -> Standing {
        let (is_leading, committed) = {
            let state = self.machine.state();
            (state.leading().is_some(), state.now.end)
        };
        let role = if is_leading {
            Role::Leader
        } else if self.has_forgotten() {
            Role::Joining
        } else if self.has_heard_within(self.settings.election_timeout * 3 / 4) {
            Role::Follower
        } else {
            Role::Electing
        };
        let applied =
            if is_leading { committed } else { Offset(self.applied.load(Ordering::Relaxed)) };
        let files = self.store.files();
        Standing { role, vote: files.ballot.get().vote, last: files.last(), committed, applied }
    }

    pub(crate) async fn ask(
        &self,
        id: NodeId,
        call: &Call,
        patience: Duration,
    ) -> io::Result<Standing> {
        Peer::new(&self.settings, id).call(call, patience).await
    }

    /// Both other nodes' answers.
    pub(crate) async fn survey(
        &self,
        call: &Call,
        patience: Duration,
    ) -> [(NodeId, io::Result<Standing>); 2] {
        let mut others = self.settings.others();
        let [first, second] = [(); 2].map(|()| others.next().expect("there are three nodes"));
        let ask = async |id| (id, self.ask(id, call, patience).await);
        tokio::join!(ask(first), ask(second)).into()
    }

    pub(crate) async fn reports(&self) -> Vec<Report> {
        // Ours first, so that a busy leader's followers do not seem further behind than they are.
        let mut all = vec![(self.settings.id, Ok(self.standing()))];
        all.extend(self.survey(&Call::Standing, self.settings.election_timeout).await);
        all.sort_by_key(|&(id, _)| id);
        let furthest = all.iter().flat_map(|(_, it)| it).map(|it| it.committed.0).max();
        let report = |(node, answer): (NodeId, io::Result<Standing>)| {
            let standing = answer.as_ref().ok();
            Report {
                node,
                address: self.settings.address(node),
                role: standing.map_or(Role::Unreachable, |it| it.role),
                term: standing.and_then(|it| it.vote).map(|vote| vote.leader_id.term),
                applied: standing.map(|it| it.applied),
                lag: standing.zip(furthest).map(|(it, end)| end.saturating_sub(it.applied.0)),
                problem: answer.as_ref().err().map(ToString::to_string),
            }
        };
        all.into_iter().map(report).collect()
    }
}
