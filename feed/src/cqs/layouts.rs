//! Headers and messages as they are on the wire. A body's size leaves out the message's header.

use insidequote_protocols::wire::{Alpha, Code};
use insidequote_protocols::{wire_field, wire_message};

use crate::opra::{BlockSequence, BlockSize, Checksum, Nanoseconds, Reference, Seconds};
use crate::sip::Symbol;
use crate::uqdf::{LongPrice, LongSize, ShortPrice, ShortSize};

pub(super) const VERSION: u8 = 2;
/// Before Pillar, with the same layouts.
pub(super) const OLD_VERSION: u8 = 0;
pub(super) const FEED: Code = Code(b'Q');
pub(super) const SIP: Code = Code(b'S');
pub(super) const FINRA: Code = Code(b'D');

pub(crate) const START_OF_DAY: [u8; 2] = *b"CA";
pub(crate) const RESET_SEQUENCE: [u8; 2] = *b"CL";
pub(crate) const LINE_INTEGRITY: [u8; 2] = *b"CT";

wire_field! {
    /// A message's length in bytes, header and appendages included.
    pub struct MessageLength(u16);
    /// A number of the participant's own choosing.
    pub struct ParticipantReference(i64);
    /// An index's value, in millionths.
    pub struct IndexLevel(i64, decimals = 6);
    /// What a leveraged product's bands are multiplied by, as sent.
    pub struct LeverageRatio(u32);
}

wire_message! {
    /// Opens every block.
    pub struct BlockHeader(20) {
        version: u8,
        block_size: BlockSize,
        feed: Code,
        retransmission: Code,
        sequence: BlockSequence,
        message_count: u8,
        seconds: Seconds,
        nanoseconds: Nanoseconds,
        checksum: Checksum,
    }

    /// Opens every message. The time is the participant's.
    pub struct MessageHeader(26) {
        length: MessageLength,
        category: Code,
        message_type: Code,
        participant: Code,
        seconds: Seconds,
        nanoseconds: Nanoseconds,
        /// From 1 within the block.
        message_id: u8,
        transaction_id: Reference,
        participant_reference: ParticipantReference,
    }

    /// `QQ`: a regular quote in whole cents.
    pub struct ShortQuote(15) {
        symbol: Alpha<5>,
        bid_price: ShortPrice,
        bid_size: ShortSize,
        offer_price: ShortPrice,
        offer_size: ShortSize,
        listing_market: Code,
        nbbo_indicator: Code,
    }

    /// How both long quotes begin.
    pub struct Quotation(45) {
        symbol: Symbol,
        instrument_type: Code,
        quote_condition: Code,
        security_status: Code,
        /// Or the lower band, if the status says so.
        bid_price: LongPrice,
        bid_size: LongSize,
        /// Or the upper band.
        offer_price: LongPrice,
        offer_size: LongSize,
        retail_interest_indicator: Code,
        settlement_condition: Code,
        market_condition: Code,
        finra_market_maker_id: Alpha<4>,
    }

    /// How both long quotes end.
    pub struct Indicators(15) {
        adf_seconds: Seconds,
        adf_nanoseconds: Nanoseconds,
        short_sale_restriction: Code,
        listing_market: Code,
        financial_status_indicator: Code,
        sip_generated: Code,
        /// In a special quote, of FINRA's best bid and offer.
        luld_indicator: Code,
        nbbo_luld_indicator: Code,
        nbbo_indicator: Code,
    }

    /// `QL`: any quote, or a halt, a resumption or price bands.
    pub struct LongQuote(61) {
        quotation: Quotation,
        finra_bbo_indicator: Code,
        indicators: Indicators,
    }

    /// `QS`: a FINRA member's quote, with FINRA's new best bid and offer.
    pub struct SpecialLongQuote(94) {
        quotation: Quotation,
        finra_bid_condition: Code,
        finra_bid_price: LongPrice,
        finra_bid_size: LongSize,
        finra_bid_market_maker_id: Alpha<4>,
        finra_offer_condition: Code,
        finra_offer_price: LongPrice,
        finra_offer_size: LongSize,
        finra_offer_market_maker_id: Alpha<4>,
        indicators: Indicators,
    }

    /// `QA`: the limits on a reopening auction's price.
    pub struct AuctionStatus(102) {
        symbol: Symbol,
        instrument_type: Code,
        reference_price: LongPrice,
        upper_price: LongPrice,
        lower_price: LongPrice,
        extensions: u8,
        short_sale_restriction: Code,
        listing_market: Code,
        financial_status_indicator: Code,
        reserved: [u8; 62],
    }

    /// `MK`: the day's market-wide circuit breaker levels.
    pub struct CircuitBreakerLevels(25) {
        level_1: IndexLevel,
        level_2: IndexLevel,
        level_3: IndexLevel,
        reserved: [u8; 1],
    }

    /// `ML`: a market-wide circuit breaker has tripped.
    pub struct CircuitBreakerStatus(2) {
        breached_level: Code,
        reserved: [u8; 1],
    }

    /// `AS`: a stock's reference data.
    pub struct SymbolReference(183) {
        symbol: Symbol,
        prior_symbol: Symbol,
        listing_market: Code,
        previous_closing_price: LongPrice,
        consolidated_closing_price: LongPrice,
        round_lot_size: ShortSize,
        reserved: [u8; 1],
        luld_tier: Code,
        luld_leverage_ratio: LeverageRatio,
        test: Code,
        ipo: Code,
        financial_status_indicator: Code,
        short_sale_restriction: Code,
        halt_reason: Code,
        instrument_type: Code,
        reserved_tail: [u8; 130],
    }

    /// The new national best bid, in whole cents.
    pub struct ShortBestBid(5) {
        best_bid_participant: Code,
        best_bid_price: ShortPrice,
        best_bid_size: ShortSize,
    }

    /// The new national best offer, in whole cents.
    pub struct ShortBestOffer(5) {
        best_offer_participant: Code,
        best_offer_price: ShortPrice,
        best_offer_size: ShortSize,
    }

    /// The new national best bid.
    pub struct LongBestBid(18) {
        best_bid_participant: Code,
        best_bid_quote_condition: Code,
        best_bid_price: LongPrice,
        best_bid_size: LongSize,
        best_bid_market_maker_id: Alpha<4>,
    }

    /// The new national best offer.
    pub struct LongBestOffer(18) {
        best_offer_participant: Code,
        best_offer_quote_condition: Code,
        best_offer_price: LongPrice,
        best_offer_size: LongSize,
        best_offer_market_maker_id: Alpha<4>,
    }
}
