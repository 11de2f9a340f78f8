//! The administrative and control messages, categories `A` and `C`.

use insidequote_protocols::wire::{Alpha, Code};
use insidequote_protocols::wire_message;

use super::fields::{ActionSequence, Count, Header, LongPrice, RecapSize, ShortSize, Time};
use crate::sip::Symbol;

wire_message! {
    /// Free text, which follows.
    pub struct GeneralAdministrative(b"1AA", 31) {
        header: Header,
        text_length: Count,
    }

    /// A halt, pause or resumption on every venue.
    pub struct CrossSroTradingAction(b"1AH", 59) {
        header: Header,
        symbol: Symbol,
        action: Code,
        action_sequence: ActionSequence,
        action_time: Time,
        reason: Alpha<6>,
    }

    /// A halt or resumption on one venue.
    pub struct MarketCenterTradingAction(b"1AK", 50) {
        header: Header,
        symbol: Symbol,
        action: Code,
        action_time: Time,
        market_center: Code,
    }

    /// A stock's reference data.
    pub struct SymbolDirectory(b"1AB", 90) {
        header: Header,
        symbol: Symbol,
        old_symbol: Symbol,
        issue_name: Alpha<30>,
        issue_type: Code,
        issue_subtype: Alpha<2>,
        market_tier: Code,
        authenticity: Code,
        short_sale_threshold_indicator: Code,
        round_lot_size: ShortSize,
        financial_status_indicator: Code,
    }

    /// The state of the short sale price test.
    pub struct RegShoRestriction(b"1AV", 41) {
        header: Header,
        symbol: Symbol,
        action: Code,
    }

    /// A stock's limit up-limit down bands.
    pub struct PriceBand(b"1AP", 65) {
        header: Header,
        symbol: Symbol,
        indicator: Code,
        effective_time: Time,
        limit_down_price: LongPrice,
        limit_up_price: LongPrice,
    }

    /// The day's market-wide circuit breaker levels.
    pub struct CircuitBreakerLevels(b"1AC", 53) {
        header: Header,
        level_1: LongPrice,
        level_2: LongPrice,
        level_3: LongPrice,
    }

    /// A market-wide circuit breaker has tripped.
    pub struct CircuitBreakerStatus(b"1AD", 30) {
        header: Header,
        breached_level: Code,
    }

    /// The limits on a reopening auction's price.
    pub struct AuctionCollar(b"1AE", 69) {
        header: Header,
        symbol: Symbol,
        action_sequence: ActionSequence,
        reference_price: LongPrice,
        upper_price: LongPrice,
        lower_price: LongPrice,
        extension_indicator: Code,
    }

    /// A stock's closing NBBO. Each venue's closing quote follows.
    pub struct SessionCloseRecap(b"1AR", 77) {
        header: Header,
        symbol: Symbol,
        best_bid_venue: Code,
        best_bid_price: LongPrice,
        best_bid_size: RecapSize,
        best_ask_venue: Code,
        best_ask_price: LongPrice,
        best_ask_size: RecapSize,
        special_condition: Code,
        attachment_count: Count,
    }

    /// The SIP's day begins.
    pub struct StartOfDay(b"1CI", 29) { header: Header }

    /// The SIP's day ends.
    pub struct EndOfDay(b"1CJ", 29) { header: Header }

    /// The originator opens.
    pub struct MarketSessionOpen(b"1CO", 29) { header: Header }

    /// The originator closes.
    pub struct MarketSessionClose(b"1CC", 29) { header: Header }

    /// The day's last message.
    pub struct EndOfTransmissions(b"1CZ", 29) { header: Header }

    /// The originator's quotes are void.
    pub struct QuoteWipeOut(b"1CP", 29) { header: Header }
}
