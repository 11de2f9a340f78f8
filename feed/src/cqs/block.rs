//! Checking a block and splitting it into messages.

use insidequote_protocols::wire::{Fields, Visitor};

use super::layouts::*;
use crate::codec::{DecodeError, expect_end, take, take_many};
use crate::quote::UnixNanos;
use crate::siac;

/// A block whose size, checksum and framing have been checked.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    header: &'a BlockHeader,
    messages: &'a [u8],
}

impl<'a> Block<'a> {
    /// Refuses the whole datagram if any of it is malformed. A message of an unknown type is not,
    /// because it states its length.
    pub fn parse(datagram: &'a [u8]) -> Result<Self, DecodeError> {
        let mut rest = datagram;
        let block = Self { header: take(&mut rest)?, messages: rest };
        let BlockHeader { version, feed, block_size, checksum, message_count, .. } = *block.header;
        if !matches!(version, VERSION | OLD_VERSION) || feed != FEED {
            return Err(DecodeError::Invalid("version or feed indicator"));
        }
        siac::verify::<BlockHeader>(datagram, block_size.get(), checksum.get())?;
        (0..message_count).try_for_each(|_| Message::take(&mut rest, block.time()).map(drop))?;
        siac::expect_padding(datagram, rest).map(|()| block)
    }

    /// The header as it was sent.
    pub fn header(&self) -> &'a BlockHeader {
        self.header
    }

    /// When CQS published the block.
    #[inline]
    pub fn time(&self) -> UnixNanos {
        UnixNanos::from_parts(self.header.seconds.get(), self.header.nanoseconds.get().into())
    }

    /// Every message, seen before or not.
    #[inline]
    pub fn messages(&self) -> impl Iterator<Item = Message<'a>> + use<'a> {
        let (mut rest, time) = (self.messages, self.time());
        std::iter::from_fn(move || Message::take(&mut rest, time).ok())
    }
}

/// What follows a message's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body<'a> {
    /// `QQ`.
    ShortQuote(&'a ShortQuote),
    /// `QL`.
    LongQuote(&'a LongQuote),
    /// `QS`.
    SpecialLongQuote(&'a SpecialLongQuote),
    /// `QA`.
    AuctionStatus(&'a AuctionStatus),
    /// `MK`.
    CircuitBreakerLevels(&'a CircuitBreakerLevels),
    /// `ML`.
    CircuitBreakerStatus(&'a CircuitBreakerStatus),
    /// `AS`.
    SymbolReference(&'a SymbolReference),
    /// Nothing is read: the message is a control message, or of an unknown type.
    Unread,
}

/// One message of a block.
#[derive(Clone, Copy, Debug)]
pub struct Message<'a> {
    pub(super) time: UnixNanos,
    header: &'a MessageHeader,
    body: Body<'a>,
    appendages: &'a [u8],
}

impl<'a> Message<'a> {
    #[inline]
    fn take(bytes: &mut &'a [u8], time: UnixNanos) -> Result<Self, DecodeError> {
        let header: &MessageHeader = take(bytes)?;
        let len = usize::from(header.length.get()).checked_sub(size_of::<MessageHeader>());
        let rest = &mut take_many(bytes, len.ok_or(DecodeError::Invalid("message length"))?)?;
        let body = match &[header.category.0, header.message_type.0] {
            b"QQ" => Body::ShortQuote(take(rest)?),
            b"QL" => Body::LongQuote(take(rest)?),
            b"QS" => Body::SpecialLongQuote(take(rest)?),
            b"QA" => Body::AuctionStatus(take(rest)?),
            b"MK" => Body::CircuitBreakerLevels(take(rest)?),
            b"ML" => Body::CircuitBreakerStatus(take(rest)?),
            b"AS" => Body::SymbolReference(take(rest)?),
            _ => return Ok(Self { time, header, body: Body::Unread, appendages: &[] }),
        };
        let message = Self { time, header, body, appendages: rest };
        message.walk_appendages(|_| ()).map(|()| message)
    }

    /// The header as it was sent.
    pub fn header(&self) -> &'a MessageHeader {
        self.header
    }

    /// The fixed part.
    pub fn body(&self) -> Body<'a> {
        self.body
    }

    /// The category and the type.
    #[inline]
    pub(crate) fn kind(&self) -> [u8; 2] {
        [self.header.category.0, self.header.message_type.0]
    }

    /// The name of the message's type.
    pub fn name(&self) -> &'static str {
        match &self.kind() {
            b"QQ" => "ShortQuote",
            b"QL" => "LongQuote",
            b"QS" => "SpecialLongQuote",
            b"QA" => "AuctionStatus",
            b"MK" => "CircuitBreakerLevels",
            b"ML" => "CircuitBreakerStatus",
            b"AS" => "SymbolReference",
            b"CC" => "FinraClose",
            b"CO" => "FinraOpen",
            b"CP" => "DisasterRecoveryActivation",
            b"CZ" => "EndOfDay",
            &START_OF_DAY => "StartOfDay",
            &RESET_SEQUENCE => "ResetSequence",
            &LINE_INTEGRITY => "LineIntegrity",
            _ => "Unknown",
        }
    }

    #[inline]
    fn walk_appendages(&self, mut each: impl FnMut(&dyn Fields)) -> Result<(), DecodeError> {
        let rest = &mut { self.appendages };
        let indicator = match self.body {
            Body::ShortQuote(it) => it.nbbo_indicator.0,
            Body::LongQuote(LongQuote { indicators, .. })
            | Body::SpecialLongQuote(SpecialLongQuote { indicators, .. }) => {
                indicators.nbbo_indicator.0
            }
            _ => return expect_end(rest),
        };
        match indicator {
            b'P' | b'R' | b'V' | b'T' => each(take::<ShortBestBid>(rest)?),
            b'Q' | b'S' | b'W' | b'U' => each(take::<LongBestBid>(rest)?),
            b' ' | b'A'..=b'O' => {}
            _ => return Err(DecodeError::Invalid("NBBO indicator")),
        }
        match indicator {
            b'C' | b'H' | b'M' | b'T' => each(take::<ShortBestOffer>(rest)?),
            b'D' | b'I' | b'N' | b'U' => each(take::<LongBestOffer>(rest)?),
            _ => {}
        }
        expect_end(rest)
    }
}

impl Fields for Message<'_> {
    fn visit(&self, visitor: &mut Visitor<'_>) {
        self.header.visit(visitor);
        match self.body {
            Body::ShortQuote(it) => it.visit(visitor),
            Body::LongQuote(it) => it.visit(visitor),
            Body::SpecialLongQuote(it) => it.visit(visitor),
            Body::AuctionStatus(it) => it.visit(visitor),
            Body::CircuitBreakerLevels(it) => it.visit(visitor),
            Body::CircuitBreakerStatus(it) => it.visit(visitor),
            Body::SymbolReference(it) => it.visit(visitor),
            Body::Unread => {}
        }
        let walked = self.walk_appendages(|appendage| appendage.visit(visitor));
        debug_assert!(walked.is_ok(), "the appendages were checked with the block");
    }
}
