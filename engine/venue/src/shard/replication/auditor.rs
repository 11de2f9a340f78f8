//! What follows from a snapshot: the Raft log is shortened, and the nodes compare their states.
//!
//! The leader sends its snapshot's digest. Each follower runs its own journal up to that position,
//! on this thread and in an engine of its own, so that following never pauses.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::time::Duration;

use insidequote_journal::{Position, Reader, Snapshots};
use insidequote_replication::{Node, Offset};

use super::batch::{self, Check, RELEASE};
use super::settled::Settled;
use crate::config::cluster_dir;
use crate::engine::Engine;
use crate::error::Error;
use crate::sequencer::Follower;

const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// How much of the journal is run between looks at whether the venue is stopping.
const STEP_BYTES: u64 = 1 << 20;

/// A notice for the operator, or the reason to stop.
pub(super) type Finding = Result<String, Error>;

pub(super) struct Auditor<'a> {
    pub(super) dir: &'a Path,
    pub(super) node: &'a Node,
    pub(super) settled: &'a Settled,
    /// The leader's notes. The auditor stops when this closes.
    pub(super) checks: Receiver<Check>,
    pub(super) findings: Sender<Finding>,
}

fn verdict_path(dir: &Path) -> PathBuf {
    cluster_dir(dir).join("diverged")
}

/// A node that was found to differ stays stopped, since it might otherwise come to lead.
pub(super) fn check_standing(dir: &Path) -> Result<(), Error> {
    let verdict = std::fs::read_to_string(verdict_path(dir));
    verdict.map_or(Ok(()), |verdict| Err(Error::Setup(verdict)))
}

impl Auditor<'_> {
    pub(super) fn run(self) {
        let mut offered = Position::START;
        loop {
            let outcome = match self.checks.recv_timeout(POLL_INTERVAL) {
                Ok(check) => self.compare(check),
                Err(RecvTimeoutError::Timeout) => self.compact(&mut offered),
                Err(RecvTimeoutError::Disconnected) => return,
            };
            if let Err(error) = outcome {
                self.findings.send(Ok(format!("a snapshot was not used: {error}"))).ok();
            }
        }
    }

    fn compact(&self, offered: &mut Position) -> Result<(), Error> {
        // There is no journal before the first input, nor while one is being replaced.
        let Ok(snapshots) = Snapshots::open(self.dir) else { return Ok(()) };
        let committed = Position::from_offset(self.node.committed().0).min(self.settled.get());
        let newest = snapshots.list()?.into_iter().rfind(|&position| position <= committed);
        let Some(position) = newest.filter(|newest| newest > offered) else { return Ok(()) };
        *offered = position;
        let state = snapshots.read(position)?;
        // Or a power cut could have the journal cut back to where the log no longer reaches.
        self.settled.sync()?;
        self.node.compact(Offset(position.offset()), &state);
        if let Some(tenure) = self.node.tenure() {
            let (digest, mut note) = (Engine::from_bytes(&state)?.digest(), Vec::new());
            batch::put(
                &Check { release: RELEASE.into(), offset: position.offset(), digest },
                &mut note,
            );
            tenure.note(note);
        }
        Ok(())
    }

    fn compare(&self, check: Check) -> Result<(), Error> {
        let position = Position::from_offset(check.offset);
        if check.release != RELEASE || position < Reader::open(self.dir)?.position() {
            return Ok(());
        }
        let (mut follower, mut next) = (Follower::open(self.dir, Some(position))?, None);
        while follower.position() < position {
            match self.checks.try_recv() {
                Ok(later) => next = Some(later),
                Err(TryRecvError::Empty) => {}
                Err(TryRecvError::Disconnected) => return Ok(()),
            }
            let before = follower.position();
            let step = Position::from_offset(before.offset() + STEP_BYTES);
            follower.advance(Some(step.min(position)))?;
            if follower.position() == before {
                return Err(insidequote_journal::Error::NoRecord { position }.into());
            }
        }
        let (ours, theirs) = (follower.engine().map(Engine::digest), check.digest);
        let finding = match ours.filter(|&ours| ours != theirs) {
            None => Ok(format!("the state at {position} matches the leader's: {theirs}")),
            Some(ours) => Err(self.condemn(format!(
                "this node has diverged, and stays stopped: its state at {position} has the digest \
                 {ours}, and the leader's has {theirs}. Keep its state directory as evidence, and \
                 give it an empty one"
            ))),
        };
        self.findings.send(finding).ok();
        self.node.tenure().filter(|_| ours != Some(theirs)).map(|tenure| tenure.end());
        drop(follower);
        next.map_or(Ok(()), |next| self.compare(next))
    }

    fn condemn(&self, verdict: String) -> Error {
        // It stops whether or not this can be written.
        std::fs::write(verdict_path(self.dir), &verdict).ok();
        Error::Setup(verdict)
    }
}
