//! A shard as one of three nodes. `docs/replication.md` says what is promised.
//!
//! One thread alternates between two parts. As a follower it repeats the committed inputs through
//! its sequencer, and has no sockets open. As the leader it lends that sequencer to an ordinary
//! [`Shard`](super::Shard), whose watermark is the commit.

mod auditor;
mod batch;
mod desk;
mod leader;
mod settled;
mod shipper;
mod standby;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use insidequote_journal::Position;
use insidequote_replication::{Event, Node, NodeId, Offset};
use insidequote_transport::Transport;

use self::auditor::{Auditor, Finding};
use self::batch::Check;
use self::settled::Settled;
use self::standby::Standby;
use super::Clock;
use crate::config::{Config, cluster_dir};
use crate::error::Error;

/// How often a follower with nothing to do looks at whether it should stop.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Runs one node of a cluster on this thread until `stop` is set. `open` gives it its network: at
/// the start, and again after each spell as the leader. [`serve`](super::serve) calls this with
/// the driver that the configuration names.
pub fn serve_node<T: Transport>(
    config: &Config,
    open: impl FnMut() -> Result<T, Error>,
    stop: &AtomicBool,
    mut say: impl FnMut(&str),
) -> Result<(), Error> {
    let no_cluster = || Error::Setup("the configuration has no `[cluster]`".into());
    let (dir, settings) = (config.state_dir(), config.replication().ok_or_else(no_cluster)?);
    auditor::check_standing(dir)?;
    let (id, settled) = (settings.id, Settled::open(dir)?);
    let (node, events) = Node::start(settings)?;
    if let Some(Offset(offset)) = node.forgot_after() {
        settled.set(settled.get().min(Position::from_offset(offset)))?;
    }
    settled.sync()?;
    let mut standby = Standby::new(config);
    standby.recover(settled.get())?;
    let node = Arc::new(node);
    let _desk = desk::open(dir, id, &node)?;
    let (node, settled) = (&*node, &settled);
    std::thread::scope(|scope| {
        let ((checks, inbox), (outbox, findings)) = (mpsc::channel(), mpsc::channel());
        let auditor = Auditor { dir, node, settled, checks: inbox, findings: outbox };
        let thread = std::thread::Builder::new().name("auditor".into());
        thread.spawn_scoped(scope, || auditor.run()).map_err(Error::Thread)?;
        let (say, clock) = (&mut say, Clock::default());
        Part { config, id, node, settled, standby, checks, findings, clock, stop, say }
            .play(&events, open)
    })
}

/// What a node has, whichever part it plays.
struct Part<'a> {
    config: &'a Config,
    id: NodeId,
    node: &'a Node,
    settled: &'a Settled,
    standby: Standby<'a>,
    checks: Sender<Check>,
    findings: Receiver<Finding>,
    clock: Clock,
    stop: &'a AtomicBool,
    say: &'a mut dyn FnMut(&str),
}

impl Part<'_> {
    fn play<T: Transport>(
        mut self,
        events: &Receiver<Event>,
        mut open: impl FnMut() -> Result<T, Error>,
    ) -> Result<(), Error> {
        // Ahead of need, since a device can take seconds to come up.
        let mut transport = open()?;
        self.report()?;
        (self.say)(&format!("ready as node {} of the cluster", self.id));
        while !self.stop.load(Ordering::Relaxed) {
            match events.recv_timeout(POLL_INTERVAL) {
                Ok(Event::Lead(tenure)) if !tenure.is_over() => {
                    self.report()?;
                    self.lead(&tenure, transport)?;
                    transport = open()?;
                }
                Ok(event) => self.follow(event)?,
                Err(_) => {}
            }
            self.report()?;
            // With nothing listening, this only turns members away.
            let now = self.clock.now().monotonic;
            transport.receive(now, |_| {});
            transport.flush(now);
        }
        if self.node.tenure().inspect(|tenure| _ = tenure.end()).is_some() {
            self.hand_over();
        }
        self.settled.sync()?;
        self.standby.close()
    }

    fn follow(&mut self, event: Event) -> Result<(), Error> {
        match event {
            Event::Batch { start, bytes, .. } => {
                self.standby.apply(Position::from_offset(start.0), &bytes)?;
            }
            Event::Snapshot { offset, state } => {
                self.standby.restore(Position::from_offset(offset.0), &state)?;
            }
            // One that this release cannot read is from another, whose digests it would not use.
            Event::Note(note) => _ = postcard::from_bytes(&note).map(|it| self.checks.send(it)),
            Event::Notice(notice) => (self.say)(&notice),
            Event::Failure(why) => return Err(insidequote_replication::Error::Stopped(why).into()),
            Event::Lead(_) => {}
        }
        self.settled.set(self.standby.position())
    }

    /// Tells the operator and the other nodes how things stand.
    fn report(&mut self) -> Result<(), Error> {
        self.standby.settle();
        self.node.applied(Offset(self.standby.position().offset()));
        self.standby.notices.drain(..).for_each(|notice| (self.say)(&notice));
        self.findings.try_iter().try_for_each(|finding| finding.map(|notice| (self.say)(&notice)))
    }

    /// On the way out, so that members need not wait for an election.
    fn hand_over(&mut self) {
        let outcome = self.node.hand_over(None).map(|heir| format!("node {heir} leads now"));
        (self.say)(&outcome.unwrap_or_else(|error| error.to_string()));
    }
}

/// A shard that runs alone would answer without a majority, and speak of what was never committed.
pub(super) fn check_is_alone(config: &Config) -> Result<(), Error> {
    let dir = cluster_dir(config.state_dir());
    if config.cluster.is_some() {
        Err(Error::Setup("a cluster's node is run by `serve` or `serve_node`".into()))
    } else if dir.exists() {
        Err(Error::Setup(format!(
            "the state directory is a cluster's node's. To run it alone for good, first stop the \
             other nodes and delete {dir:?}"
        )))
    } else {
        Ok(())
    }
}
