//! MACH 1.2: MIAX's framing of numbered messages in UDP datagrams. Little-endian.
//!
//! A datagram holds one or more packets, and a packet at most one message. The layout is from
//! the Pearl Equities edition of the specification, and agrees with MIAX Options captures.

use std::num::NonZeroU8;

use insidequote_protocols::wire::{Sequence, Sink};
use insidequote_protocols::{wire_field, wire_message};
use zerocopy::IntoBytes;

use crate::codec::{DecodeError, Encode, EncodeError, take, take_many};
use crate::datagram::Buffer;

/// The length of a packet's header, and so of a heartbeat.
pub const HEADER_LEN: usize = size_of::<Header>();

wire_field! {
    /// The number of a packet's message, or in a packet without one of the last message.
    pub struct PacketSequence(u64, little_endian);
    /// A packet's length in bytes, header included.
    pub struct PacketLength(u16, little_endian);
}

wire_message! {
    /// Opens every packet.
    pub struct Header(12) {
        sequence: PacketSequence,
        length: PacketLength,
        packet_type: u8,
        /// Receivers ignore a packet whose session is 0.
        session: u8,
    }
}

/// Names a run of numbered messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Session(pub NonZeroU8);

impl Session {
    /// The day's first session.
    pub const FIRST: Self = Self(NonZeroU8::MIN);
}

const HEARTBEAT: u8 = 0;
const START_OF_SESSION: u8 = 1;
const END_OF_SESSION: u8 = 2;
const DATA: u8 = 3;

/// What a packet carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content<'a> {
    /// The sender is idle.
    Heartbeat,
    /// Numbering starts again.
    StartOfSession,
    /// No more messages will come.
    EndOfSession,
    /// An application message.
    Message(&'a [u8]),
}

/// One packet of a datagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packet<'a> {
    /// The header as it was sent.
    pub header: &'a Header,
    /// What follows it.
    pub content: Content<'a>,
}

/// The packets of a datagram, which is refused whole if any of them is malformed.
pub fn packets(mut datagram: &[u8]) -> Result<impl Iterator<Item = Packet<'_>>, DecodeError> {
    let mut unchecked = datagram;
    take_packet(&mut unchecked)?;
    while !unchecked.is_empty() {
        take_packet(&mut unchecked)?;
    }
    Ok(std::iter::from_fn(move || take_packet(&mut datagram).ok()))
}

fn take_packet<'a>(bytes: &mut &'a [u8]) -> Result<Packet<'a>, DecodeError> {
    let header: &Header = take(bytes)?;
    let len = usize::from(header.length.get()).checked_sub(HEADER_LEN);
    let body = take_many(bytes, len.ok_or(DecodeError::Invalid("packet length"))?)?;
    let content = match (header.packet_type, body) {
        (DATA, _) => Content::Message(body),
        (HEARTBEAT, []) => Content::Heartbeat,
        (START_OF_SESSION, []) => Content::StartOfSession,
        (END_OF_SESSION, []) => Content::EndOfSession,
        (HEARTBEAT | START_OF_SESSION | END_OF_SESSION, _) => {
            return Err(DecodeError::TrailingBytes);
        }
        _ => return Err(DecodeError::Invalid("packet type")),
    };
    Ok(Packet { header, content })
}

/// Numbers a session's messages and gathers their packets into datagrams.
pub struct PacketBuilder {
    buffer: Buffer,
    session: Session,
    next: Sequence,
    /// The number of the first message not yet flushed.
    unflushed: Sequence,
}

impl PacketBuilder {
    /// A builder whose first message is number `first`, for datagrams of up to `max_len` bytes.
    pub fn new(session: Session, first: Sequence, max_len: u16) -> Self {
        Self { buffer: Buffer::new(0, max_len), session, next: first, unflushed: first }
    }

    /// Begins another session from its first message, dropping what was not flushed.
    pub fn restart(&mut self, session: Session) {
        self.buffer.take();
        (self.session, self.next, self.unflushed) = (session, Sequence::FIRST, Sequence::FIRST);
    }

    /// Adds a message to the datagram. An error changes nothing.
    #[inline]
    pub fn push(&mut self, message: &(impl Encode + ?Sized)) -> Result<(), EncodeError> {
        let len = HEADER_LEN + message.encoded_len();
        let length = u16::try_from(len).map_err(|_| EncodeError::TooLong)?;
        let header = self.header(DATA, self.next.get(), length);
        let mut room = self.buffer.claim(len)?;
        room.put(header.as_bytes());
        message.encode(&mut room);
        self.next = self.next.next();
        Ok(())
    }

    /// The datagram of the messages pushed since the last flush, if there are any.
    #[inline]
    pub fn flush(&mut self) -> Option<&[u8]> {
        self.unflushed = self.next;
        self.buffer.take().map(|datagram| &*datagram)
    }

    /// The number that the next message pushed will have.
    pub fn next_sequence(&self) -> Sequence {
        self.next
    }

    /// The datagram that opens the session.
    pub fn start_of_session(&self) -> [u8; HEADER_LEN] {
        self.bare(START_OF_SESSION, 0)
    }

    /// A heartbeat that accounts for the messages flushed so far.
    pub fn heartbeat(&self) -> [u8; HEADER_LEN] {
        self.bare(HEARTBEAT, self.unflushed.since(Sequence::FIRST))
    }

    /// The datagram that ends the session after the messages flushed so far.
    pub fn end_of_session(&self) -> [u8; HEADER_LEN] {
        self.bare(END_OF_SESSION, self.unflushed.since(Sequence::FIRST))
    }

    fn bare(&self, packet_type: u8, sequence: u64) -> [u8; HEADER_LEN] {
        zerocopy::transmute!(self.header(packet_type, sequence, HEADER_LEN as u16))
    }

    fn header(&self, packet_type: u8, sequence: u64, length: u16) -> Header {
        Header {
            sequence: PacketSequence::new(sequence),
            length: PacketLength::new(length),
            packet_type,
            session: self.session.0.get(),
        }
    }
}
