//! Passing each message of a line once.

use super::block::{Block, Message};
use super::layouts::{CONTROL, LINE_INTEGRITY, RESET_SEQUENCE, START_OF_DAY};
use crate::quote::UnixNanos;
use crate::sequence::SequenceCounts;

/// Numbers run from 1 to this, then start again at 1.
const LAP: u64 = u32::MAX as u64;

/// Passes each message of one line once, in order.
///
/// It joins the line wherever the first block stands. Block times tell a real restart of the
/// numbering from a late copy of one, and a new block from a straggler of the old numbering.
#[derive(Clone, Debug, Default)]
pub struct Sequencer {
    /// Counts on through each wrap, from the second lap so that it can also look back.
    next: Option<u64>,
    latest_time: UnixNanos,
    restart_time: Option<UnixNanos>,
    counts: SequenceCounts,
}

impl Sequencer {
    /// The messages of `block` that are new. Line integrity messages are kept back.
    #[inline]
    pub fn accept<'a>(&mut self, block: &Block<'a>) -> impl Iterator<Item = Message<'a>> + use<'a> {
        block.messages().skip(self.admit(block))
    }

    /// The totals so far.
    pub fn counts(&self) -> SequenceCounts {
        self.counts
    }

    /// How many messages to drop from the front of the block.
    fn admit(&mut self, block: &Block<'_>) -> usize {
        let (time, count) = (block.time(), block.header().message_count);
        let number = u64::from(block.header().sequence.get());
        let header = block.messages().next().map(|message| message.header());
        let control = header.filter(|it| it.category == CONTROL).map(|it| it.message_type);

        let restarts = matches!(control, Some(START_OF_DAY | RESET_SEQUENCE));
        let stale = if restarts {
            time < self.latest_time || Some(time) == self.restart_time
        } else {
            Some(time) < self.restart_time
        };
        if stale {
            self.counts.duplicates += u64::from(count);
            return count.into();
        }
        if restarts {
            self.counts.restarts += u64::from(self.next.take().is_some());
            self.restart_time = Some(time);
        }
        self.latest_time = self.latest_time.max(time);

        // Line integrity repeats the last number instead of taking one.
        let idle = control == Some(LINE_INTEGRITY);
        let number = number + u64::from(idle);
        let next = self.next.get_or_insert(LAP + number);
        let first = nearest(*next, number);
        if idle {
            self.counts.admit(next, first, 0);
            return count.into();
        }
        self.counts.admit(next, first, count.into())
    }
}

/// The position nearest to `next` at which the wire would show `number`.
fn nearest(next: u64, number: u64) -> u64 {
    let ahead = (number + LAP - next % LAP) % LAP;
    if ahead <= LAP / 2 { next + ahead } else { next + ahead - LAP }
}
