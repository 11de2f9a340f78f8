//! Rules that equities and options share.

pub(crate) mod locked_market;
pub(crate) mod routing;
pub(crate) mod self_match;
pub(crate) mod trade_through;

use crate::terms::Terms;
use crate::units::Price;

/// An order that passed its checks, with its terms as the venue reads them.
pub(crate) struct Admitted {
    pub(crate) terms: Terms,
    /// Its collar or price protection limit.
    pub(crate) guard: Option<Price>,
    /// A peg that enters at its limit for want of a reference.
    pub(crate) unanchored: bool,
}

/// Whether the session lets an order work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Works,
    /// Off the book until its cross or its session.
    Waits,
    /// Its time is over.
    Over,
}

/// `Err(reason)` unless `holds`, so that a list of checks reads as a list.
pub(crate) fn require<E>(holds: bool, reason: E) -> Result<(), E> {
    if holds { Ok(()) } else { Err(reason) }
}
