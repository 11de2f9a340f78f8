//! The trade messages, category `T`, and the two control messages that UQDF lacks.

use insidequote_protocols::wire::{Alpha, Code};
use insidequote_protocols::{wire_field, wire_message};

use crate::sip::Symbol;
use crate::uqdf::{Header, LongPrice, ShortPrice, Time};

wire_field! {
    /// The reporting venue's number for a trade.
    pub struct TradeId(u64);
    /// Millionths of a share.
    pub struct Volume(u64, decimals = 6);
    /// The days in which a seller may deliver.
    pub struct Days(u16);
}

wire_message! {
    /// The terms of a trade.
    pub struct Sale(31) {
        trade_id: TradeId,
        price: LongPrice,
        volume: Volume,
        sale_condition: Alpha<4>,
        trade_through_exempt: Code,
        sellers_sale_days: Days,
    }

    /// The day's figures once a trade is cancelled or corrected.
    pub struct Summary(66) {
        consolidated_high_price: LongPrice,
        consolidated_low_price: LongPrice,
        consolidated_last_price: LongPrice,
        consolidated_volume: Volume,
        consolidated_price_change: Code,
        consolidated_last_price_originator: Code,
        participant_high_price: LongPrice,
        participant_low_price: LongPrice,
        participant_last_price: LongPrice,
        participant_volume: Volume,
    }

    /// A trade in whole cents.
    pub struct ShortTrade(b"1TM", 67) {
        header: Header,
        reporting_facility_time: Time,
        symbol: Alpha<5>,
        trade_id: TradeId,
        price: ShortPrice,
        volume: Volume,
        sale_condition: Alpha<4>,
        trade_through_exempt: Code,
        consolidated_price_change: Code,
        participant_price_change: Code,
    }

    /// Any trade.
    pub struct LongTrade(b"1TN", 81) {
        header: Header,
        reporting_facility_time: Time,
        symbol: Symbol,
        sale: Sale,
        consolidated_price_change: Code,
        participant_price_change: Code,
    }

    /// A trade was cancelled, or reported in error.
    pub struct TradeCancel(b"1TO", 146) {
        header: Header,
        reporting_facility_time: Time,
        symbol: Symbol,
        cancellation_type: Code,
        original: Sale,
        summary: Summary,
    }

    /// A trade's terms were wrong.
    pub struct TradeCorrection(b"1TP", 176) {
        header: Header,
        reporting_facility_time: Time,
        symbol: Symbol,
        original: Sale,
        corrected: Sale,
        summary: Summary,
    }

    /// A trade of an earlier day is added or cancelled.
    pub struct AsOfTrade(b"1TQ", 88) {
        header: Header,
        reporting_facility_time: Time,
        symbol: Symbol,
        sale: Sale,
        action: Code,
        trade_time: Time,
    }

    /// No more trades will be reported today.
    pub struct EndOfTradeReporting(b"1CX", 29) { header: Header }

    /// Later trades leave the consolidated last sale as it is.
    pub struct EndOfLastSaleEligibility(b"1CS", 29) { header: Header }
}
