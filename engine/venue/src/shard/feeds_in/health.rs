//! How the feeds are doing, for the operator.

use std::net::SocketAddrV4;
use std::time::Duration;

use insidequote_feed::arbiter::LineHealth;
use serde::Serialize;

use super::Reader;
use crate::config::FeedProtocol;
use crate::shard::{Now, Shard};

/// One channel of a consolidated feed, since the shard started.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FeedHealth {
    /// What it speaks.
    pub protocol: FeedProtocol,
    /// Line A.
    pub a: FeedLine,
    /// Line B.
    pub b: Option<FeedLine>,
    /// Messages passed on.
    pub messages: u64,
    /// Gaps that nothing filled in time.
    pub gaps: u64,
    /// The messages in those gaps.
    pub missed: u64,
    /// Listed stocks or series whose latest quote came on it.
    pub symbols: u32,
    /// Those of them that are stale.
    pub stale_symbols: u32,
}

/// One line of a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FeedLine {
    /// Where it is heard.
    pub address: SocketAddrV4,
    /// Well-formed packets.
    pub packets: u64,
    /// Datagrams refused.
    pub malformed: u64,
    /// Jumps in its numbering, even if the other line or a re-request filled them.
    pub gaps: u64,
    /// The messages in those jumps.
    pub missed: u64,
    /// How long ago its last packet came.
    pub last_heard: Option<Duration>,
    /// Whether it has said nothing for the silence timeout.
    pub is_silent: bool,
}

impl<T> Shard<T> {
    /// Each feed, in the configuration's order. This does not allocate.
    pub fn feed_health(&self, now: Now) -> impl Iterator<Item = FeedHealth> {
        let now = now.monotonic;
        let line = move |address, health: LineHealth| FeedLine {
            address,
            packets: health.packets,
            malformed: health.malformed,
            gaps: health.gaps,
            missed: health.skipped,
            last_heard: health.last_heard.map(|heard| now.saturating_sub(heard)),
            is_silent: health.is_silent,
        };
        self.feeds_in.feeds.iter().map(move |feed| {
            let ([a, b], counts) = match &feed.reader {
                Reader::Uqdf(it) | Reader::Utdf(it) => (it.health(now), it.counts()),
                Reader::Cqs(it) => (it.health(now), it.counts()),
                Reader::Opra(it) => (it.health(now), it.counts()),
            };
            let (symbols, stale_symbols) =
                self.sequencer.engine.freshness().counts(feed.intake.channel);
            FeedHealth {
                protocol: feed.protocol,
                a: line(feed.a, a),
                b: feed.b.map(|address| line(address, b)),
                messages: counts.passed,
                gaps: counts.gaps,
                missed: counts.missed,
                symbols,
                stale_symbols,
            }
        })
    }
}
