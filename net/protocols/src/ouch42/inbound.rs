//! Messages from a member to the venue.

use super::codec::direction;
use super::fields::{Firm, Price, Symbol, TimeInForce, Token};
use crate::wire::{Code, Shares};

crate::wire_message! {
    /// A new order. `customer_type` may be left off, and then reads as blank.
    pub struct EnterOrder(b"O", 49) {
        token: Token,
        side: Code,
        shares: Shares,
        symbol: Symbol,
        price: Price,
        time_in_force: TimeInForce,
        firm: Firm,
        display: Code,
        capacity: Code,
        iso: Code,
        min_quantity: Shares,
        cross_type: Code,
        customer_type: Code,
    }

    /// Swaps an order for a new one, which loses its priority. `shares` counts the whole chain.
    pub struct ReplaceOrder(b"U", 47) {
        existing_token: Token,
        replacement_token: Token,
        shares: Shares,
        price: Price,
        time_in_force: TimeInForce,
        display: Code,
        iso: Code,
        min_quantity: Shares,
    }

    /// Cuts an order down to `shares`; zero removes it.
    pub struct CancelOrder(b"X", 19) {
        token: Token,
        shares: Shares,
    }

    /// Lowers the size or changes the kind of sale, keeping priority.
    pub struct ModifyOrder(b"M", 20) {
        token: Token,
        side: Code,
        shares: Shares,
    }

    /// Lets a locked order take the order that locks it.
    pub struct TradeNow(b"N", 15) {
        token: Token,
    }
}

direction! {
    /// Any message from a member.
    Inbound {
        EnterOrder: 1,
        ReplaceOrder,
        CancelOrder,
        ModifyOrder,
        TradeNow,
    }
}
