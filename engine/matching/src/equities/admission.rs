//! The checks on a new equity order, in the order in which they are made.

use super::{
    collar, cross, discretion, limit_order_protection, market_maker_peg, midpoint_peg,
    minimum_quantity, peg, post_only, price_to_display, reserve, stale_quotes, time_in_force,
};
use crate::common::{Admitted, require};
use crate::market::Market;
use crate::port::{Handling, Port};
use crate::reason::Reason;
use crate::settings::EquityRules;
use crate::terms::{OrderType, Peg, Terms};

#[inline]
pub(crate) fn admit(
    asked: &Terms,
    port: &Port,
    rules: &EquityRules,
    market: &Market,
) -> Result<Admitted, Reason> {
    let mut terms = *asked;
    price_to_display::classify(&mut terms, port);
    reserve::check(&mut terms, rules)?;
    require(
        port.handling == Handling::Managed || !needs_managed(&terms),
        Reason::NeedsManagedPort,
    )?;
    require(terms.protection.is_none(), Reason::InvalidTerms)?;
    check_market_order(&terms)?;
    require(terms.iso.is_none() || is_plain_limit(&terms), Reason::InvalidTerms)?;
    post_only::check(&terms)?;
    peg::check(&terms, rules)?;
    market_maker_peg::check(&terms, port)?;
    discretion::check(&terms, rules)?;
    cross::check(&terms, rules, market)?;
    minimum_quantity::check(&mut terms)?;
    time_in_force::check(&terms, rules, market)?;
    stale_quotes::check(&terms, market)?;
    midpoint_peg::check(&terms, rules, market)?;
    let unanchored = peg::check_reference(&terms, market)?;
    require(!limit_order_protection::rejects(&terms, rules, market), Reason::Lop)?;
    Ok(Admitted { guard: collar::on_arrival(&terms, rules, market), terms, unanchored })
}

/// What OUCH and FLITE do not offer (SR-NASDAQ-2016-155, footnotes 6 and 8).
fn needs_managed(terms: &Terms) -> bool {
    matches!(terms.peg, Some(Peg::Primary | Peg::Market))
        || terms.kind == OrderType::MarketMakerPeg
        || terms.show.is_some()
        || terms.discretion.is_some()
        || terms.routable
}

fn is_plain_limit(terms: &Terms) -> bool {
    terms.limit.is_some() && !terms.is_pegged() && !terms.routable
}

fn check_market_order(terms: &Terms) -> Result<(), Reason> {
    let needs_limit = terms.kind == OrderType::PostOnly || terms.discretion.is_some();
    require(!(terms.is_market() && needs_limit), Reason::InvalidTerms)
}
