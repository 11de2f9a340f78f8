//! Plain limit orders, which are most orders: what the other rules come to when none of them has
//! anything to say. This file adds no rule. An order that it does not cover goes through them all,
//! and the model tests hold both ways to the same result.

use super::{limit_order_protection, price_bands};
use crate::market::Market;
use crate::settings::{PilotGroup, Rules};
use crate::terms::{OrderType, Terms, TimeInForce};
use crate::units::{Offset, Price, Quantity, Reach, Side};

/// Whether plain orders work in this market: an equity that is trading in market hours.
pub(crate) fn applies(market: &Market) -> bool {
    matches!(market.class.rules, Rules::Equity(_))
        && market.in_market_hours()
        && market.is_trading()
}

/// The limit of a valid Price to Comply order with no attribute, which neither a band nor the
/// short sale test pulls back.
#[inline(always)]
pub(crate) fn limit(terms: &Terms, market: &Market) -> Option<Price> {
    let Terms {
        side,
        quantity,
        limit: Some(limit),
        kind: OrderType::PriceToComply,
        time_in_force:
            TimeInForce::Day | TimeInForce::Ioc | TimeInForce::SystemHours | TimeInForce::Gtc,
        marking: _,
        role: _,
        peg: None,
        offset: Offset::ZERO,
        discretion: None,
        show: None,
        minimum: None,
        iso: None,
        routable: false,
        attributable: _,
        cross: None,
        protection: None,
    } = *terms
    else {
        return None;
    };
    let is_free = (Quantity(1)..=Quantity::MAX).contains(&quantity)
        && ((market.book.is_in_cents && limit.is_whole_cents()) || market.grid().contains(limit))
        && !(market.book.price_test && terms.is_short())
        && market.book.bands.is_none_or(|bands| side.reaches(price_bands::far(bands, side), limit));
    is_free.then_some(limit)
}

/// The best price on a side, here or away, hidden or not.
#[inline(always)]
fn best(side: Side, market: &Market) -> Reach {
    market.book.sides.best(side).max(market.book.away.reach[side])
}

/// Whether it is short of every order of ours and the away quote, and so rests at its limit.
#[inline(always)]
pub(crate) fn is_passive(side: Side, limit: Price, market: &Market) -> bool {
    side.reach(limit) < best(side.opposite(), market).flipped()
}

/// For an order that is not passive, the furthest that it takes displayed orders in price and time
/// priority. `None` if the market is crossed, or some other rule may stop it sooner.
#[inline(always)]
pub(crate) fn furthest(terms: &Terms, limit: Price, market: &Market) -> Option<Price> {
    let Rules::Equity(rules) = &market.class.rules else { return None };
    let side = terms.side;
    let first = market.best_ranked(side.opposite());
    let is_orderly = best(Side::Buy, market) <= best(Side::Sell, market).flipped()
        && rules.pilot < PilotGroup::Two
        && first.is_none_or(|price| price_bands::permits(market.book.bands, price))
        && !limit_order_protection::rejects(terms, rules, market);
    is_orderly.then(|| side.cap(limit, market.away(side.opposite())))
}
