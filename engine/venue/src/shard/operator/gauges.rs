//! Copies the shard's state to its gauges, a little at a time.

use std::ops::Range;
use std::time::Duration;

use insidequote_matching::PortId;
use insidequote_transport::Transport;

use crate::metrics::{FeedFigure, Gauge, PortFigure};
use crate::shard::{Now, Shard};

const ROUND_INTERVAL: Duration = Duration::from_millis(100);
/// So that no one turn pays for every idle member.
const PORTS_AT_A_TIME: usize = 16;

/// One pass over the ports.
#[derive(Default)]
pub(super) struct Round {
    next_start: Duration,
    ports_left: Range<usize>,
    open_orders: u64,
}

pub(super) fn seconds(now: Now) -> u64 {
    Duration::from_nanos(now.wall.0).as_secs()
}

impl<T: Transport> Shard<T> {
    pub(super) fn publish_all(&mut self, now: Now) {
        self.begin_round(now);
        self.publish_ports(usize::MAX);
    }

    pub(super) fn publish_some(&mut self, now: Now) {
        if !self.operator.round.ports_left.is_empty() {
            self.publish_ports(PORTS_AT_A_TIME);
        } else if now.monotonic >= self.operator.round.next_start {
            self.begin_round(now);
        }
    }

    fn begin_round(&mut self, now: Now) {
        let (engine, journal) = (&self.sequencer.engine, self.sequencer.journal());
        let network = self.transport.counters();
        for (gauge, value) in [
            (Gauge::Heartbeat, seconds(now)),
            (Gauge::Session, engine.session() as u64),
            (Gauge::CalendarDaysLeft, self.scheduler.days_left().into()),
            (Gauge::Instruments, engine.directory().listings().len() as u64),
            (Gauge::OrderRoom, engine.setup().orders.into()),
            (Gauge::JournalBytes, journal.published().offset()),
            (Gauge::JournalUnsynced, journal.published().bytes_since(journal.synced())),
            (Gauge::JournalRoom, journal.room() as u64),
            (Gauge::JournalFailing, journal.archive_failure().is_some().into()),
            (Gauge::FramesIn, network.frames_in),
            (Gauge::FramesOut, network.frames_out),
            (Gauge::MalformedFrames, network.malformed),
            (Gauge::IgnoredFrames, network.ignored),
            (Gauge::DroppedFrames, network.dropped),
            (Gauge::SendsBlocked, network.ring_full),
            (Gauge::RefusedConnections, network.refused_connections),
        ] {
            self.counters.set(gauge, value);
        }
        self.publish_feeds(now);
        self.operator.round = Round {
            next_start: now.monotonic + ROUND_INTERVAL,
            ports_left: 0..engine.directory().ports().len(),
            open_orders: 0,
        };
    }

    fn publish_feeds(&self, now: Now) {
        for (index, feed) in self.feed_health(now).enumerate() {
            let is_silent = feed.a.is_silent && feed.b.is_none_or(|b| b.is_silent);
            for (figure, value) in [
                (FeedFigure::Stale, (is_silent || feed.stale_symbols > 0).into()),
                (FeedFigure::StaleSymbols, feed.stale_symbols.into()),
                (FeedFigure::SilentA, feed.a.is_silent.into()),
                (FeedFigure::SilentB, feed.b.is_some_and(|b| b.is_silent).into()),
                (FeedFigure::Messages, feed.messages),
                (FeedFigure::Gaps, feed.gaps),
                (FeedFigure::Missed, feed.missed),
                (FeedFigure::GapsA, feed.a.gaps),
                (FeedFigure::GapsB, feed.b.map_or(0, |b| b.gaps)),
            ] {
                self.counters.set_feed(index, figure, value);
            }
        }
    }

    fn publish_ports(&mut self, most: usize) {
        let (round, engine) = (&mut self.operator.round, &self.sequencer.engine);
        for port in round.ports_left.by_ref().take(most).map(|index| PortId(index as u16)) {
            let open = engine.matcher().open_orders(port) as u64;
            round.open_orders += open;
            self.counters.set_port(port, PortFigure::OpenOrders, open);
            self.counters.set_port(
                port,
                PortFigure::Disabled,
                engine.is_port_disabled(port).into(),
            );
        }
        if round.ports_left.is_empty() {
            self.counters.set(Gauge::OpenOrders, round.open_orders);
        }
    }
}
