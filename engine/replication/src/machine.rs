//! Turns committed entries into events for the owner, and keeps the snapshot.

use std::collections::VecDeque;
use std::io;
use std::path::PathBuf;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, MutexGuard};

use bytes::Bytes;
use openraft::storage::RaftStateMachine;
use openraft::{EntryPayload, RaftSnapshotBuilder};

use crate::snapshot::{Mark, Snapshot};
use crate::tenure::Tenure;
use crate::types::{
    Command, Entry, LogId, Membership, Offset, SnapshotMeta, StorageResult, Types, lock, unwritable,
};

/// What a node tells its owner, in order.
///
/// After a start it tells everything again from its snapshot on, and a snapshot may lie part way
/// through a batch. The owner skips what it already has.
#[expect(missing_docs, reason = "each variant's text covers its fields")]
pub enum Event {
    /// The state at `offset`, as some node's owner gave it to [`compact`](crate::Node::compact).
    Snapshot { offset: Offset, state: Bytes },
    /// A committed batch, which leads from `start` to `end`.
    Batch { start: Offset, end: Offset, bytes: Bytes },
    /// A note from the leader.
    Note(Bytes),
    /// This node leads, and every committed batch has been delivered.
    Lead(Tenure),
    /// Something that the operator should know.
    Notice(String),
    /// Consensus has ended on this node, for this reason.
    Failure(String),
}

pub(crate) struct State {
    /// After the last entry applied.
    pub(crate) now: Mark,
    /// After each entry since the snapshot.
    marks: VecDeque<Mark>,
    membership: Membership,
    pub(crate) snapshot: Option<Snapshot>,
    /// The next snapshot, until Raft asks for it.
    offer: Option<Snapshot>,
    /// This node's latest, from the moment that it is claimed.
    pub(crate) tenure: Option<Tenure>,
    events: Sender<Event>,
}

#[derive(Clone)]
pub(crate) struct Machine {
    state: Arc<Mutex<State>>,
    /// Locked while a snapshot is saved.
    dir: Arc<tokio::sync::Mutex<PathBuf>>,
}

impl State {
    pub(crate) fn tell(&self, event: Event) {
        // An owner that has gone is stopping the node.
        self.events.send(event).ok();
    }

    /// This node's tenure, once it has been granted and until it is over.
    pub(crate) fn leading(&self) -> Option<&Tenure> {
        self.tenure.as_ref().filter(|it| Some(it.claim()) == self.now.claim && !it.is_over())
    }

    fn apply(&mut self, entry: Entry) {
        match entry.payload {
            EntryPayload::Normal(command) => self.run(command),
            EntryPayload::Membership(nodes) => {
                self.membership = Membership::new(Some(entry.log_id), nodes);
            }
            EntryPayload::Blank => {}
        }
        self.now.entry = Some(entry.log_id);
        self.marks.push_back(self.now);
    }

    fn run(&mut self, command: Command) {
        match command {
            Command::Claim(claim) => {
                self.leading().map(Tenure::end);
                self.now.claim = Some(claim);
                if let Some(tenure) = self.leading().filter(|it| it.commit(self.now.end)) {
                    self.tell(Event::Lead(tenure.clone()));
                }
            }
            // A batch that waited in a queue while leadership moved away and back is void. Every
            // node sees that alike.
            Command::Batch { claim, start, end, bytes }
                if (Some(claim), start) == (self.now.claim, self.now.end) =>
            {
                self.now.end = end;
                if !self.leading().is_some_and(|tenure| tenure.commit(end)) {
                    self.tell(Event::Batch { start, end, bytes });
                }
            }
            Command::Note(bytes) if self.leading().is_none() => self.tell(Event::Note(bytes)),
            Command::Batch { .. } | Command::Note(_) | Command::Nudge => {}
        }
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        self.tenure.as_ref().map(Tenure::end);
        (self.now, self.membership) = (snapshot.mark, snapshot.meta.last_membership.clone());
        self.marks.clear();
        self.tell(Event::Snapshot { offset: snapshot.offset, state: snapshot.state.clone() });
    }
}

