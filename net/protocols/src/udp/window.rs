//! The client's messages that the venue has not acknowledged.

use std::num::NonZeroU16;

use arrayvec::ArrayVec;

use super::datagram::MAX_MESSAGE_LEN;
use super::link::Stream;
use crate::wire::{Sequence, Sink};

/// Why a message was not queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SendError {
    /// Try again once the venue has acknowledged something.
    #[error("too many messages await acknowledgement")]
    WindowFull,
    /// The message is over [`MAX_MESSAGE_LEN`](super::MAX_MESSAGE_LEN).
    #[error("the message is over {MAX_MESSAGE_LEN} bytes")]
    TooLong,
    /// The client is closed or logging out.
    #[error("the session is closed")]
    Closed,
}

/// A ring that holds messages `first..end`.
pub(super) struct Window {
    /// A power of two of them.
    slots: Box<[ArrayVec<u8, MAX_MESSAGE_LEN>]>,
    capacity: usize,
    pub(super) first: Sequence,
    end: Sequence,
}

impl Window {
    pub(super) fn new(capacity: NonZeroU16) -> Self {
        let capacity = usize::from(capacity.get());
        Self {
            slots: vec![ArrayVec::new(); capacity.next_power_of_two()].into(),
            capacity,
            first: Sequence::FIRST,
            end: Sequence::FIRST,
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.end.since(self.first) as usize
    }

    #[inline]
    pub(super) fn push(&mut self, message: &[u8]) -> Result<(), SendError> {
        if message.len() > MAX_MESSAGE_LEN {
            return Err(SendError::TooLong);
        }
        if self.len() == self.capacity {
            return Err(SendError::WindowFull);
        }
        let slot = self.slot(self.end);
        slot.clear();
        slot.put(message);
        self.end = self.end.next();
        Ok(())
    }

    #[inline]
    fn slot(&mut self, sequence: Sequence) -> &mut ArrayVec<u8, MAX_MESSAGE_LEN> {
        &mut self.slots[sequence.get() as usize & (self.slots.len() - 1)]
    }
}

impl Stream for Window {
    #[inline]
    fn message(&mut self, sequence: Sequence) -> Option<&[u8]> {
        let held = (self.first..self.end).contains(&sequence);
        held.then(|| self.slot(sequence).as_slice())
    }
}
