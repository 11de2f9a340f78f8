//! What follows the fixed part of a message.

use insidequote_protocols::wire::{Alpha, Code};
use insidequote_protocols::wire_message;
use zerocopy::{FromBytes, Immutable};

use super::fields::{Count, LongPrice, LongSize, RecapSize, ShortPrice, ShortSize};
use super::quotes::{LongRoundLots, OddLotFlags, QuoteFlags};
use crate::codec::{DecodeError, take_many};

wire_message! {
    /// The SIP's NBBO, in the short form.
    pub struct ShortNbbo(11) {
        nbbo_quote_condition: Code,
        best_bid_venue: Code,
        best_bid_price: ShortPrice,
        best_bid_size: ShortSize,
        best_ask_venue: Code,
        best_ask_price: ShortPrice,
        best_ask_size: ShortSize,
    }

    /// The SIP's NBBO, in the long form.
    pub struct LongNbbo(27) {
        nbbo_quote_condition: Code,
        best_bid_venue: Code,
        best_bid_price: LongPrice,
        best_bid_size: LongSize,
        best_ask_venue: Code,
        best_ask_price: LongPrice,
        best_ask_size: LongSize,
    }

    /// The firms behind a bid and an offer on FINRA's Alternative Display Facility.
    pub struct AdfMpids(8) {
        bid_mpid: Alpha<4>,
        ask_mpid: Alpha<4>,
    }

    /// The best odd lots, in the short form.
    pub struct ShortBestOddLots(10) {
        bolo_bid_venue: Code,
        bolo_bid_price: ShortPrice,
        bolo_bid_size: ShortSize,
        bolo_ask_venue: Code,
        bolo_ask_price: ShortPrice,
        bolo_ask_size: ShortSize,
    }

    /// The best odd lots, in the long form.
    pub struct LongBestOddLots(22) {
        bolo_bid_venue: Code,
        bolo_bid_price: LongPrice,
        bolo_bid_size: ShortSize,
        bolo_ask_venue: Code,
        bolo_ask_price: LongPrice,
        bolo_ask_size: ShortSize,
    }

    /// The best odd lots, and the firms behind them.
    pub struct AttributedBestOddLots(30) {
        best: LongBestOddLots,
        bolo_bid_mpid: Alpha<4>,
        bolo_ask_mpid: Alpha<4>,
    }

    /// An odd-lot level, in the short form.
    pub struct ShortOddLot(6) {
        odd_lot_venue: Code,
        odd_lot_side: Code,
        odd_lot_price: ShortPrice,
        odd_lot_size: ShortSize,
    }

    /// An odd-lot level, in the long form.
    pub struct LongOddLot(12) {
        odd_lot_venue: Code,
        odd_lot_side: Code,
        odd_lot_price: LongPrice,
        odd_lot_size: ShortSize,
    }

    /// An odd-lot level, and the firm behind it.
    pub struct AttributedOddLot(16) {
        level: LongOddLot,
        odd_lot_mpid: Alpha<4>,
    }

    /// One venue's quote in a closing recap.
    pub struct ClosingQuote(33) {
        venue: Code,
        bid_price: LongPrice,
        bid_size: RecapSize,
        ask_price: LongPrice,
        ask_size: RecapSize,
    }
}

/// One part of a message's tail. Each variant but `Text` is described by its struct.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Appendage<'a> {
    ShortNbbo(&'a ShortNbbo),
    LongNbbo(&'a LongNbbo),
    AdfMpids(&'a AdfMpids),
    ShortBestOddLots(&'a ShortBestOddLots),
    LongBestOddLots(&'a LongBestOddLots),
    AttributedBestOddLots(&'a AttributedBestOddLots),
    ShortOddLot(&'a ShortOddLot),
    LongOddLot(&'a LongOddLot),
    AttributedOddLot(&'a AttributedOddLot),
    ClosingQuote(&'a ClosingQuote),
    /// The text of a general administrative message.
    Text(&'a [u8]),
}

const ONE: Count = Count::new(1);

/// Steps through a message's tail, showing `each` every part.
pub(super) struct Tail<'a, F> {
    pub(super) rest: &'a [u8],
    pub(super) each: F,
}

impl<'a, F: FnMut(Appendage<'a>)> Tail<'a, F> {
    pub(super) fn many<T: FromBytes + Immutable + 'a>(
        &mut self,
        count: Count,
        wrap: impl Fn(&'a T) -> Appendage<'a>,
    ) -> Result<(), DecodeError> {
        let parts = take_many(&mut self.rest, count.get().into())?;
        parts.iter().map(wrap).for_each(&mut self.each);
        Ok(())
    }

    pub(super) fn nbbo(&mut self, flags: &QuoteFlags) -> Result<(), DecodeError> {
        match flags.nbbo_appendage_indicator.0 {
            b'0' | b'1' | b'4' => Ok(()),
            b'2' => self.many(ONE, Appendage::ShortNbbo),
            b'3' => self.many(ONE, Appendage::LongNbbo),
            _ => Err(DecodeError::Invalid("NBBO appendage indicator")),
        }
    }

    pub(super) fn nbbo_and_adf(&mut self, quote: &LongRoundLots) -> Result<(), DecodeError> {
        self.nbbo(&quote.flags)?;
        match quote.adf_mpid_appendage_indicator.0 {
            b' ' | b'0' | b'1' => Ok(()),
            b'2' => self.many(ONE, Appendage::AdfMpids),
            _ => Err(DecodeError::Invalid("ADF MPID appendage indicator")),
        }
    }

    pub(super) fn odd_lots(&mut self, flags: &OddLotFlags) -> Result<(), DecodeError> {
        match flags.bolo_appendage_indicator.0 {
            b'0' | b'1' => {}
            b'2' => self.many(ONE, Appendage::ShortBestOddLots)?,
            b'3' => self.many(ONE, Appendage::LongBestOddLots)?,
            b'5' => self.many(ONE, Appendage::AttributedBestOddLots)?,
            _ => return Err(DecodeError::Invalid("BOLO appendage indicator")),
        }
        let count = flags.odd_lot_attachment_count;
        match flags.odd_lot_attachment_type.0 {
            b'0' if count.get() == 0 => Ok(()),
            b'2' => self.many(count, Appendage::ShortOddLot),
            b'3' => self.many(count, Appendage::LongOddLot),
            b'5' => self.many(count, Appendage::AttributedOddLot),
            _ => Err(DecodeError::Invalid("odd-lot attachment type")),
        }
    }
}
