//! A shard: one thread that polls the network and runs each packet to completion.
//!
//! A turn has two halves. First everything that arrived is journaled and carried out. Only then
//! is anything sent, so nothing leaves that is not in the journal.

mod calendar;
mod clock;
mod context;
mod feeds_in;
mod feeds_out;
mod host;
mod members;
mod operator;
mod reconcile;
mod replication;
mod schedule;
mod serve;
mod state;

pub use clock::{Clock, Now};
pub use feeds_in::{FeedHealth, FeedLine};
pub use host::pin_to_core;
pub use operator::MetricsPort;
pub use replication::serve_node;
pub use serve::serve;

use std::net::SocketAddrV4;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use insidequote_journal::Position;
use insidequote_matching::{Command, Refusal};
use insidequote_transport::{Event, Transport};

use self::context::Context;
use self::feeds_in::FeedsIn;
use self::feeds_out::FeedsOut;
use self::members::Members;
use self::schedule::Scheduler;
use crate::config::Config;
use crate::counters::{Counter, Counters};
use crate::engine::Engine;
use crate::error::Error;
use crate::record::{Control, Input, Stream};
use crate::sequencer::{Sequencer, Snapshotter};

/// How often timers are looked at, and the longest that the kernel driver sleeps.
const TIMER_INTERVAL: Duration = Duration::from_millis(1);
/// Reading the clock takes as long as a turn without input, so this many of those share a reading.
const TURNS_PER_READING: usize = 4;

/// A running venue on one driver.
pub struct Shard<T> {
    /// First, so that its socket goes while the state directory is still locked.
    operator: operator::Operator,
    transport: T,
    sequencer: Sequencer,
    members: Members,
    feeds_in: FeedsIn,
    feeds_out: FeedsOut,
    scheduler: Scheduler,
    counters: Arc<Counters>,
    next_timers: Duration,
    /// Whether the last turn had no input, timer or message. An order waits for the turn in
    /// progress, so the quiet ones that follow do as little as they can.
    was_quiet: bool,
    /// The streams being sent in this turn.
    sending: Vec<Stream>,
    notices: Vec<String>,
}

impl<T: Transport> Shard<T> {
    /// Recovers the state directory, brings it into line with `config`, and starts listening.
    ///
    /// The journal's threads inherit the caller's CPU affinity, so call this before pinning.
    pub fn open(config: &Config, transport: T, now: Now) -> Result<Self, Error> {
        replication::check_is_alone(config)?;
        Self::around(config, transport, now, |notices| state::open(config, now.wall, notices))
    }

    fn around(
        config: &Config,
        mut transport: T,
        now: Now,
        sequencer: impl FnOnce(&mut Vec<String>) -> Result<Sequencer, Error>,
    ) -> Result<Self, Error> {
        // The network first: a port that is in use should not cost a recovery.
        let mut members = Members::listen(config, &mut transport)?;
        let feeds_in = FeedsIn::join(config, &mut transport, now.monotonic)?;
        let mut notices = Vec::new();
        let mut sequencer = sequencer(&mut notices)?;
        let feeds_out = FeedsOut::bind(config, &mut transport, &mut sequencer)?;
        let mut scheduler = Scheduler::new(config);
        let counters = Arc::clone(&sequencer.outbox.counters);
        let context = &mut Context { now, sequencer: &mut sequencer, counters: &counters };
        FeedsIn::begin(context);
        scheduler.begin(context);
        reconcile::define(config, context, &mut notices)?;
        members.attach(context);
        scheduler.poll(context);
        let sending = Vec::with_capacity(sequencer.outbox.stream_count());
        let next_timers = now.monotonic;
        notices.extend(crate::config::calendar_warning(scheduler.days_left().into()));
        Ok(Self {
            operator: operator::Operator::default(),
            transport,
            sequencer,
            members,
            feeds_in,
            feeds_out,
            scheduler,
            counters,
            next_timers,
            was_quiet: false,
            sending,
            notices,
        })
    }

