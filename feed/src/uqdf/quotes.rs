//! The quote messages, category `Q`.

use insidequote_protocols::wire::{Alpha, Code};
use insidequote_protocols::wire_message;

use super::fields::{Count, Header, LongPrice, LongSize, ShortPrice, ShortSize, Time};
use crate::sip::Symbol;

wire_message! {
    /// The indicators that follow a round-lot quote's prices.
    pub struct QuoteFlags(6) {
        quote_condition: Code,
        sip_generated_update: Code,
        luld_bbo_indicator: Code,
        retail_interest_indicator: Code,
        nbbo_appendage_indicator: Code,
        luld_national_bbo_indicator: Code,
    }

    /// A round-lot quote in the short form.
    pub struct ShortRoundLots(19) {
        symbol: Alpha<5>,
        bid_price: ShortPrice,
        bid_size: ShortSize,
        ask_price: ShortPrice,
        ask_size: ShortSize,
        flags: QuoteFlags,
    }

    /// A round-lot quote in the long form.
    pub struct LongRoundLots(50) {
        adf_time: Time,
        symbol: Symbol,
        bid_price: LongPrice,
        bid_size: LongSize,
        ask_price: LongPrice,
        ask_size: LongSize,
        flags: QuoteFlags,
        adf_mpid_appendage_indicator: Code,
    }

    /// Says which odd-lot appendages follow.
    pub struct OddLotFlags(4) {
        bolo_appendage_indicator: Code,
        odd_lot_attachment_type: Code,
        odd_lot_attachment_count: Count,
    }

    /// The short quote from before odd lots were published.
    pub struct ShortQuote(b"1QE", 48) {
        header: Header,
        quote: ShortRoundLots,
    }

    /// The long quote from before odd lots were published.
    pub struct LongQuote(b"1QF", 79) {
        header: Header,
        quote: LongRoundLots,
    }

    /// A short quote with any odd lots.
    pub struct CombinedShortQuote(b"1QC", 52) {
        header: Header,
        quote: ShortRoundLots,
        odd_lots: OddLotFlags,
    }

    /// A long quote with any odd lots.
    pub struct CombinedLongQuote(b"1QD", 83) {
        header: Header,
        quote: LongRoundLots,
        odd_lots: OddLotFlags,
    }

    /// Odd lots only, in the short form.
    pub struct ShortOddLotQuote(b"1QA", 39) {
        header: Header,
        symbol: Alpha<5>,
        sip_generated_update: Code,
        odd_lots: OddLotFlags,
    }

    /// Odd lots only, in the long form.
    pub struct LongOddLotQuote(b"1QB", 53) {
        header: Header,
        adf_time: Time,
        symbol: Symbol,
        sip_generated_update: Code,
        odd_lots: OddLotFlags,
    }

    /// One firm's quote on FINRA's Alternative Display Facility.
    pub struct AdfParticipantQuote(b"1QM", 77) {
        header: Header,
        adf_time: Time,
        symbol: Symbol,
        bid_price: LongPrice,
        bid_size: LongSize,
        ask_price: LongPrice,
        ask_size: LongSize,
        quote_condition: Code,
        mpid: Alpha<4>,
    }
}
