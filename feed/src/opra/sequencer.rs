//! Passing each message of a line once.

use super::block::{Block, Message};
use super::layouts::{LINE_INTEGRITY, RESET_SEQUENCE, START_OF_DAY};
use crate::quote::UnixNanos;
use crate::sequence::{Cursor, SequenceCounts};
use crate::siac::{LAP, nearest};

/// Passes each message of one line once, in order.
///
/// It joins the line wherever the first block stands. Block times tell a real restart of the
/// numbering from a late copy of one, and a new block from a straggler of the old numbering.
#[derive(Clone, Debug, Default)]
pub struct Sequencer {
    /// Counts on through each wrap, from the second lap so that it can also look back.
    cursor: Option<Cursor>,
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
        let control = block.control_type();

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
            self.counts.restarts += u64::from(self.cursor.take().is_some());
            self.restart_time = Some(time);
        }

        // Line integrity repeats the last number instead of taking one.
        let idle = control == Some(LINE_INTEGRITY);
        let number = number + u64::from(idle);
        let cursor = self.cursor.get_or_insert(Cursor::at(LAP + number));
        let first = nearest(cursor.next().max(LAP), number);
        let seen = cursor.admit(first, if idle { 0 } else { count.into() }, &mut self.counts);
        if seen.is_some() {
            self.latest_time = self.latest_time.max(time);
        }
        seen.filter(|_| !idle).unwrap_or(count.into())
    }
}
