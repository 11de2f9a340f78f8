//! Messages about the state of the market and of its stocks.

use insidequote_protocols::wire::{Alpha, Code, Shares, Timestamp};
use insidequote_protocols::wire_message;

use super::fields::{CrossShares, Extensions, Header, IndexLevel, Leverage, Price, Seconds, Stock};

wire_message! {
    /// A step in the trading day.
    pub struct SystemEvent(b"S", 12) {
        header: Header,
        /// `O`, `S` and `Q` start messages, system hours and market hours; `C`, `E` and `M` end
        /// them.
        event_code: Code,
    }

    /// A stock's reference data, which gives it its locate.
    pub struct StockDirectory(b"R", 39) {
        header: Header,
        stock: Stock,
        market_category: Code,
        financial_status_indicator: Code,
        round_lot_size: Shares,
        round_lots_only: Code,
        issue_classification: Code,
        issue_subtype: Alpha<2>,
        authenticity: Code,
        short_sale_threshold_indicator: Code,
        ipo_flag: Code,
        luld_reference_price_tier: Code,
        etp_flag: Code,
        etp_leverage_factor: Leverage,
        inverse_indicator: Code,
    }

    /// Whether a stock trades.
    pub struct StockTradingAction(b"H", 25) {
        header: Header,
        stock: Stock,
        /// `H` halted, `P` paused, `Q` quotation only, `T` trading.
        trading_state: Code,
        reserved: Code,
        reason: Alpha<4>,
    }

    /// The state of the short sale price test.
    pub struct RegShoRestriction(b"Y", 20) {
        header: Header,
        stock: Stock,
        /// `0` none, `1` triggered today, `2` still in effect.
        reg_sho_action: Code,
    }

    /// A firm's standing in a stock.
    pub struct MarketParticipantPosition(b"L", 26) {
        header: Header,
        mpid: Alpha<4>,
        stock: Stock,
        primary_market_maker: Code,
        market_maker_mode: Code,
        market_participant_state: Code,
    }

    /// The day's market-wide circuit breaker levels.
    pub struct CircuitBreakerLevels(b"V", 35) {
        header: Header,
        level_1: IndexLevel,
        level_2: IndexLevel,
        level_3: IndexLevel,
    }

    /// A market-wide circuit breaker has tripped.
    pub struct CircuitBreakerStatus(b"W", 12) {
        header: Header,
        breached_level: Code,
    }

    /// When a new issue is expected to start quoting.
    pub struct IpoQuotingPeriod(b"K", 28) {
        header: Header,
        stock: Stock,
        release_time: Seconds,
        release_qualifier: Code,
        ipo_price: Price,
    }

    /// The limits on a reopening auction's price.
    pub struct AuctionCollar(b"J", 35) {
        header: Header,
        stock: Stock,
        reference_price: Price,
        upper_price: Price,
        lower_price: Price,
        extensions: Extensions,
    }

    /// A halt or resumption on one market only.
    pub struct OperationalHalt(b"h", 21) {
        header: Header,
        stock: Stock,
        market_code: Code,
        action: Code,
    }

    /// How a coming cross stands.
    pub struct NetOrderImbalance(b"I", 50) {
        header: Header,
        paired_shares: CrossShares,
        imbalance_shares: CrossShares,
        imbalance_direction: Code,
        stock: Stock,
        far_price: Price,
        near_price: Price,
        current_reference_price: Price,
        cross_type: Code,
        price_variation_indicator: Code,
    }

    /// Which sides have retail price improvement orders.
    pub struct RetailInterest(b"N", 20) {
        header: Header,
        stock: Stock,
        interest_flag: Code,
    }

    /// How a direct listing with a capital raise stands.
    pub struct DirectListingPriceDiscovery(b"O", 48) {
        header: Header,
        stock: Stock,
        open_eligibility_status: Code,
        minimum_allowable_price: Price,
        maximum_allowable_price: Price,
        near_execution_price: Price,
        near_execution_time: Timestamp,
        lower_price_range_collar: Price,
        upper_price_range_collar: Price,
    }
}
