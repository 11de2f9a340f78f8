//! An open order, as the rules read it. It is stored as a [`super::Piece`].

use crate::placement::Placement;
use crate::port::Handling;
use crate::terms::Terms;
use crate::units::{OrderKey, Price, Quantity, Side};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// In the middle of a command, and in no queue.
    Arriving,
    Resting,
    Parked,
    Waiting,
    Routed,
    /// Not an order, but a displayed part of a reserve order.
    Peak,
    /// It ended while it was on the agenda, which will vacate its slot.
    Gone,
}

pub(crate) struct Order {
    pub(crate) key: OrderKey,
    pub(crate) terms: Terms,
    pub(crate) handling: Handling,
    pub(crate) status: Status,
    pub(crate) open: Quantity,
    /// The part of that which is in a reserve order's displayed parts.
    pub(crate) in_peaks: Quantity,
    /// Meaningful while it rests.
    pub(crate) placement: Placement,
    /// Its collar or its price protection limit.
    pub(crate) guard: Option<Price>,
    /// A peg that found nothing to peg to on entry, and has found nothing since.
    pub(crate) unanchored: bool,
    /// An option order from before the last halt or close.
    pub(crate) carried_over: bool,
    pub(crate) reprices: u16,
    /// The price at which it was last routed.
    pub(crate) routed_at: Option<Price>,
}

impl Order {
    #[inline]
    pub(crate) fn side(&self) -> Side {
        self.terms.side
    }

    /// Where it is now, if it is on the book.
    #[inline]
    pub(crate) fn resting(&self) -> Option<&Placement> {
        (self.status == Status::Resting).then_some(&self.placement)
    }

    /// The most of it that shows at once.
    pub(crate) fn display_size(&self) -> Quantity {
        self.terms.show.map_or(self.open, |show| show.min(self.open))
    }

    /// Whether `price` is past its collar or protection limit.
    #[inline]
    pub(crate) fn is_guarded_from(&self, price: Price) -> bool {
        self.guard.is_some_and(|guard| self.side().beyond(price, guard))
    }
}
