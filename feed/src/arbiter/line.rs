//! One multicast line: its health, and what it has said that is not yet believed.

use std::time::Duration;

use super::protocol::Stamp;
use crate::sequence::follows;

/// How one line is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LineHealth {
    /// It has said nothing for the silence timeout.
    pub is_silent: bool,
    /// Well-formed packets.
    pub packets: u64,
    /// Datagrams refused.
    pub malformed: u64,
    /// When the last well-formed packet came.
    pub last_heard: Option<Duration>,
    /// Jumps forward in its numbering.
    pub gaps: u64,
    /// Messages that it jumped over, even if they came later or from elsewhere.
    pub skipped: u64,
    /// Packets far ahead or of another session that nothing has borne out.
    pub strays: u64,
}

/// How a packet disagrees with the arbiter's place.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trouble {
    Strange,
    Past,
}

/// Packets in a row that disagree with the arbiter in the same way, and agree with each other.
#[derive(Clone, Copy)]
struct Run {
    trouble: Trouble,
    since: Duration,
    last: Stamp,
}

pub(super) struct Line {
    pub(super) health: LineHealth,
    joined: Duration,
    /// The furthest packet of the current numbering.
    furthest: Option<Stamp>,
    run: Option<Run>,
    /// The strange packet that waits for a second one.
    aside: Box<[u8]>,
    aside_len: usize,
}

impl Line {
    pub(super) fn new(now: Duration, max_datagram_len: u16) -> Self {
        let (health, aside) = (LineHealth::default(), vec![0; max_datagram_len.into()].into());
        Self { health, joined: now, furthest: None, run: None, aside, aside_len: 0 }
    }

    #[inline]
    pub(super) fn health(&self, now: Duration, silence_timeout: Duration) -> LineHealth {
        let heard = self.health.last_heard.unwrap_or(self.joined);
        LineHealth { is_silent: now.saturating_sub(heard) >= silence_timeout, ..self.health }
    }

    #[inline]
    pub(super) fn hear(&mut self, now: Duration) {
        self.health.last_heard = Some(now);
        self.health.packets += 1;
    }

    /// Counts what the line jumped over to reach this packet.
    #[inline]
    pub(super) fn follow(&mut self, stamp: &Stamp) {
        match self.furthest.filter(|it| it.session == stamp.session && !stamp.restarts) {
            // Out of order, unless its time shows that the numbers have wrapped or been reset.
            Some(it) if stamp.number < it.end() && stamp.time <= it.time => return,
            Some(it) => {
                let skipped = stamp.number.saturating_sub(it.end());
                self.health.gaps += u64::from(skipped > 0);
                self.health.skipped = self.health.skipped.saturating_add(skipped);
            }
            None => {}
        }
        self.furthest = Some(*stamp);
    }

    /// Whether the packet before was in this trouble, and this one bears it out.
    #[inline]
    pub(super) fn carries_on(&self, trouble: Trouble, stamp: &Stamp) -> bool {
        self.run.as_ref().is_some_and(|Run { trouble: same, last, .. }| {
            *same == trouble && last.session == stamp.session && follows(last.end(), stamp.number)
        })
    }

    /// Notes a packet in trouble, and says whether it carries on from the one before.
    pub(super) fn confirms(&mut self, now: Duration, trouble: Trouble, stamp: &Stamp) -> bool {
        let run = self.run.filter(|_| self.carries_on(trouble, stamp));
        self.run = Some(Run { trouble, since: run.map_or(now, |run| run.since), last: *stamp });
        run.is_some()
    }

    pub(super) fn has_lasted(&self, now: Duration, time: Duration) -> bool {
        self.run.is_some_and(|run| now.saturating_sub(run.since) >= time)
    }

    #[inline]
    pub(super) fn forget_trouble(&mut self) {
        self.run = None;
    }

    #[inline]
    pub(super) fn forget_lag(&mut self) {
        self.run.take_if(|run| run.trouble == Trouble::Past);
    }

    pub(super) fn set_aside(&mut self, datagram: &[u8]) {
        self.aside_len = if datagram.len() <= self.aside.len() { datagram.len() } else { 0 };
        self.aside[..self.aside_len].copy_from_slice(&datagram[..self.aside_len]);
        self.health.strays += 1;
    }

    /// The packet that has just been borne out; empty if it was too long to keep.
    pub(super) fn take_aside(&mut self) -> &[u8] {
        self.health.strays -= 1;
        self.run = None;
        &self.aside[..self.aside_len]
    }
}
