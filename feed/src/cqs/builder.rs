//! Writing blocks of quotes, to stand in for CQS.

use insidequote_protocols::wire::{Alpha, Code, Sink};
use zerocopy::{FromZeros, IntoBytes};

use super::layouts::*;
use crate::codec::EncodeError;
use crate::datagram::Buffer;
use crate::opra::{BlockSequence, BlockSize, Checksum, Control, Nanoseconds, Seconds};
use crate::quote::{Quote, UnixNanos, Venue};
use crate::siac;
use crate::sip::{SizeUnit, Symbol};
use crate::uqdf::{LongPrice, LongSize};

const HEADER_LEN: usize = size_of::<BlockHeader>();
const CONTROL_BLOCK_LEN: usize = HEADER_LEN + size_of::<MessageHeader>();
const NYSE: Code = Code(b'N');
const BEST_UNCHANGED: Code = Code(b'A');

/// Numbers one line's quotes, from 1, and gathers them into blocks.
pub struct BlockBuilder {
    buffer: Buffer,
    sizes: SizeUnit,
    /// The number of the last message flushed.
    last: u32,
    count: u8,
}

impl BlockBuilder {
    /// A builder that writes sizes in this unit.
    pub fn new(sizes: SizeUnit) -> Self {
        Self { buffer: Buffer::new(HEADER_LEN, siac::MAX_BLOCK_LEN), sizes, last: 0, count: 0 }
    }

    /// Adds a regular quote in an NYSE-listed stock, in the short form if that can carry it.
    /// An error changes nothing.
    pub fn push(&mut self, symbol: Symbol, venue: Venue, quote: Quote) -> Result<(), EncodeError> {
        let from = Code(venue.letter());
        if from == SIP {
            return Err(EncodeError::Inexact("venue"));
        }
        let long = long_quote(symbol, quote, self.sizes)?;
        match shorten(&long.quotation).filter(|_| from != FINRA) {
            Some(short) => self.append(*b"QQ", from, short.as_bytes()),
            None => self.append(*b"QL", from, long.as_bytes()),
        }
    }

    /// The block of the quotes pushed since the last flush, if there are any.
    pub fn flush(&mut self, time: UnixNanos) -> Option<&[u8]> {
        let count = std::mem::take(&mut self.count);
        let block = siac::take_block(&mut self.buffer, count)?;
        seal(block, siac::advance(self.last, 1), count, time);
        self.last = siac::advance(self.last, count);
        Some(block)
    }

    /// A control block, to be sent ahead of any quotes not yet flushed.
    pub fn control(&mut self, control: Control, time: UnixNanos) -> [u8; CONTROL_BLOCK_LEN] {
        self.last = control.number(self.last);
        let kind = match control {
            Control::StartOfDay => START_OF_DAY,
            Control::ResetSequence(_) => RESET_SEQUENCE,
            Control::LineIntegrity => LINE_INTEGRITY,
        };
        let mut block = [0; CONTROL_BLOCK_LEN];
        block[HEADER_LEN..].copy_from_slice(message_header(kind, SIP, 1, &[]).as_bytes());
        seal(&mut block, self.last, 1, time);
        block
    }

    fn append(&mut self, kind: [u8; 2], from: Code, body: &[u8]) -> Result<(), EncodeError> {
        let header = message_header(kind, from, self.count + 1, body);
        let mut room = self.buffer.claim(header.length.get().into())?;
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
        retransmission: Code(b'O'),
        sequence: BlockSequence::new(sequence),
        message_count,
        seconds: Seconds::new(seconds),
        nanoseconds: Nanoseconds::new(nanoseconds),
        checksum: Checksum::default(),
    };
    siac::write_header(block, &header);
}

fn message_header(kind: [u8; 2], participant: Code, message_id: u8, body: &[u8]) -> MessageHeader {
    MessageHeader {
        length: MessageLength::new((size_of::<MessageHeader>() + body.len()) as u16),
        category: Code(kind[0]),
        message_type: Code(kind[1]),
        participant,
        message_id,
        ..MessageHeader::new_zeroed()
    }
}

fn long_quote(symbol: Symbol, quote: Quote, sizes: SizeUnit) -> Result<LongQuote, EncodeError> {
    let (bid, offer) = (quote.bid.unwrap_or_default(), quote.offer.unwrap_or_default());
    let blank: LongQuote = zerocopy::transmute!([b' '; size_of::<LongQuote>()]);
    let quotation = Quotation {
        symbol,
        instrument_type: Code(b'0'),
        quote_condition: Code(b'R'),
        bid_price: LongPrice::of(bid.price)?,
        bid_size: LongSize::of(bid.size, sizes)?,
        offer_price: LongPrice::of(offer.price)?,
        offer_size: LongSize::of(offer.size, sizes)?,
        ..blank.quotation
    };
    let indicators = Indicators {
        adf_seconds: Seconds::default(),
        adf_nanoseconds: Nanoseconds::default(),
        listing_market: NYSE,
        financial_status_indicator: Code(b'0'),
        nbbo_indicator: BEST_UNCHANGED,
        ..blank.indicators
    };
    Ok(LongQuote { quotation, indicators, ..blank })
}

fn shorten(long: &Quotation) -> Option<ShortQuote> {
    Some(ShortQuote {
        symbol: Alpha::new(long.symbol.trimmed()).ok()?,
        bid_price: long.bid_price.shorten()?,
        bid_size: long.bid_size.shorten()?,
        offer_price: long.offer_price.shorten()?,
        offer_size: long.offer_size.shorten()?,
        listing_market: NYSE,
        nbbo_indicator: BEST_UNCHANGED,
    })
}
