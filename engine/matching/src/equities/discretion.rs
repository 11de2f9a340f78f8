//! Discretion: Nasdaq Rule 4703(g). A hidden range in which the order takes liquidity. On a peg
//! it may pass the limit (SR-NASDAQ-2016-155).

use crate::book::{Order, Signal};
use crate::common::require;
use crate::market::View;
use crate::reason::Reason;
use crate::settings::EquityRules;
use crate::terms::Terms;

pub(super) fn check(terms: &Terms, rules: &EquityRules) -> Result<(), Reason> {
    let Some(end) = terms.discretion else { return Ok(()) };
    let is_a_range =
        terms.is_pegged() || terms.limit.is_some_and(|limit| terms.side.reaches(end, limit));
    require(rules.grid.contains(end) && is_a_range, Reason::InvalidPrice)
}

/// Whether anything rests within the order's range.
pub(crate) fn is_tempted(order: &Order, view: &mut View) -> bool {
    order.terms.discretion.is_some_and(|end| !view.beyond(Signal::OwnFarRanked, end))
}
