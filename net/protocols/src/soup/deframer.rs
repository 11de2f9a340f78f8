//! Cutting a TCP byte stream into packets.

use arrayvec::ArrayVec;

use super::packet::{MAX_CONTROL_LEN, Malformed, Packet};

const LENGTH_LEN: usize = size_of::<u16>();

/// Yields the same packets and errors however the stream is split.
///
/// A packet that arrives whole is read in place; only a split one is copied. One of more than
/// `CAPACITY` bytes, header included, is an error either way.
#[derive(Clone, Default)]
pub struct Deframer<const CAPACITY: usize> {
    partial: ArrayVec<u8, CAPACITY>,
    /// `partial` holds the packet that was last returned.
    delivered: bool,
    /// Kept, because nothing after a bad packet can be trusted to start a packet.
    error: Option<Malformed>,
}

impl<const CAPACITY: usize> Deframer<CAPACITY> {
    /// A deframer at the start of a stream.
    pub fn new() -> Self {
        const { assert!(CAPACITY >= MAX_CONTROL_LEN, "a login must fit") };
        Self::default()
    }

    /// Takes the next packet off the front of `input`.
    ///
    /// `None` means that `input` is used up, and any unfinished packet is kept for the next call.
    /// After an error every call returns that error.
    #[inline(always)]
    pub fn next<'a, 'input: 'a>(
        &'a mut self,
        input: &mut &'input [u8],
    ) -> Result<Option<Packet<'a>>, Malformed> {
        if let Some(error) = self.error {
            return Err(error);
        }
        if std::mem::take(&mut self.delivered) {
            self.partial.clear();
        }
        let whole = if self.partial.is_empty()
            && let Ok(Some(len)) = Self::packet_len(input)
            && let Some(packet) = input.split_off(..len)
        {
            Ok(Some(packet))
        } else {
            let gathered = Self::gather(&mut self.partial, input);
            self.delivered = matches!(gathered, Ok(Some(_)));
            gathered
        };
        whole
            .and_then(|whole| whole.map(|bytes| Packet::parse(&bytes[LENGTH_LEN..])).transpose())
            .inspect_err(|&error| self.error = Some(error))
    }

    /// Whether the stream so far stops inside a packet.
    pub fn is_mid_packet(&self) -> bool {
        !self.delivered && !self.partial.is_empty()
    }

    fn gather<'a>(
        partial: &'a mut ArrayVec<u8, CAPACITY>,
        input: &mut &[u8],
    ) -> Result<Option<&'a [u8]>, Malformed> {
        Self::fill(partial, LENGTH_LEN, input);
        let Some(len) = Self::packet_len(partial)? else {
            return Ok(None);
        };
        Self::fill(partial, len, input);
        Ok(partial.get(..len))
    }

    fn fill(partial: &mut ArrayVec<u8, CAPACITY>, len: usize, input: &mut &[u8]) {
        let (taken, rest) = input.split_at(len.saturating_sub(partial.len()).min(input.len()));
        partial.extend(taken.iter().copied());
        *input = rest;
    }

    #[inline]
    fn packet_len(bytes: &[u8]) -> Result<Option<usize>, Malformed> {
        let Some(&length) = bytes.first_chunk() else {
            return Ok(None);
        };
        let len = LENGTH_LEN + usize::from(u16::from_be_bytes(length));
        if len > CAPACITY {
            return Err(Malformed::Oversize { len, limit: CAPACITY });
        }
        Ok(Some(len))
    }
}
