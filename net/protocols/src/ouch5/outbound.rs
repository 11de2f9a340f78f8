//! Messages from the venue to a member. Sizes stop before the appendage's length.

use super::codec::direction;
use super::fields::{ClOrdId, Firm, RejectCode, Symbol, UserRefNum};
use crate::wire::{Code, MatchNumber, OrderReference, Price, Shares, Timestamp};

crate::wire_message! {
    /// The start or end of the day.
    pub struct SystemEvent(b"S", 10) {
        timestamp: Timestamp,
        event_code: Code,
    }

    /// An order was taken, perhaps with another price or time in force.
    pub struct Accepted(b"A", 62) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
        side: Code,
        quantity: Shares,
        symbol: Symbol,
        price: Price,
        time_in_force: Code,
        display: Code,
        order_reference: OrderReference,
        capacity: Code,
        iso: Code,
        cross_type: Code,
        order_state: Code,
        cl_ord_id: ClOrdId,
    }

    /// An order was replaced. `quantity` is what is left open.
    pub struct Replaced(b"U", 66) {
        timestamp: Timestamp,
        orig_user_ref_num: UserRefNum,
        user_ref_num: UserRefNum,
        side: Code,
        quantity: Shares,
        symbol: Symbol,
        price: Price,
        time_in_force: Code,
        display: Code,
        order_reference: OrderReference,
        capacity: Code,
        iso: Code,
        cross_type: Code,
        order_state: Code,
        cl_ord_id: ClOrdId,
    }

    /// `decrement` shares came off an order, which may still be live.
    pub struct Canceled(b"C", 18) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
        decrement: Shares,
        cancel_reason: Code,
    }

    /// Shares came off an order to prevent a self-match.
    pub struct AiqCanceled(b"D", 32) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
        decrement: Shares,
        cancel_reason: Code,
        quantity_prevented: Shares,
        price: Price,
        liquidity: Code,
        aiq_strategy: Code,
    }

    /// An order traded.
    pub struct Executed(b"E", 34) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
        quantity: Shares,
        price: Price,
        liquidity: Code,
        match_number: MatchNumber,
    }

    /// A trade was undone.
    pub struct BrokenTrade(b"B", 36) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
        match_number: MatchNumber,
        break_reason: Code,
        cl_ord_id: ClOrdId,
    }

    /// A request was refused, and its number is used up.
    pub struct Rejected(b"J", 29) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
        reject_reason: RejectCode,
        cl_ord_id: ClOrdId,
    }

    /// A cancel must wait for the cross.
    pub struct CancelPending(b"P", 13) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
    }

    /// A partial cancel came too close to the cross.
    pub struct CancelReject(b"I", 13) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
    }

    /// The venue gave an order a new priority and reference.
    pub struct OrderPriorityUpdate(b"T", 30) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
        price: Price,
        display: Code,
        order_reference: OrderReference,
    }

    /// The answer to a modify.
    pub struct OrderModified(b"M", 18) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
        side: Code,
        quantity: Shares,
    }

    /// The displayed part of an order changed; the options say how.
    pub struct OrderRestated(b"R", 14) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
        restate_reason: Code,
    }

    /// The answer to a mass cancel.
    pub struct MassCancelResponse(b"X", 25) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
        firm: Firm,
        symbol: Symbol,
    }

    /// Order entry is disabled for the firm.
    pub struct DisableResponse(b"G", 17) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
        firm: Firm,
    }

    /// Order entry is enabled for the firm.
    pub struct EnableResponse(b"K", 17) {
        timestamp: Timestamp,
        user_ref_num: UserRefNum,
        firm: Firm,
    }

    /// The answer to an account query.
    pub struct AccountQueryResponse(b"Q", 13) {
        timestamp: Timestamp,
        next_user_ref_num: UserRefNum,
    }
}

direction! {
    /// The fixed part of any message from the venue.
    Outbound {
        SystemEvent: Absent,
        Accepted: Required,
        Replaced: Required,
        Canceled: Omissible,
        AiqCanceled: Omissible,
        Executed: Required,
        BrokenTrade: Omissible,
        Rejected: Omissible,
        CancelPending: Omissible,
        CancelReject: Omissible,
        OrderPriorityUpdate: Omissible,
        OrderModified: Omissible,
        OrderRestated: Required,
        MassCancelResponse: Required,
        DisableResponse: Required,
        EnableResponse: Required,
        AccountQueryResponse: Omissible,
    }
}
