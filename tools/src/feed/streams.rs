//! Putting a capture's TCP segments back in order.

use std::collections::BTreeMap;

use insidequote_feed::capture::Payload;

/// How many segments wait for a missing one before it is given up.
const MAX_WAITING: usize = 4096;
/// No window is this wide, so a segment this far off opens a new connection on the same ports.
const MAX_DISTANCE: u32 = 1 << 24;

/// A segment cut down to its new bytes.
pub(crate) struct Piece {
    pub(crate) payload: Payload,
    /// How many bytes before it were never captured.
    pub(crate) missing: u64,
}

/// One direction of a connection.
pub(crate) struct Stream {
    /// TCP's number for the first byte.
    origin: u32,
    /// How many bytes have been passed on or given up.
    position: u64,
    waiting: BTreeMap<u64, Payload>,
}

impl Stream {
    pub(crate) fn starting_at(sequence: u32) -> Self {
        Self { origin: sequence, position: 0, waiting: BTreeMap::new() }
    }

    pub(crate) fn owns(&self, sequence: u32) -> bool {
        self.distance(sequence).unsigned_abs() < MAX_DISTANCE
    }

    pub(crate) fn push(&mut self, sequence: u32, mut payload: Payload) {
        let distance = self.distance(sequence);
        let seen = distance.min(0).unsigned_abs() as usize;
        payload.bytes.drain(..seen.min(payload.bytes.len()));
        let start = self.position + u64::from(distance.max(0).unsigned_abs());
        if payload.bytes.len() > self.waiting.get(&start).map_or(0, |held| held.bytes.len()) {
            self.waiting.insert(start, payload);
        }
    }

    /// The next bytes in order. Once the stream `has_ended`, nothing more is waited for.
    pub(crate) fn pop(&mut self, has_ended: bool) -> Option<Piece> {
        let gives_up = has_ended || self.waiting.len() > MAX_WAITING;
        let first = self.waiting.first_entry().filter(|it| gives_up || *it.key() <= self.position);
        let (start, mut payload) = first?.remove_entry();
        let (missing, end) =
            (start.saturating_sub(self.position), start + payload.bytes.len() as u64);
        let seen = self.position.min(end).saturating_sub(start);
        payload.bytes.drain(..seen as usize);
        self.position = self.position.max(end);
        Some(Piece { payload, missing })
    }

    fn distance(&self, sequence: u32) -> i32 {
        sequence.wrapping_sub(self.origin).wrapping_sub(self.position as u32).cast_signed()
    }
}
