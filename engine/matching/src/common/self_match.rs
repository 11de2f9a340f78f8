//! Self-match prevention (Nasdaq Rule 4757(a)).

use crate::port::{Port, SelfMatch};
use crate::units::Quantity;

/// What the taker's port wants in place of a trade with `maker`, if anything.
pub(crate) fn prevention(taker: &Port, maker: &Port) -> Option<SelfMatch> {
    taker.self_match.filter(|_| taker.firm == maker.firm)
}

/// What the taker and the maker lose, given what each has open.
pub(crate) fn losses(choice: SelfMatch, taker: Quantity, maker: Quantity) -> (Quantity, Quantity) {
    match choice {
        SelfMatch::Decrement => (taker.min(maker), taker.min(maker)),
        SelfMatch::CancelOldest => (Quantity::ZERO, maker),
        SelfMatch::CancelNewest => (taker, Quantity::ZERO),
    }
}
