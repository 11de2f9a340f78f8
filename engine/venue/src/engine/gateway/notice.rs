//! What a member is told about an order, in no protocol's words.

use insidequote_matching::{MatchNumber, OrderKey, Price, Priced, Quantity, Reason, Reference};
use insidequote_protocols::wire::Code;

use super::tickets::{Slot, Stage, Ticket, Tickets, exact};
use crate::engine::directory::Directory;

/// One side of a trade.
#[derive(Clone, Copy)]
pub(super) struct Execution {
    pub(super) number: MatchNumber,
    pub(super) quantity: Quantity,
    pub(super) price: Price,
}

#[derive(Clone, Copy)]
pub(super) enum Notice<'a> {
    /// The order or replacement that was asked for stands. `rested` is there if it went straight
    /// to the book.
    Accepted {
        reference: Reference,
        open: Quantity,
        rested: Option<&'a Priced>,
    },
    /// It was refused, and any original is untouched.
    Rejected(Reason),
    /// It rests at the price and with the reference that its acknowledgement gave.
    Rested(&'a Priced),
    /// It rests elsewhere than was last said.
    Moved(&'a Priced),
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

#[derive(Clone, Copy)]
pub(super) struct Report<'a> {
    pub(super) order: OrderKey,
    pub(super) notice: &'a Notice<'a>,
    /// As it stands afterwards. It is blank for an order that has none.
    pub(super) ticket: &'a Ticket,
    /// The order that it was to replace, when that is accepted or rejected.
    pub(super) original: Option<&'a Ticket>,
    pub(super) directory: &'a Directory,
}

impl Tickets {
    /// `open` is what the order has left, if the notice changes that.
    pub(super) fn update(&mut self, slot: Slot, notice: &Notice, open: Option<Quantity>) {
        let ticket = &mut self[slot];
        let worth = |it: Execution| exact(it.price).saturating_mul(it.quantity.0.into());
        let mut ending = Stage::Cancelled;
        match *notice {
            Notice::Accepted { reference, .. } => {
                (ticket.stage, ending) = (Stage::Open, Stage::Filled);
                if ticket.chain == Reference(0) {
                    ticket.chain = reference;
                }
            }
            Notice::Rejected(_) => ending = Stage::Rejected,
            Notice::Executed(execution, _) => {
                ticket.filled += execution.quantity;
                (ticket.value, ending) = (ticket.value + worth(execution), Stage::Filled);
            }
            Notice::Broken(execution) => {
                ticket.filled = ticket.filled.saturating_sub(execution.quantity);
                ticket.value = ticket.value.saturating_sub(worth(execution));
            }
            Notice::CancelPending => ticket.stage = Stage::Cancelling,
            Notice::Cancelled { .. } => ticket.stage = Stage::Open,
            _ => {}
        }
        match open {
            Some(Quantity::ZERO) => self.close(slot, ending),
            Some(open) => ticket.open = open,
            None => {}
        }
    }
}
