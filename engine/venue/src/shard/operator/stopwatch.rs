//! Times members' messages from packet in to reply out, without reading the clock.
//!
//! A turn begins when the last one has sent its replies, so its time is theirs too.

use std::collections::VecDeque;
use std::time::Duration;

use insidequote_journal::Position;

use crate::counters::{Counter, Counters};
use crate::sequencer::Sequencer;

/// The turns that can wait for the disk apart. Later ones count with the last, and so as slower.
const MOST_HELD: usize = 4_096;

/// One turn's messages, whose replies leave once the journal is safe up to `until`.
#[derive(Clone, Copy, Default)]
struct Batch {
    began: Duration,
    messages: u64,
    until: Position,
}

pub(super) struct Stopwatch {
    last_turn: Duration,
    seen: u64,
    held: VecDeque<Batch>,
}

impl Default for Stopwatch {
    fn default() -> Self {
        // Filled first, so that its pages are touched now.
        let mut held = VecDeque::from(vec![Batch { messages: 1, ..Batch::default() }; MOST_HELD]);
        held.clear();
        Self { last_turn: Duration::ZERO, seen: 0, held }
    }
}

impl Stopwatch {
    /// Call it as each turn begins.
    #[inline]
    pub(super) fn lap(&mut self, now: Duration, sequencer: &Sequencer, counters: &Counters) {
        let began = std::mem::replace(&mut self.last_turn, now);
        let taken = counters.get(Counter::MemberMessages);
        let messages = taken - std::mem::replace(&mut self.seen, taken);
        if messages == 0 && self.held.is_empty() {
            return;
        }
        let (safe, until) = (sequencer.watermark(), sequencer.journal().published());
        while let Some(batch) = self.held.front().filter(|batch| batch.until <= safe) {
            counters.time(now.saturating_sub(batch.began), batch.messages);
            self.held.pop_front();
        }
        if until <= safe {
            counters.time(now.saturating_sub(began), messages);
        } else if let Some(last) = self.held.get_mut(MOST_HELD - 1) {
            (last.messages, last.until) = (last.messages + messages, until);
        } else if messages > 0 {
            self.held.push_back(Batch { began, messages, until });
        }
    }
}
