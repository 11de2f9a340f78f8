//! Time in force and the trading day: Nasdaq Rule 4703(a).

use crate::class::Class;
use crate::command::Session;
use crate::common::{Standing, require};
use crate::market::Market;
use crate::reason::Reason;
use crate::settings::EquityRules;
use crate::terms::{Terms, TimeInForce};

/// What the session alone makes of an order.
pub(crate) fn in_session(terms: &Terms, session: Session) -> Standing {
    let after_hours = session >= Session::PostMarket;
    // Pegging is for market hours only (SR-NASDAQ-2016-155).
    if after_hours && (terms.is_pegged() || terms.cross.is_some()) {
        return Standing::Over;
    }
    if terms.cross.is_some() {
        return Standing::Waits;
    }
    match (terms.time_in_force, session) {
        (_, Session::MarketHours) => Standing::Works,
        (TimeInForce::Day | TimeInForce::Gtc, Session::PreMarket) => Standing::Waits,
        (TimeInForce::Gtc, _) if !terms.is_market() => Standing::Waits,
        (TimeInForce::Day | TimeInForce::Gtc, _) | (_, Session::Closed) => Standing::Over,
        _ => Standing::Works,
    }
}

/// In a halt, orders gather for the halt cross.
pub(crate) fn standing(terms: &Terms, class: &Class) -> Standing {
    match in_session(terms, class.session) {
        Standing::Works if class.is_halted() => Standing::Waits,
        standing => standing,
    }
}

pub(super) fn check(terms: &Terms, rules: &EquityRules, market: &Market) -> Result<(), Reason> {
    let session = market.class.session;
    let standing = in_session(terms, session);
    require(session != Session::Closed && standing != Standing::Over, Reason::MarketClosed)?;
    if terms.is_pegged() {
        require(market.in_market_hours(), Reason::MarketClosed)?;
        require(!market.class.is_halted(), Reason::Halted)?;
    }
    // A market order can wait only for a cross.
    let waits_in_vain =
        standing == Standing::Waits && terms.cross.is_none() && !rules.open_and_close_crosses;
    require(!(terms.is_market() && waits_in_vain), Reason::MarketClosed)?;
    let is_past =
        matches!(terms.time_in_force, TimeInForce::Until(time) if time <= market.clock.now);
    require(!is_past, Reason::Expired)
}
