//! MoldUDP64 1.00: numbered messages in UDP datagrams.

use insidequote_protocols::wire::{Alpha, Sequence, Sink};
use insidequote_protocols::{wire_field, wire_message};
use zerocopy::IntoBytes;
use zerocopy::big_endian::U16;

use crate::codec::{DecodeError, Encode, EncodeError, expect_end, take, take_many};
use crate::datagram::Buffer;

/// The name of a run of numbered messages.
pub type Session = Alpha<10>;

/// The length of a packet's header, and so of a heartbeat.
pub const HEADER_LEN: usize = size_of::<Header>();
const END_OF_SESSION: u16 = 0xFFFF;

wire_field! {
    /// The number of a packet's first message, or in an empty packet of the next one.
    pub struct FirstSequence(u64);
    /// How many messages follow; 65535 ends the session.
    pub struct MessageCount(u16);
}

wire_message! {
    /// Opens every packet.
    pub struct Header(20) {
        session: Session,
        sequence: FirstSequence,
        count: MessageCount,
    }
}

/// A packet whose framing has been checked from end to end.
#[derive(Clone, Copy, Debug)]
pub struct Packet<'a> {
    header: &'a Header,
    blocks: &'a [u8],
}

impl<'a> Packet<'a> {
    /// Refuses the datagram unless it holds exactly the messages that its header announces.
    #[inline]
    pub fn parse(mut datagram: &'a [u8]) -> Result<Self, DecodeError> {
        let packet = Self { header: take(&mut datagram)?, blocks: datagram };
        for _ in 0..packet.message_count() {
            take_block(&mut datagram)?;
        }
        expect_end(datagram)?;
        match packet.sequence().get().checked_add(packet.message_count().into()) {
            Some(_) => Ok(packet),
            None => Err(DecodeError::Invalid("sequence number")),
        }
    }

    /// The header as it was sent.
    pub fn header(&self) -> &'a Header {
        self.header
    }

    /// The number of the first message, or of the next one if this packet has none.
    #[inline]
    pub fn sequence(&self) -> Sequence {
        Sequence::new(self.header.sequence.get())
    }

    /// Whether the sender has finished the session.
    #[inline]
    pub fn ends_session(&self) -> bool {
        self.header.count.get() == END_OF_SESSION
    }

    /// Every message, seen before or not.
    #[inline]
    pub fn messages(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let mut blocks = self.blocks;
        std::iter::from_fn(move || take_block(&mut blocks).ok())
    }

    #[inline]
    pub(crate) fn message_count(&self) -> u16 {
        if self.ends_session() { 0 } else { self.header.count.get() }
    }
}

#[inline]
fn take_block<'a>(bytes: &mut &'a [u8]) -> Result<&'a [u8], DecodeError> {
    let len = take::<U16>(bytes)?.get();
    take_many(bytes, len.into())
}

/// A request for `count` messages from `first`, or for as many as one request can name.
pub(crate) fn request(session: Session, first: Sequence, count: u64) -> [u8; HEADER_LEN] {
    let count = MessageCount::new(count.min((END_OF_SESSION - 1).into()) as u16);
    zerocopy::transmute!(Header { session, sequence: FirstSequence::new(first.get()), count })
}

/// A request to a retransmission server: a header and nothing else.
pub fn parse_request(mut datagram: &[u8]) -> Result<&Header, DecodeError> {
    let header = take(&mut datagram)?;
    expect_end(datagram).map(|()| header)
}

/// Numbers a session's messages and gathers them into packets.
pub struct PacketBuilder {
    buffer: Buffer,
    session: Session,
    /// The number of the first message not yet flushed.
    first: Sequence,
    count: u16,
}

impl PacketBuilder {
    /// A builder whose first message is number `first`, for packets of up to `max_len` bytes.
    pub fn new(session: Session, first: Sequence, max_len: u16) -> Self {
        Self { buffer: Buffer::new(HEADER_LEN, max_len), session, first, count: 0 }
    }

    /// Begins another session from its first message, dropping what was not flushed.
    pub fn restart(&mut self, session: Session) {
        self.buffer.take();
        (self.session, self.first, self.count) = (session, Sequence::FIRST, 0);
    }

    /// Adds a message to the packet. An error changes nothing.
    #[inline]
    pub fn push(&mut self, message: &(impl Encode + ?Sized)) -> Result<(), EncodeError> {
        let len = message.encoded_len();
        let mut room = self.buffer.claim(size_of::<U16>() + len)?;
        // A packet's length fits in 16 bits, so a message's length and the count do too.
        room.put(&(len as u16).to_be_bytes());
        message.encode(&mut room);
        self.count += 1;
        Ok(())
    }

    /// The packet of the messages pushed since the last flush, if there are any.
    #[inline]
    pub fn flush(&mut self) -> Option<&[u8]> {
        let header = self.header(self.count);
        let packet = self.buffer.take()?;
        packet[..HEADER_LEN].copy_from_slice(header.as_bytes());
        self.first = self.first.plus(std::mem::take(&mut self.count).into());
        Some(packet)
    }

    /// The number that the next message pushed will have.
    pub fn next_sequence(&self) -> Sequence {
        self.first.plus(self.count.into())
    }

    /// A heartbeat that accounts for the messages flushed so far.
    pub fn heartbeat(&self) -> [u8; HEADER_LEN] {
        zerocopy::transmute!(self.header(0))
    }

    /// The packet that ends the session after the messages flushed so far.
    pub fn end_of_session(&self) -> [u8; HEADER_LEN] {
        zerocopy::transmute!(self.header(END_OF_SESSION))
    }

    fn header(&self, count: u16) -> Header {
        Header {
            session: self.session,
            sequence: FirstSequence::new(self.first.get()),
            count: MessageCount::new(count),
        }
    }
}
