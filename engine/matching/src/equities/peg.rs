//! Pegging: Nasdaq Rule 4703(d), as SR-NASDAQ-2016-155 describes it.

use crate::book::Signal;
use crate::common::require;
use crate::market::{Market, View};
use crate::reason::Reason;
use crate::settings::EquityRules;
use crate::terms::{OrderType, Peg, Terms};
use crate::units::{Offset, Price};

pub(super) fn check(terms: &Terms, rules: &EquityRules) -> Result<(), Reason> {
    let fits_type = match terms.kind {
        OrderType::PostOnly | OrderType::MarketMakerPeg => terms.peg.is_none(),
        OrderType::MidpointPostOnly => terms.peg.is_none_or(|peg| peg == Peg::Midpoint),
        _ => true,
    };
    require(fits_type, Reason::InvalidPeg)?;
    if terms.offset != Offset::ZERO {
        // Footnote 11: a midpoint peg takes no offset.
        require(matches!(terms.peg, Some(Peg::Primary | Peg::Market)), Reason::InvalidPeg)?;
        require(terms.offset.size().0.is_multiple_of(rules.grid.lowest().0), Reason::InvalidPrice)?;
    }
    Ok(())
}

/// With nothing to peg to, a displayed Market peg and a hidden Primary or Market peg enter at
/// their limit, which is `Ok(true)`. Others are rejected.
pub(super) fn check_reference(terms: &Terms, market: &Market) -> Result<bool, Reason> {
    if !terms.is_pegged() || has_reference(terms, market) {
        return Ok(false);
    }
    let may_wait = terms.peg == Some(Peg::Market) || !terms.is_displayed();
    require(may_wait && terms.limit.is_some(), Reason::NoPegPrice).map(|()| true)
}

pub(crate) fn has_reference(terms: &Terms, market: &Market) -> bool {
    let signal = reference(terms);
    !market.book.stale && market.signal(signal, terms.side) != signal.when_missing()
}

#[inline(always)]
fn reference(terms: &Terms) -> Signal {
    match terms.pegging() {
        // Alone at the best price we follow the away quote, and otherwise that is the best price.
        Some(Peg::Primary) if terms.is_displayed() => Signal::AwayNear,
        Some(Peg::Primary) => Signal::PegNear,
        Some(Peg::Market) => Signal::PegFar,
        Some(Peg::Midpoint) => Signal::Midpoint,
        None => Signal::MakerReference,
    }
}

/// The reference plus the offset, capped by the limit. Only a midpoint may be off the grid.
#[inline(always)]
pub(super) fn price(terms: &Terms, view: &mut View) -> Option<Price> {
    let (side, signal) = (terms.side, reference(terms));
    if let Some(limit) = terms.limit
        && view.reaches(signal, side.opposite().shift(limit, terms.offset))
    {
        return Some(limit);
    }
    let price = side.shift(view.price(signal)?, terms.offset);
    if signal == Signal::Midpoint { Some(price) } else { view.on_grid(price) }
}

/// The reprice at which an order is cancelled instead.
pub(crate) fn reprice_limit(terms: &Terms, rules: &EquityRules) -> u16 {
    if terms.peg == Some(Peg::Primary) || terms.kind == OrderType::MarketMakerPeg {
        rules.peg_reprice_limit
    } else {
        rules.reprice_limit
    }
}
