//! What the shard does when the disk does not keep up.
//!
//! A slow archiver is waited for, by taking no input. A full disk or a stalled archiver stops new
//! orders instead, so that cancels can go on.

use std::time::Duration;

use insidequote_journal::Position;
use insidequote_matching::{PortId, Reason, Refusal, Timestamp};

use super::Sequencer;
use super::rations::{Rations, Verdict};
use crate::config::Config;
use crate::counters::Counter;
use crate::engine::Engine;
use crate::record::{Control, Input};

pub(super) struct Pressure {
    /// Whether new orders are stopped, and the rest is rationed.
    pub(super) is_on: bool,
    ring_bytes: u64,
    stall_timeout: Duration,
    /// Where the archiver was last seen while the shard waited, and since when.
    waiting: Option<(Position, Duration)>,
    rations: Rations,
}

impl Pressure {
    pub(super) fn new(config: &Config, engine: &Engine) -> Self {
        let ring_bytes = config.journal_options().ring_bytes;
        let mut rations = Rations::new(ring_bytes, engine);
        rations.deal(engine.directory().ports().len());
        Self {
            is_on: engine.orders_stopped() == Some(Reason::JournalFull),
            ring_bytes,
            stall_timeout: config.journal.stall_timeout.0,
            waiting: None,
            rations,
        }
    }
}

impl Sequencer {
    /// Whether the journal can take another burst of input. Call it in every turn: it is what
    /// stops and resumes new orders.
    #[inline]
    pub(crate) fn takes_input(&mut self, now: Duration, wall: Timestamp) -> bool {
        let is_well = !self.pressure.is_on
            && self.journal.room() >= self.pressure.ring_bytes / 2
            && self.journal.writer.archive_failure().is_none();
        is_well || self.relieve(now, wall)
    }

    /// Whether the ring has room for a few more inputs.
    pub(crate) fn has_room(&self) -> bool {
        self.journal.room() >= self.pressure.ring_bytes / 64
    }

    /// Whether a port has used up all that it may write while the journal is full.
    #[inline]
    pub(crate) fn is_shut_out(&self, port: PortId) -> bool {
        self.pressure.is_on && self.pressure.rations.is_spent(port)
    }

    #[cold]
    fn relieve(&mut self, now: Duration, wall: Timestamp) -> bool {
        self.journal.drain();
        let is_failing = self.journal.writer.archive_failure().is_some();
        if !self.pressure.is_on {
            if !is_failing && !self.has_stalled(now) {
                return false;
            }
            self.pressure.is_on = true;
            self.pressure.rations.deal(self.engine.directory().ports().len());
            self.outbox.counters.bump(Counter::JournalStops);
        }
        if !is_failing && self.journal.room() >= self.pressure.ring_bytes / 8 * 5 {
            self.resume(wall);
        } else if self.engine.orders_stopped().is_none() {
            self.record(wall, &Input::Control(Control::StopOrders(Reason::JournalFull))).ok();
        }
        self.has_room()
    }

    fn has_stalled(&mut self, now: Duration) -> bool {
        let (synced, waiting) = (self.journal.writer.synced(), &mut self.pressure.waiting);
        waiting.take_if(|(seen, _)| *seen != synced);
        now - waiting.get_or_insert((synced, now)).1 >= self.pressure.stall_timeout
    }

    fn resume(&mut self, wall: Timestamp) {
        self.pressure.is_on = false;
        while let Some(command) = self.pressure.rations.next_deferred() {
            self.record(wall, &Input::Command(command)).ok();
        }
        // A stop of the operator's stands.
        if self.engine.orders_stopped() == Some(Reason::JournalFull) {
            self.record(wall, &Input::Control(Control::ResumeOrders)).ok();
        }
    }

    #[cold]
    pub(super) fn submit_rationed(&mut self, now: Timestamp, input: &Input) -> Result<(), Refusal> {
        // The broker reports trades that have happened already.
        if matches!(*input, Input::Member { port, .. } if self.engine.broker() == Some(port)) {
            return self.record(now, input);
        }
        let open_orders = |engine: &Engine| match *input {
            Input::Member { port, .. } => engine.matcher().open_orders(port),
            _ => 0,
        };
        match self.pressure.rations.judge(input, &self.engine) {
            Verdict::Take => {
                let (start, open) = (self.journal.end(), open_orders(&self.engine));
                let result = self.record(now, input);
                if open_orders(&self.engine) >= open {
                    let bytes = self.journal.end().bytes_since(start);
                    self.pressure.rations.charge(input, &self.engine, bytes);
                }
                return result;
            }
            Verdict::StopQuotes => self.record(now, &Input::Stale { channel: None })?,
            Verdict::Drop => {}
        }
        self.outbox.counters.bump(Counter::JournalDrops);
        Err(Refusal::Full)
    }
}
