//! Reserve Size: Nasdaq Rule 4703(h).

use crate::book::Order;
use crate::common::require;
use crate::reason::Reason;
use crate::settings::EquityRules;
use crate::terms::Terms;
use crate::units::Quantity;

/// An order that shows all of itself has no reserve.
pub(super) fn check(terms: &mut Terms, rules: &EquityRules) -> Result<(), Reason> {
    terms.show = terms.show.filter(|&show| show < terms.quantity);
    let fits = |show| show >= rules.round_lot && terms.is_displayed();
    require(terms.show.is_none_or(fits), Reason::InvalidReserve)
}

/// How much of a displayed, resting order shows.
pub(super) fn shown_size(order: &Order) -> Quantity {
    if order.terms.show.is_some() { order.in_peaks } else { order.open }
}

/// When what shows falls under a round lot, a new part is shown. The round lot may have grown
/// past the order's display size since it was entered.
pub(crate) fn needs_refresh(order: &Order, round_lot: Quantity) -> bool {
    order.terms.show.is_some()
        && order.resting().is_some()
        && shown_size(order) < round_lot.min(order.display_size())
}