impl Machine {
    pub(crate) fn open(dir: PathBuf, events: Sender<Event>) -> io::Result<Self> {
        let (now, marks, membership, snapshot, offer, tenure) = Default::default();
        let mut state = State { now, marks, membership, snapshot, offer, tenure, events };
        if let Some(snapshot) = Snapshot::load(&dir)? {
            state.restore(&snapshot);
            state.snapshot = Some(snapshot);
        }
        Ok(Self { state: Arc::new(Mutex::new(state)), dir: Arc::new(dir.into()) })
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Makes the owner's state the next snapshot. Returns whether it is committed and newer.
    pub(crate) fn offer(&self, offset: Offset, bytes: &[u8]) -> bool {
        let state = self.state();
        let before = state.marks.partition_point(|mark| mark.end <= offset);
        let is_new = state.snapshot.as_ref().is_none_or(|last| last.offset < offset);
        let Some(last) = before.checked_sub(1).filter(|_| is_new && offset <= state.now.end) else {
            return false;
        };
        let mark = state.marks[last];
        let meta = SnapshotMeta {
            last_log_id: mark.entry,
            last_membership: state.membership.clone(),
            snapshot_id: offset.0.to_string(),
        };
        // Copying a large state must not hold up commits.
        drop(state);
        let snapshot = Snapshot::new(meta, mark, offset, bytes);
        self.state().offer = Some(snapshot);
        true
    }

    /// Saves it, unless there is a newer one.
    async fn keep(&self, snapshot: Snapshot) -> io::Result<()> {
        let dir = self.dir.lock().await;
        let entry = snapshot.mark.entry;
        if self.state().snapshot.as_ref().is_some_and(|kept| kept.mark.entry >= entry) {
            return Ok(());
        }
        let path = dir.clone();
        let save = move || snapshot.save(&path).map(|()| snapshot);
        let saved = tokio::task::spawn_blocking(save).await??;
        let mut state = self.state();
        state.marks.retain(|mark| mark.entry > entry);
        state.snapshot = Some(saved);
        Ok(())
    }
}

impl RaftSnapshotBuilder<Types> for Machine {
    async fn build_snapshot(&mut self) -> StorageResult<openraft::Snapshot<Types>> {
        let offer = self.state().offer.take();
        if let Some(offer) = offer {
            self.keep(offer).await.map_err(unwritable)?;
        }
        let snapshot = self.state().snapshot.as_ref().map(Snapshot::for_raft);
        Ok(snapshot.expect("one is asked for only after an offer"))
    }
}

impl RaftStateMachine<Types> for Machine {
    type SnapshotBuilder = Self;

    async fn applied_state(&mut self) -> StorageResult<(Option<LogId>, Membership)> {
        let state = self.state();
        Ok((state.now.entry, state.membership.clone()))
    }

    async fn apply<I>(&mut self, entries: I) -> StorageResult<Vec<()>>
    where
        I: IntoIterator<Item = Entry> + Send,
    {
        let mut state = self.state();
        Ok(entries.into_iter().map(|entry| state.apply(entry)).collect())
    }

    async fn get_snapshot_builder(&mut self) -> Self {
        self.clone()
    }

    async fn begin_receiving_snapshot(&mut self) -> StorageResult<Box<Bytes>> {
        Ok(Box::default())
    }

    async fn install_snapshot(
        &mut self,
        meta: &SnapshotMeta,
        data: Box<Bytes>,
    ) -> StorageResult<()> {
        let snapshot = Snapshot::parse(meta.clone(), *data).map_err(unwritable)?;
        self.keep(snapshot.clone()).await.map_err(unwritable)?;
        self.state().restore(&snapshot);
        Ok(())
    }

    async fn get_current_snapshot(&mut self) -> StorageResult<Option<openraft::Snapshot<Types>>> {
        Ok(self.state().snapshot.as_ref().map(Snapshot::for_raft))
    }
}
