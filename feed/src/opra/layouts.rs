//! Headers and quotes as they are on the wire.

use insidequote_protocols::wire::{Alpha, Code};
use insidequote_protocols::{wire_field, wire_message};

pub(super) const VERSION: u8 = 6;
pub(super) const FEED: Code = Code(b'O');

pub(super) const LONG_QUOTE: Code = Code(b'k');
pub(super) const SHORT_QUOTE: Code = Code(b'q');
pub(super) const CONTROL: Code = Code(b'H');

pub(crate) const START_OF_DAY: Code = Code(b'C');
pub(crate) const RESET_SEQUENCE: Code = Code(b'K');
pub(crate) const LINE_INTEGRITY: Code = Code(b'N');

wire_field! {
    /// A block's length in bytes, header and padding included.
    pub struct BlockSize(u16);
    /// The number of a block's first message on its line.
    pub struct BlockSequence(u32);
    /// Seconds from the Unix epoch.
    pub struct Seconds(u32);
    /// Nanoseconds within a second.
    pub struct Nanoseconds(u32);
    /// The low 16 bits of the sum of a block's other bytes.
    pub struct Checksum(u16);
    /// A number that OPRA or a participant gives a message.
    pub struct Reference(u32);
    /// A price whose decimal places are given by a denominator code.
    pub struct ScaledPrice(i32);
    /// Contracts.
    pub struct LongSize(u32);
    /// Tenths of a dollar.
    pub struct ShortStrike(u16, decimals = 1);
    /// Cents.
    pub struct ShortPrice(u16, decimals = 2);
    /// Contracts.
    pub struct ShortSize(u16);
}

wire_message! {
    /// Opens every block.
    pub struct BlockHeader(21) {
        version: u8,
        block_size: BlockSize,
        feed: Code,
        retransmission: Code,
        session: u8,
        sequence: BlockSequence,
        message_count: u8,
        seconds: Seconds,
        nanoseconds: Nanoseconds,
        checksum: Checksum,
    }

    /// Opens every message.
    pub struct MessageHeader(12) {
        participant: Code,
        category: Code,
        message_type: Code,
        /// In a quote, what became of the best bid and offer.
        indicator: Code,
        transaction_id: Reference,
        participant_reference: Reference,
    }

    /// A series' expiry, and whether it is a put or a call.
    pub struct Expiration(3) {
        /// `A` to `L` for calls and `M` to `X` for puts.
        expiration_month: Code,
        expiration_day: u8,
        /// From 2000.
        expiration_year: u8,
    }

    /// The body of a quote in category `k`.
    pub struct LongQuote(31) {
        symbol: Alpha<5>,
        reserved: u8,
        expiration: Expiration,
        strike_denominator: Code,
        strike_price: ScaledPrice,
        premium_denominator: Code,
        bid_price: ScaledPrice,
        bid_size: LongSize,
        offer_price: ScaledPrice,
        offer_size: LongSize,
    }

    /// The body of a quote in category `q`.
    pub struct ShortQuote(17) {
        symbol: Alpha<4>,
        expiration: Expiration,
        strike_price: ShortStrike,
        bid_price: ShortPrice,
        bid_size: ShortSize,
        offer_price: ShortPrice,
        offer_size: ShortSize,
    }

    /// OPRA's new best bid.
    pub struct BestBid(10) {
        best_bid_participant: Code,
        best_bid_denominator: Code,
        best_bid_price: ScaledPrice,
        best_bid_size: LongSize,
    }

    /// OPRA's new best offer.
    pub struct BestOffer(10) {
        best_offer_participant: Code,
        best_offer_denominator: Code,
        best_offer_price: ScaledPrice,
        best_offer_size: LongSize,
    }
}
