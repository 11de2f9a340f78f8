//! The packets that came before their turn.

use std::collections::VecDeque;
use std::time::Duration;

use super::settings::Settings;
use crate::quote::UnixNanos;

/// Where an early packet stands. One without messages only shows that a gap lies before it.
#[derive(Clone, Copy)]
pub(super) struct Early {
    pub(super) first: u64,
    pub(super) count: u16,
    pub(super) published: UnixNanos,
    pub(super) arrived: Duration,
}

impl Early {
    fn end(&self) -> u64 {
        self.first + u64::from(self.count)
    }
}

struct Entry {
    packet: Early,
    slot: usize,
    len: usize,
}

pub(super) struct Held {
    /// In order of their first messages.
    entries: VecDeque<Entry>,
    free_slots: Vec<usize>,
    slot_len: usize,
    bytes: Box<[u8]>,
}

impl Held {
    pub(super) fn new(settings: &Settings) -> Self {
        let slots = usize::from(settings.held_packets.get());
        let slot_len = usize::from(settings.max_datagram_len);
        Self {
            entries: VecDeque::with_capacity(slots),
            free_slots: (0..slots).collect(),
            slot_len,
            // Not zeros, so that every page is touched now rather than in a gap.
            bytes: vec![u8::MAX; slots * slot_len].into(),
        }
    }

    #[inline]
    pub(super) fn first(&self) -> Option<&Early> {
        self.entries.front().map(|entry| &entry.packet)
    }

    /// Where the last packet ends.
    #[inline]
    pub(super) fn end(&self) -> Option<u64> {
        self.entries.back().map(|entry| entry.packet.end())
    }

    pub(super) fn is_full(&self) -> bool {
        self.free_slots.is_empty()
    }

    /// Whether a packet already here says all that this one does.
    pub(super) fn covers(&self, packet: &Early) -> bool {
        let before = self.place(packet).checked_sub(1);
        before.is_some_and(|at| self.entries[at].packet.end() >= packet.end())
    }

    /// There must be room. Of a datagram that is too long, only where it ends is kept.
    pub(super) fn insert(&mut self, mut packet: Early, mut datagram: &[u8]) {
        if datagram.len() > self.slot_len {
            (packet, datagram) = (Early { first: packet.end(), count: 0, ..packet }, &[]);
        }
        let (slot, len) = (self.free_slots.pop().expect("the caller made room"), datagram.len());
        self.bytes[slot * self.slot_len..][..len].copy_from_slice(datagram);
        self.entries.insert(self.place(&packet), Entry { packet, slot, len });
    }

    /// Removes the first packet if it starts at `position` or before.
    #[inline]
    pub(super) fn pop_reached(&mut self, position: u64) -> Option<(Early, &[u8])> {
        self.first().filter(|packet| packet.first <= position)?;
        let Entry { packet, slot, len } = self.entries.pop_front()?;
        self.free_slots.push(slot);
        Some((packet, &self.bytes[slot * self.slot_len..][..len]))
    }

    fn place(&self, packet: &Early) -> usize {
        self.entries.partition_point(|entry| entry.packet.first <= packet.first)
    }
}
