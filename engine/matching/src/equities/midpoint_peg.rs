//! Midpoint pegs in crossed and one-sided markets: BX Rule 4703(d), as amended by
//! SR-BX-2017-021. Also Midpoint Peg Post-Only: Nasdaq Rule 4702(b)(5).

use super::slide::Next;
use super::tick_pilot;
use crate::book::Signal;
use crate::common::require;
use crate::market::{Market, View};
use crate::placement::{Placement, Verdict};
use crate::port::Handling;
use crate::reason::Reason;
use crate::settings::EquityRules;
use crate::terms::{OrderType, Peg, Terms};
use crate::units::Price;

/// With no valid midpoint, a new order is not accepted.
pub(super) fn check(terms: &Terms, rules: &EquityRules, market: &Market) -> Result<(), Reason> {
    if terms.pegging() != Some(Peg::Midpoint) {
        return Ok(());
    }
    let post_only = terms.kind == OrderType::MidpointPostOnly;
    require(rules.midpoint_post_only || !post_only, Reason::InvalidTerms)?;
    let midpoint = market.midpoint().ok_or_else(|| why_no_midpoint(market))?;
    let price = terms.side.cap(midpoint, terms.limit);
    require(price > Price::DOLLAR || !post_only, Reason::MidpointPostOnlyPrice)
}

fn why_no_midpoint(market: &Market) -> Reason {
    if market.is_crossed() { Reason::CrossedMarket } else { Reason::NoPegPrice }
}

/// RASH and FIX orders wait for a valid midpoint. Before the amendment they were cancelled too.
pub(super) fn without_midpoint(
    handling: Handling,
    rules: &EquityRules,
    market: &Market,
) -> Verdict {
    if handling == Handling::Managed && !rules.midpoint_when_crossed {
        Verdict::Park
    } else {
        Verdict::Cancel(why_no_midpoint(market))
    }
}

/// On OUCH and FLITE it is priced once, and cancelled when the midpoint falls below that price.
pub(super) fn review_fast(now: Placement, rules: &EquityRules, view: &mut View) -> Next {
    if !view.reaches(Signal::Midpoint, now.ranked) {
        let moved = view.market.midpoint().map(|_| Reason::MidpointMoved);
        Next::Cancel(moved.unwrap_or_else(|| why_no_midpoint(&view.market)))
    } else if !tick_pilot::may_trade_at(now.ranked, rules, || view.price(Signal::Midpoint)) {
        Next::Cancel(Reason::ImpermissiblePrice)
    } else {
        Next::Rest(now)
    }
}
