//! A cable made of two rings in memory.

use rtrb::{Consumer, Producer, RingBuffer};

use crate::{Error, Frame, Link, MAX_FRAME_BYTES, Mac, Offload, Replier, Transmit};

const RING_FRAMES: usize = 1024;
const BURST_FRAMES: usize = 32;

/// One end of an in-memory [`Link`], for tests without DPDK. It loses nothing, holds 1024 frames
/// each way, and shows a frame to the other end without waiting for a flush.
pub struct MemoryLink {
    mac: Mac,
    incoming: Consumer<Slot>,
    outgoing: Producer<Slot>,
}

struct Slot {
    length: usize,
    bytes: [u8; MAX_FRAME_BYTES],
}

impl MemoryLink {
    /// Both ends. Each can move to a thread of its own.
    pub fn pair() -> (Self, Self) {
        let (to_second, from_first) = RingBuffer::new(RING_FRAMES);
        let (to_first, from_second) = RingBuffer::new(RING_FRAMES);
        let end =
            |number, incoming, outgoing| Self { mac: [2, 0, 0, 0, 0, number], incoming, outgoing };
        (end(1, from_second, to_second), end(2, from_first, to_first))
    }
}

impl Link for MemoryLink {
    fn mac(&self) -> Mac {
        self.mac
    }

    fn set_multicast(&mut self, _macs: &[Mac]) -> Result<(), Error> {
        Ok(())
    }

    fn receive(&mut self, mut on_frame: impl FnMut(&mut Replier<'_, Self>, Frame<'_>)) -> usize {
        for count in 0..BURST_FRAMES {
            let Ok(slot) = self.incoming.pop() else {
                return count;
            };
            let frame = Frame { bytes: &slot.bytes[..slot.length], checksums_verified: false };
            on_frame(&mut Replier::new(self), frame);
        }
        BURST_FRAMES
    }

    fn flush(&mut self) {}
}

impl Transmit for MemoryLink {
    fn offloads_checksums(&self) -> bool {
        false
    }

    fn has_room(&mut self) -> bool {
        !self.outgoing.is_full()
    }

    fn transmit(
        &mut self,
        length: usize,
        _offload: Option<Offload>,
        build: impl FnOnce(&mut [u8]),
    ) -> bool {
        if length > MAX_FRAME_BYTES || !self.has_room() {
            return false;
        }
        let mut bytes = [0; MAX_FRAME_BYTES];
        build(&mut bytes[..length]);
        self.outgoing.push(Slot { length, bytes }).is_ok()
    }
}
