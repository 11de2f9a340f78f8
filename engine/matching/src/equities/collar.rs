//! The collar: Nasdaq Rule 4703(d), added by SR-NASDAQ-2016-155.
//!
//! Assumed: it also covers market orders, and BX has it too.

use crate::market::Market;
use crate::settings::EquityRules;
use crate::terms::{Peg, Terms};
use crate::units::Price;

/// The furthest price at which the order may trade or rest, fixed by the NBBO at its arrival.
pub(super) fn on_arrival(terms: &Terms, rules: &EquityRules, market: &Market) -> Option<Price> {
    let collared = terms.is_market() || matches!(terms.peg, Some(Peg::Primary | Peg::Market));
    if !collared || terms.cross.is_some() {
        return None;
    }
    let far = market.national(terms.side.opposite())?;
    Some(terms.side.advance(far, rules.collar.greater(far)).min(Price::MAX))
}
