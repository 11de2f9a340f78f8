//! What the pricing rules decide.

use crate::reason::{Basis, Reason};
use crate::units::Price;

/// A price that an order would take, and the rule that gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wanted {
    pub(crate) price: Price,
    pub(crate) basis: Basis,
}

/// The quote that held an order back when it was placed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Obstacle {
    pub(crate) price: Price,
    /// Whether it was an order of ours rather than an away quote.
    pub(crate) own: bool,
}

/// An order's ranked and displayed prices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Placement {
    pub(crate) ranked: Price,
    /// Never beyond the ranked price.
    pub(crate) displayed: Option<Price>,
    pub(crate) basis: Basis,
    pub(crate) obstacle: Option<Obstacle>,
}

impl Placement {
    pub(crate) fn hidden(price: Price, basis: Basis) -> Self {
        Self { ranked: price, displayed: None, basis, obstacle: None }
    }

    pub(crate) fn shown(price: Price, basis: Basis) -> Self {
        Self { displayed: Some(price), ..Self::hidden(price, basis) }
    }

    pub(crate) fn behind_away(self, quote: Price) -> Self {
        Self { obstacle: Some(Obstacle { price: quote, own: false }), ..self }
    }

    /// Whether it is ranked where it does not show, and so has hidden priority.
    pub(crate) fn is_ranked_hidden(&self) -> bool {
        self.displayed != Some(self.ranked)
    }

    pub(crate) fn same_prices(&self, other: &Self) -> bool {
        (self.ranked, self.displayed) == (other.ranked, other.displayed)
    }
}

impl Default for Placement {
    fn default() -> Self {
        Self::hidden(Price::ZERO, Basis::Limit)
    }
}

/// What becomes of an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// On the book here, which may be where it is.
    Rest(Placement),
    Park,
    /// To the away market at this price.
    Route(Price),
    Cancel(Reason),
}

impl From<Option<Placement>> for Verdict {
    /// There is no placement when an order would have to go off the end of the grid.
    fn from(placement: Option<Placement>) -> Self {
        placement.map_or(Self::Cancel(Reason::WouldLock), Self::Rest)
    }
}