    /// Takes one burst of input and sends what may be sent. Returns whether there was any input.
    #[inline]
    pub fn turn(&mut self, now: Now) -> bool {
        self.time_last_turn(now);
        let context =
            &mut Context { now, sequencer: &mut self.sequencer, counters: &self.counters };
        let (mut events, mut is_quiet) = (0, false);
        if context.sequencer.takes_input(now.monotonic, now.wall) {
            events = self.transport.receive(now.monotonic, |event| match event {
                Event::Datagram { socket, from, bytes } if self.feeds_in.hears(socket) => {
                    self.feeds_in.receive(socket, from, bytes, context);
                }
                _ => self.members.receive(event, context),
            });
            is_quiet = events == 0 && now.monotonic < self.next_timers;
            if now.monotonic >= self.next_timers {
                self.next_timers = now.monotonic + TIMER_INTERVAL;
                self.feeds_in.poll(&mut self.transport, context);
                self.scheduler.poll(context);
                self.members.poll(context);
                self.feeds_out.poll(context);
            }
        } else {
            self.counters.bump(Counter::JournalWaits);
        }
        is_quiet &= self.sequencer.outbox.is_idle();
        // Sending can end a connection, which the turn after closes.
        if is_quiet && self.was_quiet {
            self.transport.flush(now.monotonic);
        } else {
            self.send(now);
            self.was_quiet = is_quiet;
        }
        self.attend(now);
        events > 0
    }

    /// Members first: they are waiting for an answer, and the market is not.
    #[inline]
    fn send(&mut self, now: Now) {
        let context =
            &mut Context { now, sequencer: &mut self.sequencer, counters: &self.counters };
        context.sequencer.release(&mut self.sending);
        self.members.answer(&mut self.transport, context);
        for &stream in &self.sending {
            if let Stream::Port(port) = stream {
                self.members.send(port, &mut self.transport, context);
            }
        }
        self.transport.flush(now.monotonic);
        let mut published = false;
        for &stream in &self.sending {
            published |= self.feeds_out.send(stream, &mut self.transport, context);
        }
        if published {
            self.transport.flush(now.monotonic);
        }
        // Nobody is waiting now, so this is when to take the next input's cache misses.
        self.sequencer.journal().warm();
        self.sending.drain(..).for_each(|stream| self.sequencer.outbox.warm(stream));
    }

    /// Turns until `stop` is set.
    pub fn run(&mut self, clock: &mut Clock, stop: &AtomicBool) {
        while !stop.load(Ordering::Relaxed) {
            let now = clock.now();
            if !(0..TURNS_PER_READING).any(|_| self.turn(now)) {
                self.transport.idle(TIMER_INTERVAL);
            }
        }
    }

    /// Journals and carries out an operator's command, such as a halt. The next turn sends its
    /// messages. Orders, quotes and reference data are refused: they have their own ways in.
    pub fn command(&mut self, now: Now, command: Command) -> Result<(), Refusal> {
        self.sequencer.submit(now.wall, &Input::Command(command))
    }

    /// Journals and carries out a switch on order entry, or the breaking of a trade.
    pub fn control(&mut self, now: Now, control: Control) -> Result<(), Refusal> {
        self.sequencer.submit(now.wall, &Input::Control(control))
    }

    /// The books and their names.
    pub fn engine(&self) -> &Engine {
        &self.sequencer.engine
    }

    /// How much of the journal is as safe as `durability` promises, and so may be spoken of.
    pub fn watermark(&self) -> Position {
        self.sequencer.watermark()
    }

    /// A way for any thread to have a snapshot taken.
    pub fn snapshotter(&self) -> Snapshotter {
        self.sequencer.snapshotter()
    }

    /// The running totals, which other threads may keep reading.
    pub fn counters(&self) -> Arc<Counters> {
        Arc::clone(&self.counters)
    }

    /// The driver's own totals.
    pub fn network_counters(&self) -> insidequote_transport::Counters {
        self.transport.counters()
    }

    /// What the operator should know about the start.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// Each port's name and the number that it listens on, in the configuration's order.
    pub fn listening(&self) -> impl Iterator<Item = (&str, u16)> {
        self.members.listening()
    }

    /// Where each feed is heard, in the configuration's order.
    pub fn feed_addresses(&self) -> impl Iterator<Item = SocketAddrV4> {
        self.feeds_in.addresses()
    }

    /// Syncs the journal, sends what is waiting, takes a snapshot, and gives back the books as they ended.
    pub fn close(mut self, now: Now) -> Result<Engine, Error> {
        // If this fails, so does closing, which says why.
        self.sequencer.sync().ok();
        self.send(now);
        drop(self.operator);
        self.sequencer.close()
    }
}
