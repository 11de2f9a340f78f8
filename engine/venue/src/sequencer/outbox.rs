//! Every stream's messages, and the one gate through which they leave.
//!
//! A message is released once the watermark has passed its place in the journal. Sessions see
//! only released messages, so whatever the watermark stands for holds for all that they say.

use std::collections::VecDeque;
use std::sync::Arc;

use insidequote_journal::Position;
use insidequote_protocols::wire::Sequence;

use super::history::History;
use super::ring::Ring;
use crate::counters::Counters;
use crate::engine::Engine;
use crate::record::{Place, Stream};

const FEED_RING_BYTES: usize = 4 << 20;
const PORT_RING_BYTES: usize = 128 << 10;
/// With no room for another hold, a stream's messages wait for a later one.
const HOLDS: usize = 16_384;

struct Slot {
    ring: Ring,
    epoch: u32,
    /// The first message that may not be sent yet.
    released: Sequence,
    /// The first message that is neither released nor covered by a hold.
    gated: Sequence,
    is_pending: bool,
}

/// A stream's messages before `end` wait for the watermark to reach `until`.
struct Hold {
    until: Position,
    stream: Stream,
    epoch: u32,
    end: Sequence,
}

pub(crate) struct Outbox {
    slots: Box<[Slot]>,
    /// The streams that may have something to send, so that idle ones cost nothing.
    pending: Vec<Stream>,
    /// Oldest first.
    holds: VecDeque<Hold>,
    history: History,
    /// They are here because only live inputs, not recovered ones, reach the outbox.
    pub(crate) counters: Arc<Counters>,
}

impl Outbox {
    /// All that `engine` has said so far must be safe to send.
    pub(super) fn new(engine: &Engine, history: History) -> Self {
        let slot = |stream| {
            let Place { epoch, sequence } = engine.next_place(stream);
            let (mut ring, next) = (Ring::default(), Sequence::new(sequence));
            ring.reset(next);
            Slot { ring, epoch, released: next, gated: next, is_pending: false }
        };
        let slots: Box<[_]> = Stream::all(engine.setup().ports).map(slot).collect();
        let (pending, holds) = (Vec::with_capacity(slots.len()), VecDeque::with_capacity(HOLDS));
        Self { slots, pending, holds, history, counters: Arc::default() }
    }

    /// Keeps a stream's latest messages at hand. Call it at start-up, for each that has a reader.
    pub(crate) fn keep(&mut self, stream: Stream) {
        let Some(Slot { ring, .. }) = self.slots.get_mut(stream.index()) else { return };
        if !ring.is_allocated() {
            let bytes =
                if matches!(stream, Stream::Port(_)) { PORT_RING_BYTES } else { FEED_RING_BYTES };
            *ring = Ring::new(bytes, ring.end());
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, stream: Stream, message: &[u8]) {
        self.slots[stream.index()].ring.push(message);
        self.mark(stream);
    }

    pub(super) fn restart(&mut self, stream: Stream, epoch: u32) {
        let slot = &mut self.slots[stream.index()];
        (slot.epoch, slot.released, slot.gated) = (epoch, Sequence::FIRST, Sequence::FIRST);
        slot.ring.reset(Sequence::FIRST);
        self.mark(stream);
    }

    /// Has the stream's session looked at in this turn's sending.
    #[inline(always)]
    pub(crate) fn mark(&mut self, stream: Stream) {
        if !std::mem::replace(&mut self.slots[stream.index()].is_pending, true) {
            self.pending.push(stream);
        }
    }

    /// Releases what `watermark` has passed, in a journal that now ends at `end`. Then swaps the
    /// marked streams into `streams`, which must be empty and have the same capacity.
    #[inline]
    pub(super) fn release(
        &mut self,
        watermark: Position,
        end: Position,
        streams: &mut Vec<Stream>,
    ) {
        self.history.collect();
        while let Some(hold) = self.holds.front().filter(|hold| hold.until <= watermark) {
            let (stream, slot) = (hold.stream, &mut self.slots[hold.stream.index()]);
            if slot.epoch == hold.epoch {
                slot.released = hold.end;
            }
            self.holds.pop_front();
            self.mark(stream);
        }
        std::mem::swap(&mut self.pending, streams);
        for &stream in &*streams {
            let slot = &mut self.slots[stream.index()];
            slot.is_pending = false;
            let written = slot.ring.end();
            if watermark >= end {
                (slot.released, slot.gated) = (written, written);
            } else if slot.gated < written && self.holds.len() < HOLDS {
                slot.gated = written;
                self.holds.push_back(Hold { until: end, stream, epoch: slot.epoch, end: written });
            } else if slot.gated < written {
                self.mark(stream);
            }
        }
    }

    /// Whether [`Outbox::release`] has nothing to do.
    #[inline]
    pub(crate) fn is_idle(&self) -> bool {
        self.pending.is_empty() && self.holds.is_empty()
    }

    pub(crate) fn warm(&self, stream: Stream) {
        self.slots[stream.index()].ring.warm();
    }

    pub(crate) fn stream_count(&self) -> usize {
        self.slots.len()
    }

    /// How many times the stream has begun again. A cursor into another epoch means nothing.
    pub(crate) fn epoch(&self, stream: Stream) -> u32 {
        self.slots[stream.index()].epoch
    }

    /// The oldest message that retention has left.
    pub(crate) fn first(&self, stream: Stream) -> Sequence {
        Sequence::new(self.history.first(stream, self.epoch(stream)))
    }

    /// The first message that may not be sent yet.
    #[inline]
    pub(crate) fn end(&self, stream: Stream) -> Sequence {
        self.slots[stream.index()].released
    }

    /// A message, if it may be sent and is at hand. An old one is fetched from the journal by
    /// another thread; the stream stays marked, so that it is asked for again.
    #[inline(always)]
    pub(crate) fn message(&mut self, stream: Stream, sequence: Sequence) -> Option<&[u8]> {
        if sequence >= self.end(stream) {
            return None;
        }
        if self.slots[stream.index()].ring.get(sequence).is_some() {
            return self.slots[stream.index()].ring.get(sequence);
        }
        self.old_message(stream, sequence)
    }

    #[cold]
    fn old_message(&mut self, stream: Stream, sequence: Sequence) -> Option<&[u8]> {
        if sequence < self.first(stream) {
            return None;
        }
        self.mark(stream);
        self.history.message(stream, Place { epoch: self.epoch(stream), sequence: sequence.get() })
    }
}
