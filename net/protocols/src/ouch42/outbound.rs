//! Messages from the venue to a member.

use super::codec::direction;
use super::fields::{Firm, Price, Symbol, TimeInForce, Token};
use crate::wire::{Code, MatchNumber, OrderReference, Shares, Timestamp};

crate::wire_message! {
    /// The start or end of the day.
    pub struct SystemEvent(b"S", 10) {
        timestamp: Timestamp,
        event_code: Code,
    }

    /// An order was taken, perhaps with another price or time in force.
    pub struct Accepted(b"A", 66) {
        timestamp: Timestamp,
        token: Token,
        side: Code,
        shares: Shares,
        symbol: Symbol,
        price: Price,
        time_in_force: TimeInForce,
        firm: Firm,
        display: Code,
        order_reference: OrderReference,
        capacity: Code,
        iso: Code,
        min_quantity: Shares,
        cross_type: Code,
        order_state: Code,
        bbo_weight: Code,
    }

    /// An order was replaced. `shares` is what is left open.
    pub struct Replaced(b"U", 80) {
        timestamp: Timestamp,
        replacement_token: Token,
        side: Code,
        shares: Shares,
        symbol: Symbol,
        price: Price,
        time_in_force: TimeInForce,
        firm: Firm,
        display: Code,
        order_reference: OrderReference,
        capacity: Code,
        iso: Code,
        min_quantity: Shares,
        cross_type: Code,
        order_state: Code,
        previous_token: Token,
        bbo_weight: Code,
    }

    /// Shares were taken off an order.
    pub struct Canceled(b"C", 28) {
        timestamp: Timestamp,
        token: Token,
        decrement_shares: Shares,
        reason: Code,
    }

    /// Shares were taken off an order to prevent a self-match.
    pub struct AiqCanceled(b"D", 37) {
        timestamp: Timestamp,
        token: Token,
        decrement_shares: Shares,
        reason: Code,
        prevented_shares: Shares,
        price: Price,
        liquidity: Code,
    }

    /// An order traded.
    pub struct Executed(b"E", 40) {
        timestamp: Timestamp,
        token: Token,
        shares: Shares,
        price: Price,
        liquidity: Code,
        match_number: MatchNumber,
    }

    /// A trade was undone.
    pub struct BrokenTrade(b"B", 32) {
        timestamp: Timestamp,
        token: Token,
        match_number: MatchNumber,
        reason: Code,
    }

    /// An order traded against a reference price.
    pub struct ExecutedWithReferencePrice(b"G", 45) {
        timestamp: Timestamp,
        token: Token,
        shares: Shares,
        price: Price,
        liquidity: Code,
        match_number: MatchNumber,
        reference_price: Price,
        reference_price_type: Code,
    }

    /// A trade's terms changed.
    pub struct TradeCorrection(b"F", 41) {
        timestamp: Timestamp,
        token: Token,
        shares: Shares,
        price: Price,
        liquidity: Code,
        match_number: MatchNumber,
        reason: Code,
    }

    /// An order or a replacement was refused.
    pub struct Rejected(b"J", 24) {
        timestamp: Timestamp,
        token: Token,
        reason: Code,
    }

    /// A cancel must wait for a cross.
    pub struct CancelPending(b"P", 23) {
        timestamp: Timestamp,
        token: Token,
    }

    /// A cancel was refused.
    pub struct CancelReject(b"I", 23) {
        timestamp: Timestamp,
        token: Token,
    }

    /// The venue moved an order, which has a new reference number.
    pub struct PriorityUpdate(b"T", 36) {
        timestamp: Timestamp,
        token: Token,
        price: Price,
        display: Code,
        order_reference: OrderReference,
    }

    /// An order was modified.
    pub struct Modified(b"M", 28) {
        timestamp: Timestamp,
        token: Token,
        side: Code,
        shares: Shares,
    }

    /// A trade-now request was taken.
    pub struct TradeNowAccepted(b"N", 23) {
        timestamp: Timestamp,
        token: Token,
    }
}

direction! {
    /// Any message from the venue.
    Outbound {
        SystemEvent,
        Accepted,
        Replaced,
        Canceled,
        AiqCanceled,
        Executed,
        BrokenTrade,
        ExecutedWithReferencePrice,
        TradeCorrection,
        Rejected,
        CancelPending,
        CancelReject,
        PriorityUpdate,
        Modified,
        TradeNowAccepted,
    }
}
