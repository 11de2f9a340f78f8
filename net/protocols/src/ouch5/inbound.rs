//! Messages from a member to the venue. Sizes stop before the appendage's length.

use super::codec::direction;
use super::fields::{ClOrdId, Firm, Symbol, UserRefNum};
use crate::wire::{Code, Price, Shares};

crate::wire_message! {
    /// A new order.
    pub struct EnterOrder(b"O", 45) {
        user_ref_num: UserRefNum,
        side: Code,
        quantity: Shares,
        symbol: Symbol,
        price: Price,
        time_in_force: Code,
        display: Code,
        capacity: Code,
        iso: Code,
        cross_type: Code,
        cl_ord_id: ClOrdId,
    }

    /// Swaps an order for a new one, which loses its priority. `quantity` counts the whole chain.
    pub struct ReplaceOrder(b"U", 38) {
        orig_user_ref_num: UserRefNum,
        user_ref_num: UserRefNum,
        quantity: Shares,
        price: Price,
        time_in_force: Code,
        display: Code,
        iso: Code,
        cl_ord_id: ClOrdId,
    }

    /// Cuts an order down to `quantity`; zero removes it.
    pub struct CancelOrder(b"X", 9) {
        user_ref_num: UserRefNum,
        quantity: Shares,
    }

    /// Lowers the size or changes the kind of sale, keeping priority.
    pub struct ModifyOrder(b"M", 10) {
        user_ref_num: UserRefNum,
        side: Code,
        quantity: Shares,
    }

    /// Cancels a firm's orders in one symbol, or in all if it is blank.
    pub struct MassCancel(b"C", 17) {
        user_ref_num: UserRefNum,
        firm: Firm,
        symbol: Symbol,
    }

    /// Stops a firm's new orders on this port.
    pub struct DisableOrderEntry(b"D", 9) {
        user_ref_num: UserRefNum,
        firm: Firm,
    }

    /// Allows a firm's new orders again.
    pub struct EnableOrderEntry(b"E", 9) {
        user_ref_num: UserRefNum,
        firm: Firm,
    }

    /// Asks for the next free [`UserRefNum`].
    pub struct AccountQuery(b"Q", 1) {}
}

direction! {
    /// The fixed part of any message from a member.
    Inbound {
        EnterOrder: Required,
        ReplaceOrder: Required,
        CancelOrder: Omissible,
        ModifyOrder: Omissible,
        MassCancel: Required,
        DisableOrderEntry: Required,
        EnableOrderEntry: Required,
        AccountQuery: Omissible,
    }
}
