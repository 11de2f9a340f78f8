//! The order monitor: PEARL Rule 519. It runs in regular trading only.

use crate::market::Market;
use crate::settings::OptionRules;
use crate::terms::Terms;
use crate::units::Side;

/// Whether a limit order is too far through the far side. Equality fails.
pub(super) fn rejects(terms: &Terms, rules: &OptionRules, market: &Market) -> bool {
    let side = terms.side;
    let (Some(limit), Some(far)) = (terms.limit, market.national(side.opposite())) else {
        return false;
    };
    let through = limit.distance(far);
    side.beyond(limit, far)
        && match side {
            Side::Sell if far <= rules.monitor_floor => false,
            // For a low offer, half of it would be less than the floor.
            Side::Buy if through < rules.monitor_floor => false,
            _ => through >= rules.monitor.amount || rules.monitor.rate.is_reached(through, far),
        }
}

/// With no bid, a market sell becomes a limit order at one tick if the offer is low enough.
pub(crate) fn price_no_bid_sale(terms: &mut Terms, rules: &OptionRules, market: &Market) {
    if terms.is_market()
        && terms.side == Side::Sell
        && market.national(Side::Buy).is_none()
        && market.national(Side::Sell).is_some_and(|offer| offer <= rules.no_bid_offer)
    {
        terms.limit = Some(rules.grid.lowest());
    }
}
