//! Checking a block and splitting it into messages.

use insidequote_protocols::wire::{Code, Field, Fields, Value, Visitor};
use zerocopy::big_endian::U16;

use super::layouts::*;
use super::quotes::{Form, SeriesQuote};
use crate::codec::{DecodeError, take, take_many};
use crate::quote::UnixNanos;
use crate::siac;

/// A block whose size, checksum and framing have been checked.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    header: &'a BlockHeader,
    messages: &'a [u8],
}

impl<'a> Block<'a> {
    /// Refuses the whole datagram if any of it is malformed. That includes a message of an
    /// unknown category, because nothing else tells its length.
    pub fn parse(datagram: &'a [u8]) -> Result<Self, DecodeError> {
        let mut rest = datagram;
        let header: &BlockHeader = take(&mut rest)?;
        if header.version != VERSION || header.feed != FEED {
            return Err(DecodeError::Invalid("version or feed indicator"));
        }
        siac::verify::<BlockHeader>(datagram, header.block_size.get(), header.checksum.get())?;
        let block = Self { header, messages: rest };
        for _ in 0..header.message_count {
            Message::take(&mut rest)?;
        }
        siac::expect_padding(datagram, rest)?;
        Ok(block)
    }

    /// The header as it was sent.
    pub fn header(&self) -> &'a BlockHeader {
        self.header
    }

    /// When OPRA published the block.
    #[inline]
    pub fn time(&self) -> UnixNanos {
        UnixNanos::from_parts(self.header.seconds.get(), self.header.nanoseconds.get().into())
    }

    /// The type of the control message, if that is what the block holds.
    #[inline]
    pub(crate) fn control_type(&self) -> Option<Code> {
        let header: &MessageHeader = take(&mut { self.messages }).ok()?;
        (header.category == CONTROL).then_some(header.message_type)
    }

    /// Every message, seen before or not.
    #[inline]
    pub fn messages(&self) -> impl Iterator<Item = Message<'a>> + use<'a> {
        let mut rest = self.messages;
        std::iter::from_fn(move || Message::take(&mut rest).ok())
    }
}

#[derive(Clone, Copy, Debug)]
enum Body<'a> {
    Quote(Form<'a>, Option<&'a BestBid>, Option<&'a BestOffer>),
    Text(&'a [u8]),
    Unread(&'static str),
}

/// One message of a block. Only quotes and administrative text are read past their header.
#[derive(Clone, Copy, Debug)]
pub struct Message<'a> {
    header: &'a MessageHeader,
    body: Body<'a>,
}

impl<'a> Message<'a> {
    #[inline]
    fn take(bytes: &mut &'a [u8]) -> Result<Self, DecodeError> {
        let header: &MessageHeader = take(bytes)?;
        let body = match header.category {
            SHORT_QUOTE => take_appendages(header, Form::Short(take(bytes)?), bytes)?,
            LONG_QUOTE => take_appendages(header, Form::Long(take(bytes)?), bytes)?,
            _ => take_other(header, bytes)?,
        };
        Ok(Self { header, body })
    }

    /// The header as it was sent.
    pub fn header(&self) -> &'a MessageHeader {
        self.header
    }

    /// The name of the message's category.
    pub fn name(&self) -> &'static str {
        match self.body {
            Body::Quote(Form::Short(_), ..) => "ShortQuote",
            Body::Quote(Form::Long(_), ..) => "LongQuote",
            Body::Text(_) => "Administrative",
            Body::Unread(name) => name,
        }
    }

    /// The quote, if this message is one. Nothing is decoded yet.
    #[inline]
    pub fn quote(&self) -> Option<SeriesQuote<'a>> {
        match self.body {
            Body::Quote(form, ..) => Some(SeriesQuote { header: self.header, form }),
            Body::Text(_) | Body::Unread(_) => None,
        }
    }
}

#[inline]
fn take_appendages<'a>(
    header: &MessageHeader,
    form: Form<'a>,
    bytes: &mut &'a [u8],
) -> Result<Body<'a>, DecodeError> {
    let (bid, offer) = match header.indicator.0 {
        b'C' | b'G' | b'K' => (None, Some(take(bytes)?)),
        b'M' | b'N' | b'P' => (Some(take(bytes)?), None),
        b'O' => (Some(take(bytes)?), Some(take(bytes)?)),
        b' ' | b'A'..=b'L' => (None, None),
        _ => return Err(DecodeError::Invalid("BBO indicator")),
    };
    Ok(Body::Quote(form, bid, offer))
}

fn take_other<'a>(header: &MessageHeader, bytes: &mut &'a [u8]) -> Result<Body<'a>, DecodeError> {
    let (name, len) = match (header.category.0, header.message_type.0) {
        (b'a', _) => ("LastSale", 43),
        (b'd', _) => ("OpenInterest", 30),
        (b'f', _) => ("EndOfDaySummary", 72),
        (b'R', b'A') => ("SeriesMapping", 155),
        (b'Y', _) => ("UnderlyingValue", 27),
        (b'H', _) => ("Control", 12),
        (b'C', _) => {
            let len = take::<U16>(bytes)?.get();
            return take_many(bytes, len.into()).map(Body::Text);
        }
        _ => return Err(DecodeError::UnknownType),
    };
    take_many::<u8>(bytes, len - size_of::<MessageHeader>())?;
    Ok(Body::Unread(name))
}

impl Fields for Message<'_> {
    fn visit(&self, visitor: &mut Visitor<'_>) {
        self.header.visit(visitor);
        match self.body {
            Body::Quote(form, bid, offer) => {
                match form {
                    Form::Short(quote) => quote.visit(visitor),
                    Form::Long(quote) => quote.visit(visitor),
                }
                bid.copied().visit_as("best_bid", visitor);
                offer.copied().visit_as("best_offer", visitor);
            }
            Body::Text(text) => visitor("text", Value::Text(text)),
            Body::Unread(_) => {}
        }
    }
}
