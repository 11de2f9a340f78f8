//! The collar: Nasdaq Rule 4703(d), added by SR-NASDAQ-2016-155.
//!
//! Assumed: it also covers market orders, and BX has it too.

use super::time_in_force;
use crate::common::Standing;
use crate::market::Market;
use crate::settings::EquityRules;
use crate::terms::{Peg, Terms};
use crate::units::Price;

/// The furthest price at which the order may trade or rest, fixed by the NBBO at its arrival.
pub(super) fn on_arrival(terms: &Terms, rules: &EquityRules, market: &Market) -> Option<Price> {
    let collared = terms.is_market() || matches!(terms.peg, Some(Peg::Primary | Peg::Market));
    // The filing leaves out the unpriced orders that wait for a cross.
    if !collared || time_in_force::standing(terms, market.class) != Standing::Works {
        return None;
    }
    let far = market.national(terms.side.opposite())?;
    Some(terms.side.advance(far, rules.collar.greater(far)).min(Price::MAX))
}
