//! Regulation NMS Rule 611 and the Options Order Protection Plan: no trade at a price that is
//! worse, for the buyer or the seller, than a protected away quote.

use crate::market::Market;
use crate::units::{BySide, Price, Side};

/// The away quotes that trades must respect.
#[derive(Clone, Copy, Default)]
pub(crate) struct Protected(BySide<Option<Price>>);

impl Protected {
    pub(crate) fn in_market(market: &Market) -> Self {
        Self(BySide::from_fn(|side| market.protected(side)))
    }

    /// The furthest that an order on `side` may trade.
    pub(crate) fn far(&self, side: Side) -> Option<Price> {
        self.0[side.opposite()]
    }

    pub(crate) fn permits(&self, price: Price) -> bool {
        Side::BOTH.iter().all(|&side| self.far(side).is_none_or(|quote| side.reaches(quote, price)))
    }

    pub(crate) fn is_at_a_quote(&self, price: Price) -> bool {
        self.0.0.contains(&Some(price))
    }
}
