//! Every stream's messages, for the sessions to send.

use std::sync::Arc;

use insidequote_protocols::wire::Sequence;

use super::history::History;
use super::ring::Ring;
use crate::counters::Counters;
use crate::engine::Engine;
use crate::record::{Place, Stream};

const FEED_RING_BYTES: usize = 4 << 20;
const PORT_RING_BYTES: usize = 128 << 10;

struct Slot {
    ring: Ring,
    epoch: u32,
    is_pending: bool,
}

pub(crate) struct Outbox {
    slots: Box<[Slot]>,
    /// The streams that may have something to send, so that idle ones cost nothing.
    pending: Vec<Stream>,
    history: History,
    /// They are here because only live inputs, not recovered ones, reach the outbox.
    pub(crate) counters: Arc<Counters>,
}

impl Outbox {
    pub(super) fn new(engine: &Engine, history: History) -> Self {
        let slot = |stream| {
            let Place { epoch, sequence } = engine.next_place(stream);
            let mut ring = Ring::default();
            ring.reset(Sequence::new(sequence));
            Slot { ring, epoch, is_pending: false }
        };
        let slots: Box<[_]> = Stream::all(engine.setup().ports).map(slot).collect();
        Self { pending: Vec::with_capacity(slots.len()), slots, history, counters: Arc::default() }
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

    #[inline]
    pub(super) fn push(&mut self, stream: Stream, message: &[u8]) {
        self.slots[stream.index()].ring.push(message);
        self.mark(stream);
    }

    pub(super) fn restart(&mut self, stream: Stream, epoch: u32) {
        let slot = &mut self.slots[stream.index()];
        slot.epoch = epoch;
        slot.ring.reset(Sequence::FIRST);
        self.mark(stream);
    }

    /// Has the stream's session looked at in this turn's sending.
    #[inline]
    pub(crate) fn mark(&mut self, stream: Stream) {
        if !std::mem::replace(&mut self.slots[stream.index()].is_pending, true) {
            self.pending.push(stream);
        }
    }

    /// Swaps the marked streams into `streams`, which must be empty and have the same capacity.
    #[inline]
    pub(crate) fn take_pending(&mut self, streams: &mut Vec<Stream>) {
        self.history.collect();
        std::mem::swap(&mut self.pending, streams);
        for stream in streams {
            self.slots[stream.index()].is_pending = false;
        }
    }

    pub(crate) fn stream_count(&self) -> usize {
        self.slots.len()
    }

    /// How many times the stream has begun again. A cursor into another epoch means nothing.
    pub(crate) fn epoch(&self, stream: Stream) -> u32 {
        self.slots[stream.index()].epoch
    }

    /// The first message that may not be sent yet.
    #[inline]
    pub(crate) fn end(&self, stream: Stream) -> Sequence {
        self.slots[stream.index()].ring.end()
    }

    /// A message, if it may be sent and is at hand. An old one is fetched from the journal by
    /// another thread; the stream stays marked, so that it is asked for again.
    #[inline]
    pub(crate) fn message(&mut self, stream: Stream, sequence: Sequence) -> Option<&[u8]> {
        if sequence >= self.end(stream) {
            return None;
        }
        if self.slots[stream.index()].ring.get(sequence).is_some() {
            return self.slots[stream.index()].ring.get(sequence);
        }
        self.mark(stream);
        self.history.message(stream, Place { epoch: self.epoch(stream), sequence: sequence.get() })
    }
}
