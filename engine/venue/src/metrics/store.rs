//! Where each figure lies, and the shard's stores to it.
//!
//! ```text
//! counters | gauges | rejects | cancels | reprices | latency sum, buckets | feeds | ports
//! ```

use std::sync::atomic::Ordering;
use std::time::Duration;

use insidequote_matching::{Basis, Event, PortId, Reason};

use super::cells::Cells;
use super::histogram::{BUCKETS, bucket};
use super::names::{FeedFigure, Figure, Gauge, PortFigure};
use crate::counters::{Counter, Counters};

pub(super) const GAUGES: usize = Counter::ALL.len();
pub(super) const REJECTS: usize = GAUGES + Gauge::ALL.len();
pub(super) const CANCELS: usize = REJECTS + Reason::ALL.len();
pub(super) const REPRICES: usize = CANCELS + Reason::ALL.len();
pub(super) const LATENCY: usize = REPRICES + Basis::ALL.len();
const FEEDS: usize = LATENCY + 1 + BUCKETS;

pub(super) const fn feed_row(feed: usize) -> usize {
    FEEDS + feed * FeedFigure::ALL.len()
}

pub(super) const fn port_row(feeds: usize, port: usize) -> usize {
    feed_row(feeds) + port * PortFigure::ALL.len()
}

impl Default for Counters {
    /// With no rows for feeds or ports, and for this process alone.
    fn default() -> Self {
        Self { cells: Cells::private(FEEDS), feeds: 0 }
    }
}

impl Counters {
    /// Counts a member's message that is being journaled.
    #[inline]
    pub(crate) fn note_message(&self, port: PortId) {
        self.add_to_port(port, PortFigure::Messages);
    }

    /// Counts an event that is being journaled.
    #[inline(always)]
    pub(crate) fn note(&self, event: &Event) {
        match *event {
            Event::Accepted { .. } => self.bump(Counter::Orders),
            Event::Replaced { .. } => self.bump(Counter::Replaces),
            Event::Rejected { order, reason } => {
                self.increase(REJECTS + reason as usize, 1);
                self.add_to_port(order.port, PortFigure::Rejects);
            }
            Event::Cancelled { reason, .. } => self.increase(CANCELS + reason as usize, 1),
            Event::SelfMatched { .. } => self.increase(CANCELS + Reason::SelfMatch as usize, 1),
            Event::Repriced(ref priced) => self.increase(REPRICES + priced.basis as usize, 1),
            Event::Trade(ref trade) => {
                self.bump(Counter::Trades);
                self.increase(Counter::Volume as usize, trade.quantity.0.into());
            }
            _ => {}
        }
    }

    /// How many times orders have been repriced, for whatever cause.
    pub fn reprices(&self) -> u64 {
        self.cells[REPRICES..LATENCY].iter().map(|cell| cell.load(Ordering::Acquire)).sum()
    }

    /// `messages` were answered in `time`.
    #[inline]
    pub(crate) fn time(&self, time: Duration, messages: u64) {
        let nanos = time.as_nanos() as u64;
        self.increase(LATENCY, nanos.wrapping_mul(messages));
        self.increase(LATENCY + 1 + bucket(nanos), messages);
    }

    /// Cancels so far, for any reason.
    pub(crate) fn cancels(&self) -> u64 {
        self.cells[CANCELS..REPRICES].iter().map(|cell| cell.load(Ordering::Relaxed)).sum()
    }

    pub(crate) fn set(&self, gauge: Gauge, value: u64) {
        self.store(GAUGES + gauge as usize, value);
    }

    pub(crate) fn set_feed(&self, feed: usize, figure: FeedFigure, value: u64) {
        self.store(feed_row(feed) + figure as usize, value);
    }

    pub(crate) fn set_port(&self, port: PortId, figure: PortFigure, value: u64) {
        self.store(port_row(self.feeds, port.index()) + figure as usize, value);
    }

    #[inline]
    fn add_to_port(&self, port: PortId, figure: PortFigure) {
        self.increase(port_row(self.feeds, port.index()) + figure as usize, 1);
    }

    /// Only the shard writes, so this needs no locked instruction.
    #[inline]
    fn increase(&self, index: usize, amount: u64) {
        if let Some(cell) = self.cells.get(index) {
            cell.store(cell.load(Ordering::Relaxed).wrapping_add(amount), Ordering::Release);
        }
    }

    fn store(&self, index: usize, value: u64) {
        if let Some(cell) = self.cells.get(index) {
            cell.store(value, Ordering::Release);
        }
    }
}
