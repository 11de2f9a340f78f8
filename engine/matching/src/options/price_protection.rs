//! Price protection: PEARL Rule 515(c), as amended by SR-PEARL-2017-05.

use crate::book::Order;
use crate::market::Market;
use crate::settings::OptionRules;
use crate::terms::Terms;
use crate::units::{Price, Side};

/// The limit, or for a market order $1,999.99 to buy and one tick to sell.
pub(crate) fn effective_limit(terms: &Terms, rules: &OptionRules) -> Price {
    terms.limit.unwrap_or(rules.grid.furthest(terms.side))
}

/// The protection limit of an order received in regular trading. Its initial reference price is
/// the NBBO, or our own quote if the away quote crosses ours.
pub(super) fn on_receipt(terms: &Terms, rules: &OptionRules, market: &Market) -> Option<Price> {
    let crosses_ours = |side: Side| {
        let both = market.away(side).zip(market.own(side.opposite()));
        both.is_some_and(|(away, ours)| side.beyond(away, ours))
    };
    let far = terms.side.opposite();
    let ours = market.own(far).filter(|_| Side::BOTH.into_iter().any(crosses_ours));
    Some(from_reference(ours.or_else(|| market.national(far))?, terms, rules))
}

/// So many ticks beyond `reference`, counted along the grid as far as it goes.
pub(crate) fn from_reference(reference: Price, terms: &Terms, rules: &OptionRules) -> Price {
    let (side, ticks) = (terms.side, terms.protection.unwrap_or(rules.default_protection));
    let step = |price, _| rules.grid.ahead(side, price).unwrap_or(rules.grid.furthest(side));
    (0..ticks.0).fold(reference, step)
}

/// Interpretation .02: when a halt starts and at the close, an order goes if its protection limit
/// is less aggressive than its effective limit. Equal stays.
pub(crate) fn is_swept(order: &Order, rules: &OptionRules) -> bool {
    order.is_guarded_from(effective_limit(&order.terms, rules))
}
