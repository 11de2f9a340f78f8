//! Post-Only orders: Nasdaq and BX Rule 4702(b)(4). What does not trade rests a tick behind a
//! displayed order that it would lock: see `common::locked_market::clear_of_contra`.

use crate::common::require;
use crate::reason::Reason;
use crate::settings::EquityRules;
use crate::terms::{OrderType, Terms};
use crate::units::{Price, Side};

pub(super) fn check(terms: &Terms) -> Result<(), Reason> {
    let posts = matches!(terms.kind, OrderType::PostOnly | OrderType::MidpointPostOnly);
    let takes = terms.routable || terms.discretion.is_some();
    require(!(posts && takes), Reason::InvalidTerms)
}

/// The furthest price at which taking liquidity gains enough on the order's limit.
pub(super) fn furthest(side: Side, limit: Price, rules: &EquityRules) -> Price {
    if limit >= Price::DOLLAR {
        side.retreat(limit, rules.post_only_gain)
    } else {
        side.just_behind(side.retreat(limit, rules.post_only_sub_dollar_cost.of(limit)))
    }
}
