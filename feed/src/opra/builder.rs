//! Writing blocks of quotes, to stand in for OPRA.

use insidequote_protocols::wire::{Alpha, Code, Sink};
use zerocopy::IntoBytes;

use super::layouts::*;
use super::quotes::DENOMINATORS;
use super::series::SeriesKey;
use crate::codec::EncodeError;
use crate::datagram::Buffer;
use crate::quote::{Level, Price, Quote, UnixNanos, Venue};
use crate::siac::{self, MAX_BLOCK_LEN, advance};

const HEADER_LEN: usize = size_of::<BlockHeader>();
/// Two headers and a byte of padding.
const CONTROL_BLOCK_LEN: usize = HEADER_LEN + size_of::<MessageHeader>() + 1;

/// A control message, which travels alone in its block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// Takes number 0, so that the next message has 1.
    StartOfDay,
    /// Takes this number, and numbering goes on from it.
    ResetSequence(BlockSequence),
    /// Repeats the last number, to show that an idle line is up.
    LineIntegrity,
}

impl Control {
    /// The number of its block, when that of the message before is `last`.
    pub(crate) fn number(self, last: u32) -> u32 {
        match self {
            Self::StartOfDay => 0,
            Self::ResetSequence(number) => number.get(),
            Self::LineIntegrity => last,
        }
    }
}

/// Numbers one line's quotes, from 1, and gathers them into blocks.
pub struct BlockBuilder {
    buffer: Buffer,
    /// The number of the last message flushed.
    last: u32,
    count: u8,
}

impl Default for BlockBuilder {
    fn default() -> Self {
        Self { buffer: Buffer::new(HEADER_LEN, MAX_BLOCK_LEN), last: 0, count: 0 }
    }
}

impl BlockBuilder {
    /// Adds a firm quote without appendages, in the short form if that can carry it.
    /// An error changes nothing.
    pub fn push(
        &mut self,
        series: SeriesKey,
        venue: Venue,
        quote: Quote,
    ) -> Result<(), EncodeError> {
        let (bid, offer) = (quote.bid.unwrap_or_default(), quote.offer.unwrap_or_default());
        match short_quote(series, bid, offer) {
            Some(body) => self.append(venue, SHORT_QUOTE, body.as_bytes()),
            None => self.append(venue, LONG_QUOTE, long_quote(series, bid, offer)?.as_bytes()),
        }
    }

    /// The block of the quotes pushed since the last flush, if there are any.
    pub fn flush(&mut self, time: UnixNanos) -> Option<&[u8]> {
        let block = siac::take_block(&mut self.buffer, self.count)?;
        seal(block, advance(self.last, 1), self.count, time);
        self.last = advance(self.last, std::mem::take(&mut self.count));
        Some(block)
    }

    /// A control block, to be sent ahead of any quotes not yet flushed.
    pub fn control(&mut self, control: Control, time: UnixNanos) -> [u8; CONTROL_BLOCK_LEN] {
        self.last = control.number(self.last);
        let message_type = match control {
            Control::StartOfDay => START_OF_DAY,
            Control::ResetSequence(_) => RESET_SEQUENCE,
            Control::LineIntegrity => LINE_INTEGRITY,
        };
        let header = message_header(FEED, CONTROL, message_type, Code::BLANK);
        let mut block = [0; CONTROL_BLOCK_LEN];
        (&mut block[HEADER_LEN..]).put(header.as_bytes());
        seal(&mut block, self.last, 1, time);
        block
    }

    fn append(&mut self, venue: Venue, category: Code, body: &[u8]) -> Result<(), EncodeError> {
        let best_unchanged = Code(b'A');
        let header = message_header(Code(venue.letter()), category, Code::BLANK, best_unchanged);
        let mut room = self.buffer.claim(size_of_val(&header) + body.len())?;
        room.put(header.as_bytes());
        room.put(body);
        self.count += 1;
        Ok(())
    }
}

fn seal(block: &mut [u8], sequence: u32, message_count: u8, time: UnixNanos) {
    let (seconds, nanoseconds) = time.parts();
    let header = BlockHeader {
        version: VERSION,
        block_size: BlockSize::new(block.len() as u16),
        feed: FEED,
        retransmission: Code::BLANK,
        session: 0,
        sequence: BlockSequence::new(sequence),
        message_count,
        seconds: Seconds::new(seconds),
        nanoseconds: Nanoseconds::new(nanoseconds),
        checksum: Checksum::default(),
    };
    siac::write_header(block, &header);
}

fn message_header(
    participant: Code,
    category: Code,
    message_type: Code,
    indicator: Code,
) -> MessageHeader {
    MessageHeader {
        participant,
        category,
        message_type,
        indicator,
        transaction_id: Reference::default(),
        participant_reference: Reference::default(),
    }
}

fn short_quote(series: SeriesKey, bid: Level, offer: Level) -> Option<ShortQuote> {
    Some(ShortQuote {
        symbol: Alpha::new(series.root().trimmed()).ok()?,
        expiration: series.expiration,
        strike_price: ShortStrike::new(series.strike().to_decimal(1)?),
        bid_price: ShortPrice::new(bid.price.to_decimal(2)?),
        bid_size: ShortSize::new(bid.size.0.try_into().ok()?),
        offer_price: ShortPrice::new(offer.price.to_decimal(2)?),
        offer_size: ShortSize::new(offer.size.0.try_into().ok()?),
    })
}

fn long_quote(series: SeriesKey, bid: Level, offer: Level) -> Result<LongQuote, EncodeError> {
    let size = |level: Level| {
        let size = level.size.0.try_into();
        size.map(LongSize::new).map_err(|_| EncodeError::Inexact("size"))
    };
    let (strike_denominator, [strike_price, _]) = scale(series.strike(), Price::default())?;
    let (premium_denominator, [bid_price, offer_price]) = scale(bid.price, offer.price)?;
    Ok(LongQuote {
        symbol: series.root(),
        reserved: 0,
        expiration: series.expiration,
        strike_denominator,
        strike_price,
        premium_denominator,
        bid_price,
        bid_size: size(bid)?,
        offer_price,
        offer_size: size(offer)?,
    })
}

/// Both prices over the smallest denominator that loses nothing.
fn scale(first: Price, second: Price) -> Result<(Code, [ScaledPrice; 2]), EncodeError> {
    let scaled = (0..).zip(DENOMINATORS).find_map(|(places, code)| {
        let digits = [first.to_decimal(places)?, second.to_decimal(places)?];
        Some((Code(code), digits.map(ScaledPrice::new)))
    });
    scaled.ok_or(EncodeError::Inexact("price"))
}
