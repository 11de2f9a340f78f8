//! Where an option order rests: managed interest (PEARL Rule 515(d)) and the Post-Only price
//! process (Rule 515(g)), within price protection. Every port's orders are managed.

use super::price_protection::effective_limit;
use crate::book::{Order, Signal};
use crate::common::{locked_market, routing};
use crate::market::View;
use crate::placement::{Placement, Verdict, Wanted};
use crate::reason::{Basis, Reason};
use crate::settings::OptionRules;
use crate::terms::OrderType;
use crate::units::Price;

/// The furthest that an order priced at `price` takes liquidity. Rule 516(j): Post-Only never does.
pub(crate) fn reach_from(price: Price, order: &Order) -> Option<Price> {
    (order.terms.kind != OrderType::PostOnly).then_some(price)
}

/// A market order that found no quote to take its protection from (Rule 519).
fn has_no_market(order: &Order) -> bool {
    order.terms.is_market() && order.guard.is_none()
}

pub(crate) fn arriving_reach(order: &Order, rules: &OptionRules) -> Option<Price> {
    reach_from(effective_limit(&order.terms, rules), order).filter(|_| !has_no_market(order))
}

/// What becomes of an arriving order once it has traded all that it can.
pub(crate) fn remainder(order: &Order, rules: &OptionRules, view: &mut View) -> Verdict {
    let limit = effective_limit(&order.terms, rules);
    if has_no_market(order) {
        Verdict::Cancel(Reason::NoMarket)
    } else if let Some(price) = routing::destination(order, limit, &view.market) {
        Verdict::Route(price)
    } else if !order.terms.is_ioc() {
        review(order, rules, view)
    } else if routing::stopped_by_guard(order, limit, order.terms.iso.is_some(), &view.market) {
        Verdict::Cancel(Reason::PriceProtection)
    } else {
        Verdict::Cancel(Reason::Ioc)
    }
}

/// Ranked at the away quote and shown a tick behind it, following it to the limit.
pub(crate) fn review(order: &Order, rules: &OptionRules, view: &mut View) -> Verdict {
    let Some(placement) = place(order, rules, view) else {
        return Verdict::Cancel(Reason::WouldLock);
    };
    let Some(guard) = order.guard.filter(|_| order.is_guarded_from(placement.ranked)) else {
        return Verdict::Rest(placement);
    };
    // On its way past the protection limit it first trades with what it finds up to there.
    match order.resting() {
        Some(now)
            if reach_from(guard, order).is_some() && !view.beyond(Signal::OwnFarRanked, guard) =>
        {
            let ranked = view.on_grid(guard).unwrap_or(now.ranked);
            Verdict::Rest(Placement { ranked, basis: Basis::Protection, ..*now })
        }
        _ => Verdict::Cancel(Reason::PriceProtection),
    }
}

fn place(order: &Order, rules: &OptionRules, view: &mut View) -> Option<Placement> {
    let price = view.on_grid(effective_limit(&order.terms, rules))?;
    let (kept, wanted) = (order.resting(), Wanted { price, basis: Basis::Limit });
    let mut placement =
        locked_market::clear_of_away(order, kept, wanted, view, locked_market::rank_at_quote)?;
    if order.terms.kind == OrderType::PostOnly {
        placement = locked_market::clear_of_contra(placement, kept, Signal::OwnFarRanked, view)?;
    }
    locked_market::clear_of_own(placement, kept, view)
}
