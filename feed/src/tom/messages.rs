//! The messages as they are on the wire, little-endian.

use insidequote_protocols::wire::{Alpha, Code};
use insidequote_protocols::{wire_field, wire_message};

wire_field! {
    /// Seconds from the Unix epoch.
    pub struct Seconds(u32, little_endian);
    /// Nanoseconds within a second: for a message's own time, that of the last [`SystemTime`].
    pub struct Nanoseconds(u32, little_endian);
    /// The day's number for a series, from its [`SeriesUpdate`].
    pub struct ProductId(u32, little_endian);
    /// The number of the feed's session.
    pub struct SessionId(u32, little_endian);
    /// The day's number for a trade.
    pub struct TradeId(u32, little_endian);
    /// Ten-thousandths of a dollar.
    pub struct Price(u32, little_endian, decimals = 4);
    /// Cents.
    pub struct CompactPrice(u16, little_endian, decimals = 2);
    /// A size.
    pub struct Contracts(u32, little_endian);
    /// A size in 16 bits.
    pub struct CompactContracts(u16, little_endian);
}

wire_message! {
    /// Follows the type byte of every message about a series.
    pub struct Header(8) {
        nanoseconds: Nanoseconds,
        product_id: ProductId,
    }

    /// The best price on one side, in the compact form.
    pub struct CompactTop(7) {
        price: CompactPrice,
        size: CompactContracts,
        priority_customer_size: CompactContracts,
        condition: Code,
    }

    /// The best price on one side, in the wide form.
    pub struct WideTop(13) {
        price: Price,
        size: Contracts,
        priority_customer_size: Contracts,
        /// `A` regular, `B` with public customer interest, `C` not firm, `T` halted.
        condition: Code,
    }

    /// The second in which the next messages fall.
    pub struct SystemTime(b"1", 5) {
        seconds: Seconds,
    }

    /// The start or end of system hours, or of a test session.
    pub struct SystemState(b"S", 18) {
        nanoseconds: Nanoseconds,
        version: Alpha<8>,
        session_id: SessionId,
        /// `S` start, `C` end; `1` and `2` for a test session.
        system_status: Code,
    }

    /// A series' reference data.
    pub struct SeriesUpdate(b"P", 73) {
        header: Header,
        underlying_symbol: Alpha<11>,
        security_symbol: Alpha<6>,
        expiration_date: Alpha<8>,
        strike_price: Price,
        /// `C` or `P`.
        call_or_put: Code,
        opening_time: Alpha<8>,
        closing_time: Alpha<8>,
        restricted_option: Code,
        long_term_option: Code,
        /// `A` active, `I` inactive.
        active: Code,
        /// `P` pennies; `N` pennies to $3, then nickels; `D` nickels to $3, then dimes.
        posting_increment: Code,
        /// Coded as `posting_increment` is.
        acceptance_increment: Code,
        opening_underlying_market: Code,
        reserved: [u8; 12],
    }

    /// A new best bid, in the compact form.
    pub struct CompactBid(b"B", 16) { header: Header, top: CompactTop }

    /// A new best offer, in the compact form.
    pub struct CompactOffer(b"O", 16) { header: Header, top: CompactTop }

    /// A better bid from a Priority Customer, in the compact form.
    pub struct CompactCustomerBid(b"h", 16) { header: Header, top: CompactTop }

    /// A better offer from a Priority Customer, in the compact form.
    pub struct CompactCustomerOffer(b"i", 16) { header: Header, top: CompactTop }

    /// A new best bid, in the wide form.
    pub struct WideBid(b"W", 22) { header: Header, top: WideTop }

    /// A new best offer, in the wide form.
    pub struct WideOffer(b"A", 22) { header: Header, top: WideTop }

    /// A better bid from a Priority Customer, in the wide form.
    pub struct WideCustomerBid(b"j", 22) { header: Header, top: WideTop }

    /// A better offer from a Priority Customer, in the wide form.
    pub struct WideCustomerOffer(b"k", 22) { header: Header, top: WideTop }

    /// A new best bid and offer, in the compact form.
    pub struct CompactTwoSided(b"d", 23) {
        header: Header,
        bid_price: CompactPrice,
        bid_size: CompactContracts,
        bid_priority_customer_size: CompactContracts,
        bid_condition: Code,
        offer_price: CompactPrice,
        offer_size: CompactContracts,
        offer_priority_customer_size: CompactContracts,
        offer_condition: Code,
    }

    /// A new best bid and offer, in the wide form.
    pub struct WideTwoSided(b"D", 35) {
        header: Header,
        bid_price: Price,
        bid_size: Contracts,
        bid_priority_customer_size: Contracts,
        bid_condition: Code,
        offer_price: Price,
        offer_size: Contracts,
        offer_priority_customer_size: Contracts,
        offer_condition: Code,
    }

    /// A trade, or a correction of the one it refers to.
    pub struct LastSale(b"T", 28) {
        header: Header,
        trade_id: TradeId,
        correction_number: u8,
        reference_trade_id: TradeId,
        reference_correction_number: u8,
        price: Price,
        size: Contracts,
        /// A space for a regular trade.
        condition: Code,
    }

    /// A trade is void.
    pub struct TradeCancel(b"X", 23) {
        header: Header,
        trade_id: TradeId,
        correction_number: u8,
        price: Price,
        size: Contracts,
        condition: Code,
    }

    /// Whether the options on an underlying trade.
    pub struct UnderlyingStatus(b"H", 26) {
        nanoseconds: Nanoseconds,
        underlying_symbol: Alpha<11>,
        /// `H` halted, `R` resumed, `O` opened.
        trading_status: Code,
        /// `A` automatic, `M` manual.
        event_reason: Code,
        expected_seconds: Seconds,
        expected_nanoseconds: Nanoseconds,
    }
}
