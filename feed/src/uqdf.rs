//! The UTP Quotation Data Feed, binary 3.0c: quotes in Nasdaq-listed stocks.
//!
//! [`Message::decode`] gives every field; [`Message::update`] gives what the venue acts on.

mod administrative;
mod appendages;
mod fields;
mod quotes;
mod updates;

use insidequote_protocols::wire::{Fields, Sink, Value, Visitor};

use crate::codec::{DecodeError, Encode, expect_end, message_enum, take_many};
pub use administrative::*;
pub use appendages::*;
pub use fields::*;
pub use quotes::*;
pub use updates::QuoteFormat;

message_enum! {
    /// The fixed part of a message.
    pub enum Body {
        CombinedShortQuote, CombinedLongQuote, ShortQuote, LongQuote, ShortOddLotQuote,
        LongOddLotQuote, AdfParticipantQuote, PriceBand, CrossSroTradingAction,
        MarketCenterTradingAction, RegShoRestriction, SymbolDirectory, GeneralAdministrative,
        CircuitBreakerLevels, CircuitBreakerStatus, AuctionCollar, SessionCloseRecap, StartOfDay,
        EndOfDay, MarketSessionOpen, MarketSessionClose, EndOfTransmissions, QuoteWipeOut,
    }
}

/// A message whose length has been checked against its indicators and counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    body: Body,
    tail: &'a [u8],
}

impl<'a> Message<'a> {
    /// Decodes one whole message, as MoldUDP64 delivers it.
    #[inline]
    pub fn decode(mut bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let message = Self { body: Body::take(&mut bytes)?, tail: bytes };
        message.walk_tail(|_| ())?;
        Ok(message)
    }

    /// The fixed part.
    pub fn body(&self) -> &Body {
        &self.body
    }

    /// The name of the fixed part's struct.
    pub fn name(&self) -> &'static str {
        self.body.name()
    }

    /// Shows `each` what follows the fixed part, in wire order.
    pub fn appendages(&self, each: impl FnMut(Appendage<'a>)) {
        let walked = self.walk_tail(each);
        debug_assert!(walked.is_ok(), "the tail was checked when decoded");
    }

    #[inline]
    fn walk_tail(&self, each: impl FnMut(Appendage<'a>)) -> Result<(), DecodeError> {
        let mut tail = Tail { rest: self.tail, each };
        match &self.body {
            Body::ShortQuote(it) => tail.nbbo(&it.quote.flags)?,
            Body::LongQuote(it) => tail.nbbo_and_adf(&it.quote)?,
            Body::CombinedShortQuote(it) => {
                tail.nbbo(&it.quote.flags)?;
                tail.odd_lots(&it.odd_lots)?;
            }
            Body::CombinedLongQuote(it) => {
                tail.nbbo_and_adf(&it.quote)?;
                tail.odd_lots(&it.odd_lots)?;
            }
            Body::ShortOddLotQuote(it) => tail.odd_lots(&it.odd_lots)?,
            Body::LongOddLotQuote(it) => tail.odd_lots(&it.odd_lots)?,
            Body::GeneralAdministrative(it) => {
                let text = take_many(&mut tail.rest, it.text_length.get().into())?;
                (tail.each)(Appendage::Text(text));
            }
            Body::SessionCloseRecap(it) => {
                tail.many(it.attachment_count, Appendage::ClosingQuote)?;
            }
            _ => {}
        }
        expect_end(tail.rest)
    }
}

impl Encode for Message<'_> {
    fn encoded_len(&self) -> usize {
        self.body.encoded_len() + self.tail.len()
    }

    fn encode(&self, out: &mut impl Sink) {
        self.body.encode(out);
        out.put(self.tail);
    }
}

impl Fields for Message<'_> {
    fn visit(&self, visitor: &mut Visitor<'_>) {
        self.body.visit(visitor);
        self.appendages(|appendage| match appendage {
            Appendage::ShortNbbo(it) => it.visit(visitor),
            Appendage::LongNbbo(it) => it.visit(visitor),
            Appendage::AdfMpids(it) => it.visit(visitor),
            Appendage::ShortBestOddLots(it) => it.visit(visitor),
            Appendage::LongBestOddLots(it) => it.visit(visitor),
            Appendage::AttributedBestOddLots(it) => it.visit(visitor),
            Appendage::ShortOddLot(it) => it.visit(visitor),
            Appendage::LongOddLot(it) => it.visit(visitor),
            Appendage::AttributedOddLot(it) => it.visit(visitor),
            Appendage::ClosingQuote(it) => it.visit(visitor),
            Appendage::Text(text) => visitor("text", Value::Text(text)),
        });
    }
}
