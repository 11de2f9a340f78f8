//! The latest messages of one stream, by sequence number.

use std::hint::black_box;

use insidequote_protocols::wire::Sequence;

/// No stream's messages average fewer bytes, so the index seldom runs out before the bytes do.
const BYTES_PER_SLOT: usize = 32;

#[derive(Clone, Copy)]
struct Slot {
    /// Counted from the ring's start, without wrapping.
    offset: u64,
    len: u16,
}

/// A new message pushes out the oldest.
#[derive(Default)]
pub(super) struct Ring {
    bytes: Box<[u8]>,
    slots: Box<[Slot]>,
    written: u64,
    /// The first message that was ever here, and the next to come.
    first: Sequence,
    end: Sequence,
}

impl Ring {
    /// `bytes` must be a power of two.
    pub(super) fn new(bytes: usize, next: Sequence) -> Self {
        assert!(bytes.is_power_of_two());
        // Not zero, so that the pages are touched now.
        let slots = vec![Slot { offset: 1, len: 1 }; bytes / BYTES_PER_SLOT].into();
        Self { bytes: vec![1; bytes].into(), slots, written: 0, first: next, end: next }
    }

    pub(super) fn is_allocated(&self) -> bool {
        !self.bytes.is_empty()
    }

    /// Forgets every message.
    pub(super) fn reset(&mut self, next: Sequence) {
        (self.first, self.end) = (next, next);
    }

    pub(super) fn end(&self) -> Sequence {
        self.end
    }

    #[inline(always)]
    pub(super) fn push(&mut self, message: &[u8]) {
        if self.is_allocated() {
            let mut start = self.written as usize & (self.bytes.len() - 1);
            // A message is never split, so that it can be lent as one slice.
            if start + message.len() > self.bytes.len() {
                self.written += (self.bytes.len() - start) as u64;
                start = 0;
            }
            self.bytes[start..][..message.len()].copy_from_slice(message);
            let slot = self.end.get() as usize & (self.slots.len() - 1);
            self.slots[slot] = Slot { offset: self.written, len: message.len() as u16 };
            self.written += message.len() as u64;
        }
        self.end = self.end.next();
    }

    /// Brings the place of the next messages into the cache.
    pub(super) fn warm(&self) {
        if self.is_allocated() {
            for ahead in [0, 64, 128, 192] {
                black_box(self.bytes[(self.written as usize + ahead) & (self.bytes.len() - 1)]);
            }
            black_box(self.slots[(self.end.get() as usize + 4) & (self.slots.len() - 1)].len);
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, sequence: Sequence) -> Option<&[u8]> {
        if !(self.first..self.end).contains(&sequence)
            || self.end.since(sequence) > self.slots.len() as u64
        {
            return None;
        }
        let Slot { offset, len } = self.slots[sequence.get() as usize & (self.slots.len() - 1)];
        let start = offset as usize & (self.bytes.len() - 1);
        (self.written - offset <= self.bytes.len() as u64)
            .then(|| &self.bytes[start..][..len.into()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_each_message_whole_or_not_at_all() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut ring, mut sent) = (Ring::new(1024, Sequence::FIRST), Vec::new());
        for _ in 0..500 {
            sent.push(vec![random.u8(..); random.usize(1..100)]);
            ring.push(sent.last().unwrap());
            for (age, (index, message)) in sent.iter().enumerate().rev().enumerate() {
                let found = ring.get(Sequence::new(index as u64 + 1));
                assert!(found == Some(message) || (found.is_none() && age > 8));
            }
        }
        assert_eq!(ring.get(ring.end()), None);
    }
}
