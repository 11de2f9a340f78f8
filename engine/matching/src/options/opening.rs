//! The opening and reopening process: PEARL Rule 503, with SR-PEARL-2017-05 and SR-PEARL-2017-16.
//! Post-Only orders take part as plain orders.

use super::price_protection;
use crate::book::Order;
use crate::market::Market;
use crate::settings::OptionRules;
use crate::units::{BySide, Price, Side};

pub(crate) enum Opening {
    /// Nothing locks or crosses, so trading simply starts.
    Plain,
    At(Price),
    /// Until the quotes are fresh, and there is a valid-width NBBO.
    Wait,
}

/// `best` is each side's best order, and `makers` the best limit order of our market makers.
pub(crate) fn decide(
    best: BySide<Option<Price>>,
    makers: BySide<Option<Price>>,
    rules: &OptionRules,
    market: &Market,
) -> Opening {
    // Assumed: whether an order locks a stale quote cannot be told.
    if market.book.stale {
        return Opening::Wait;
    }
    let locks = |side: Side| {
        let mut far = [best[side.opposite()], market.away(side.opposite())].into_iter().flatten();
        best[side].is_some_and(|price| far.any(|far| side.reaches(price, far)))
    };
    if !Side::BOTH.into_iter().any(locks) {
        return Opening::Plain;
    }
    let national = |side: Side| {
        makers[side].map(|price| side.best(price, market.away(side))).or(market.away(side))
    };
    let nbbo = national(Side::Buy).zip(national(Side::Sell));
    nbbo.filter(|&(bid, offer)| bid <= offer && bid.distance(offer) <= rules.valid_width)
        .and_then(|(bid, offer)| rules.grid.at_or_behind(Side::Sell, bid.midpoint(offer)))
        .map_or(Opening::Wait, Opening::At)
}

/// The protection limit with which an order is re-introduced. One that was received while the
/// series was not trading, and is priced through the Opening Price, takes that as its reference.
/// The rest are managed to their limit.
pub(crate) fn protection(
    order: &Order,
    opening_price: Price,
    rules: &OptionRules,
) -> Option<Price> {
    let limit = price_protection::effective_limit(&order.terms, rules);
    let is_through = !order.carried_over && order.side().beyond(limit, opening_price);
    // A market order has no limit to be managed to.
    (is_through || order.terms.is_market())
        .then(|| price_protection::from_reference(opening_price, &order.terms, rules))
}
