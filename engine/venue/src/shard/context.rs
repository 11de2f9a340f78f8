//! What every part of a shard works with during a turn.

use super::clock::Now;
use crate::counters::Counters;
use crate::record::Input;
use crate::sequencer::Sequencer;

pub(super) struct Context<'a> {
    pub(super) now: Now,
    pub(super) sequencer: &'a mut Sequencer,
    pub(super) counters: &'a Counters,
}

impl Context<'_> {
    /// For inputs whose refusal needs no answer, such as a cancel of an order that has filled.
    #[inline]
    pub(super) fn submit(&mut self, input: &Input) {
        self.sequencer.submit(self.now.wall, input).ok();
    }
}
