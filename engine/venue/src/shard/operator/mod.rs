//! The shard's side of being operated: it answers the operator and copies out its gauges.

mod actions;
mod gauges;
mod queries;
mod stopwatch;

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use insidequote_journal::Position;
use insidequote_transport::Transport;

use super::{FeedHealth, Now, Shard, TIMER_INTERVAL};
use crate::config::Config;
use crate::control::action::{Answer, Objection, Question};
use crate::control::link::{self, Callee};
use crate::control::{Desk, SocketFile};
use crate::counters::Counters;
use crate::error::Error;
use crate::metrics::{Gauge, Labels, SharedFile, prometheus};
use crate::service::Service;
use crate::shard::context::Context;

/// What a shard keeps for its operator.
#[derive(Default)]
pub(super) struct Operator {
    /// Before `services`, so that a caller who waits sees the shard go and lets its thread end.
    link: Option<Callee<Question, Answer>>,
    services: Vec<Service>,
    files: Option<(SocketFile, Option<SharedFile>)>,
    next_poll: Duration,
    round: gauges::Round,
    stopwatch: stopwatch::Stopwatch,
    /// An answer, until the journal is safe up to the action that it speaks of.
    held: Option<(Position, Answer)>,
}

/// The Prometheus endpoint's port. It is taken before recovery, which may be long.
#[derive(Debug)]
pub struct MetricsPort(Option<TcpListener>);

impl MetricsPort {
    /// Takes the port, if the configuration asks for one.
    pub fn bind(config: &Config) -> Result<Self, Error> {
        let bind = |address: SocketAddr| {
            TcpListener::bind(address).map_err(|cause| {
                Error::Setup(format!(
                    "cannot serve metrics on {address}: {cause}; stop what holds it, or change \
                     `metrics.listen`"
                ))
            })
        };
        config.metrics.map(|metrics| bind(metrics.address())).transpose().map(Self)
    }
}

impl<T: Transport> Shard<T> {
    /// Shares the figures and starts the threads behind `ctl`, `top` and Prometheus.
    ///
    /// Call it once, before [`Shard::counters`], and before pinning: the threads inherit the
    /// caller's cores.
    pub fn operate(&mut self, config: &Config, port: MetricsPort, now: Now) -> Result<(), Error> {
        self.start_services(config, port, now).map_err(|cause| {
            let dir = config.state_dir().display();
            Error::Setup(format!("cannot open the operator's socket in {dir}: {cause}"))
        })
    }

    fn start_services(&mut self, config: &Config, port: MetricsPort, now: Now) -> io::Result<()> {
        let ports = self.engine().directory().ports();
        let name =
            |feed: FeedHealth| format!("{:?} {}", feed.protocol, feed.a.address).to_lowercase();
        let labels = Labels {
            feeds: self.feed_health(now).map(name).collect(),
            ports: ports.iter().map(|port| port.name.to_string()).collect(),
        };
        let memory = config.journal.ring_dir.clone();
        let memory = memory.unwrap_or(insidequote_journal::Options::default().ring_dir);
        let (shared, counters) = match SharedFile::create(config.state_dir(), &memory, &labels) {
            Ok((file, counters)) => (Some(file), counters),
            Err(cause) => {
                let memory = memory.display();
                self.notices.push(format!("the counters cannot be shared in {memory}: {cause}"));
                (None, Counters::private(&labels))
            }
        };
        self.counters = Arc::new(counters);
        self.sequencer.outbox.counters = self.counters();
        self.counters.set(Gauge::Started, gauges::seconds(now));
        self.publish_all(now);

        let (socket, listener) = SocketFile::bind(config.state_dir())?;
        let (caller, callee) = link::pair();
        let desk = Desk::new(config, caller, self.snapshotter(), self.counters(), labels.clone());
        (self.operator.files, self.operator.link) = (Some((socket, shared)), Some(callee));
        self.operator.services.push(desk.serve(listener)?);
        if let MetricsPort(Some(listener)) = port {
            self.notices.push(format!("metrics on http://{}/metrics", listener.local_addr()?));
            let service = prometheus::serve(listener, self.counters(), labels)?;
            self.operator.services.push(service);
        }
        Ok(())
    }

    /// Call it as a turn begins.
    #[inline]
    pub(super) fn time_last_turn(&mut self, now: Now) {
        self.operator.stopwatch.lap(now.monotonic, &self.sequencer, &self.counters);
    }

    /// Call it last in a turn, even when the journal is full: that is when the operator looks.
    #[inline]
    pub(super) fn attend(&mut self, now: Now) {
        if now.monotonic >= self.operator.next_poll {
            self.operator.next_poll = now.monotonic + TIMER_INTERVAL;
            self.poll_operator(now);
        }
    }

    #[cold]
    fn poll_operator(&mut self, now: Now) {
        let Some(link) = &mut self.operator.link else { return };
        if let Some((_, answer)) =
            self.operator.held.take_if(|it| it.0 <= self.sequencer.watermark())
        {
            link.answer(answer);
        }
        let Some(question) = link.question() else { return self.publish_some(now) };
        let answer = match question {
            Question::Overview => {
                self.publish_all(now);
                Ok(Answer::Overview(queries::overview(self.engine(), now)))
            }
            Question::Book(instrument, step) => {
                queries::view(self.engine(), instrument, step).map(Answer::Book)
            }
            Question::Act(_) if !self.sequencer.has_room() => Err(Objection::JournalFull),
            Question::Act(action) => {
                let (sequencer, counters) = (&mut self.sequencer, &self.counters);
                actions::act(action, &mut Context { now, sequencer, counters }).map(Answer::Acted)
            }
        };
        let has_acted = matches!(answer, Ok(Answer::Acted(_)));
        let until = if has_acted { self.sequencer.journal().published() } else { Position::START };
        self.operator.held = Some((until, answer.unwrap_or_else(Answer::Refused)));
    }
}
