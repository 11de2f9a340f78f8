//! What a member is told about an order, in no protocol's words.

use insidequote_matching::{MatchNumber, OrderKey, Price, Priced, Quantity, Reason, Reference};
use insidequote_protocols::wire::Code;

use super::tickets::Ticket;

/// One side of a trade.
#[derive(Clone, Copy)]
pub(super) struct Execution {
    pub(super) number: MatchNumber,
    pub(super) quantity: Quantity,
    pub(super) price: Price,
}

#[derive(Clone, Copy)]
pub(super) enum Notice {
    /// The order or replacement that was asked for stands. `rested` is there if it went straight
    /// to the book.
    Accepted {
        reference: Reference,
        open: Quantity,
        rested: Option<Priced>,
    },
    /// It was refused, and any original is untouched.
    Rejected(Reason),
    /// It rests at the price and with the reference that its acknowledgement gave.
    Rested(Priced),
    /// It rests elsewhere than was last said.
    Moved(Priced),
    Parked,
    Refreshed {
        reference: Reference,
        quantity: Quantity,
    },
    /// All of Nasdaq's protocols share the letters for liquidity.
    Executed(Execution, Code),
    Broken(Execution),
    CancelPending,
    Cancelled {
        quantity: Quantity,
        reason: Reason,
    },
    SelfMatched {
        quantity: Quantity,
        prevented: Quantity,
        price: Price,
        taking: bool,
    },
}

pub(super) struct Report<'a> {
    pub(super) order: OrderKey,
    pub(super) notice: Notice,
    /// As it stands afterwards. It is blank for an order that has none.
    pub(super) ticket: &'a Ticket,
}
