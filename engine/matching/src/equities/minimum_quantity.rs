//! Minimum Quantity: Nasdaq Rule 4703(e). On entry it is summed across resting orders; once the
//! order rests, a single order must meet it.

use crate::book::Order;
use crate::common::require;
use crate::reason::Reason;
use crate::terms::{Terms, TimeInForce};
use crate::units::Quantity;

/// A displayed order could not honour its quote, so one with a minimum is an IOC.
pub(super) fn check(terms: &mut Terms) -> Result<(), Reason> {
    let Some(minimum) = terms.minimum else { return Ok(()) };
    require((Quantity(1)..=terms.quantity).contains(&minimum), Reason::InvalidMinimum)?;
    require(!terms.routable, Reason::InvalidMinimum)?;
    if terms.is_displayed() {
        terms.time_in_force = TimeInForce::Ioc;
    }
    Ok(())
}

/// Whether `size` is enough for the order. The minimum falls to what is left.
pub(crate) fn is_met(order: &Order, size: Quantity) -> bool {
    order.terms.minimum.is_none_or(|minimum| size >= minimum.min(order.open))
}
