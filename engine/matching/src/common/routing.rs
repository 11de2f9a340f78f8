//! Routing (Nasdaq Rule 4758, PEARL Rule 529): what is left of an arriving order goes to the
//! away quote that it would lock or cross.

use crate::book::Order;
use crate::market::Market;
use crate::units::Price;

/// Assumed: nothing is sent to a quote that is known to be stale.
fn may_route(order: &Order, market: &Market) -> bool {
    order.terms.routable && !market.book.stale
}

/// The price at which to route an order that wants to trade up to `wanted`.
pub(crate) fn destination(order: &Order, wanted: Price, market: &Market) -> Option<Price> {
    let side = order.side();
    let quote = market.protected(side.opposite()).filter(|_| may_route(order, market))?;
    let in_bands = market.bands().is_none_or(|bands| (bands.lower..=bands.upper).contains(&quote));
    // A quote that has just sent the order back would only do so again.
    let is_new = order.routed_at != Some(quote);
    (side.reaches(wanted, quote) && !order.is_guarded_from(quote) && in_bands && is_new)
        .then_some(quote)
}

/// Whether an order that may not rest was stopped by its collar or protection limit, rather than
/// by its own price or an away quote. `through` says that it may trade through the away quote.
pub(crate) fn stopped_by_guard(
    order: &Order,
    wanted: Price,
    through: bool,
    market: &Market,
) -> bool {
    let side = order.side();
    let away = market.protected(side.opposite());
    let here = market.best_ranked(side.opposite());
    let here = here.filter(|&price| through || side.cap(price, away) == price);
    let mut next = [here, away.filter(|_| may_route(order, market))].into_iter().flatten();
    next.any(|price| side.reaches(wanted, price) && order.is_guarded_from(price))
}
