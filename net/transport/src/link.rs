//! Raw Ethernet frames in and out: what [`Stack`](crate::Stack) runs on.

use crate::Error;

/// The longest frame that a link sends: a 1500-byte packet behind a tagged Ethernet header.
pub const MAX_FRAME_BYTES: usize = 1518;

/// An Ethernet address.
pub type Mac = [u8; 6];

/// A polled Ethernet port. A bare echo is:
///
/// ```
/// use insidequote_transport::{Link, Transmit};
///
/// fn echo(link: &mut impl Link) {
///     link.receive(|reply, frame| {
///         reply.transmit(frame.bytes.len(), None, |out| out.copy_from_slice(frame.bytes));
///     });
///     link.flush();
/// }
/// ```
pub trait Link: Transmit + Sized {
    /// The port's own address.
    fn mac(&self) -> Mac;

    /// Lets in frames for these multicast addresses, and perhaps others. May allocate.
    fn set_multicast(&mut self, macs: &[Mac]) -> Result<(), Error>;

    /// Shows one bounded burst of frames where they lie, and returns how many.
    fn receive(&mut self, on_frame: impl FnMut(&mut Replier<'_, Self>, Frame<'_>)) -> usize;

    /// Offers the queued frames to the wire. Those that do not fit wait for the next flush.
    fn flush(&mut self);
}

/// The sending half of a [`Link`].
pub trait Transmit {
    /// Whether `transmit` honours an [`Offload`].
    fn offloads_checksums(&self) -> bool;

    /// Whether the next `transmit` will find room.
    fn has_room(&mut self) -> bool;

    /// Queues a frame of `length` bytes, all of which `build` must write. Returns `false`, and
    /// does not call `build`, if there is no room or `length` is over [`MAX_FRAME_BYTES`].
    fn transmit(
        &mut self,
        length: usize,
        offload: Option<Offload>,
        build: impl FnOnce(&mut [u8]),
    ) -> bool;
}

/// A received frame.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    /// From the destination address on, without the frame check sequence.
    pub bytes: &'a [u8],
    /// Whether the device found both the IP and the UDP or TCP checksum good.
    pub checksums_verified: bool,
}

/// Asks the device to finish a packet's checksums. The IPv4 header has no options and a zero
/// checksum; the UDP or TCP checksum field holds the sum of the pseudo-header.
#[derive(Clone, Copy, Debug)]
pub struct Offload {
    /// Where the IPv4 header starts.
    pub ip_offset: u8,
    /// TCP, or else UDP.
    pub tcp: bool,
}

/// A link in the middle of [`Link::receive`]: it can transmit, and do nothing that would
/// invalidate the frame on show.
pub struct Replier<'a, L>(&'a mut L);

impl<'a, L> Replier<'a, L> {
    /// For implementers of [`Link`].
    pub fn new(link: &'a mut L) -> Self {
        Self(link)
    }
}

impl<L: Transmit> Transmit for Replier<'_, L> {
    #[inline]
    fn offloads_checksums(&self) -> bool {
        self.0.offloads_checksums()
    }

    #[inline]
    fn has_room(&mut self) -> bool {
        self.0.has_room()
    }

    #[inline]
    fn transmit(
        &mut self,
        length: usize,
        offload: Option<Offload>,
        build: impl FnOnce(&mut [u8]),
    ) -> bool {
        self.0.transmit(length, offload, build)
    }
}
