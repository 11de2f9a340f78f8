//! Where an equity order rests: the order in which the pricing rules apply.
//!
//! 1. Its own price: the limit, or the peg's.
//! 2. Price bands and the short sale test pull that back.
//! 3. The away quote and our own book hold it back, by order type.
//! 4. The collar cancels what is still too far.

use super::slide::{self, Next};
use super::{
    market_maker_peg, midpoint_peg, non_displayed, peg, price_bands, price_to_display, reserve,
    short_sale, stale_quotes, tick_pilot,
};
use crate::book::{Order, Signal};
use crate::common::{locked_market, routing};
use crate::market::View;
use crate::placement::{Placement, Verdict, Wanted};
use crate::port::{Handling, Slide};
use crate::reason::{Basis, Reason};
use crate::settings::EquityRules;
use crate::terms::{OrderType, Peg};

/// What becomes of an arriving order once it has traded all that it can.
/// `through` says that it was free to trade through the away quote.
#[inline]
pub(crate) fn remainder(
    order: &Order,
    traded: bool,
    through: bool,
    rules: &EquityRules,
    view: &mut View,
) -> Verdict {
    let terms = &order.terms;
    if terms.is_market() && order.guard.is_none() {
        return Verdict::Cancel(Reason::NoMarket);
    }
    let may_rest = !terms.is_ioc() && !terms.is_market();
    let Some(own) = own_price(order, rules, view) else {
        return if may_rest { unpriced(order, rules, view) } else { Verdict::Cancel(Reason::Ioc) };
    };
    let Some(wanted) = bound(own, order, view) else { return Verdict::Cancel(Reason::WouldLock) };
    if let Some(price) = routing::destination(order, wanted.price, &view.market) {
        return Verdict::Route(price);
    }
    if !may_rest {
        let collared = routing::stopped_by_guard(order, wanted.price, through, &view.market);
        return Verdict::Cancel(if collared { Reason::Collar } else { Reason::Ioc });
    }
    match place(order, wanted, rules, view) {
        Verdict::Rest(placement)
            if traded && tick_pilot::cancels_remainder(terms, &placement, rules) =>
        {
            Verdict::Cancel(Reason::WouldLock)
        }
        verdict => verdict,
    }
}

/// What becomes of a resting or parked order as the market stands.
#[inline(always)]
pub(crate) fn review(order: &Order, rules: &EquityRules, view: &mut View) -> Verdict {
    match order.handling {
        handling if stale_quotes::suspends(&order.terms, &view.market) => {
            stale_quotes::verdict(handling)
        }
        Handling::Managed => afresh(order, rules, view),
        Handling::Fast(slide) => review_fast(order, slide, rules, view),
    }
}

#[inline(always)]
fn afresh(order: &Order, rules: &EquityRules, view: &mut View) -> Verdict {
    let Some(own) = own_price(order, rules, view) else { return unpriced(order, rules, view) };
    match bound(own, order, view) {
        Some(wanted) => place(order, wanted, rules, view),
        None => Verdict::Cancel(Reason::WouldLock),
    }
}

#[inline(never)]
fn review_fast(order: &Order, slide: Slide, rules: &EquityRules, view: &mut View) -> Verdict {
    let (terms, now) = (&order.terms, order.placement);
    let next = match terms.limit {
        Some(limit) if !terms.is_pegged() => {
            if tick_pilot::governs(terms, rules) && now.obstacle.is_none_or(|held| !held.own) {
                tick_pilot::review_fast(now, limit, slide, rules, view)
            } else {
                slide::review(now, limit, slide, view)
            }
        }
        _ => midpoint_peg::review_fast(now, rules, view),
    };
    match next {
        Next::Cancel(reason) => Verdict::Cancel(reason),
        Next::ToLimit => afresh(order, rules, view),
        // Even a fast port's order must give way to a band or the short sale test.
        Next::Rest(next) => {
            match bound(Wanted { price: next.ranked, basis: next.basis }, order, view) {
                Some(wanted) if wanted.price == next.ranked => Verdict::Rest(next),
                Some(wanted) => place(order, wanted, rules, view),
                None => Verdict::Cancel(Reason::WouldLock),
            }
        }
    }
}

/// The limit or the peg's price. `None` for a peg with nothing to peg to.
#[inline(always)]
pub(super) fn own_price(order: &Order, rules: &EquityRules, view: &mut View) -> Option<Wanted> {
    let terms = &order.terms;
    let at_limit = |price| Wanted { price, basis: Basis::Limit };
    let pegged = if stale_quotes::suspends(terms, &view.market) {
        None
    } else if terms.kind == OrderType::MarketMakerPeg {
        market_maker_peg::price(order, rules, view)
    } else if terms.is_pegged() && order.unanchored {
        // Asked only so that the order is woken when a reference appears.
        peg::price(terms, view);
        return terms.limit.map(at_limit);
    } else if terms.is_pegged() {
        peg::price(terms, view)
    } else {
        return Some(at_limit(terms.limit.unwrap_or(rules.grid.furthest(terms.side))));
    };
    pegged.map(|price| Wanted { price, basis: Basis::Peg })
}

fn unpriced(order: &Order, rules: &EquityRules, view: &View) -> Verdict {
    if stale_quotes::suspends(&order.terms, &view.market) {
        stale_quotes::verdict(order.handling)
    } else if order.terms.pegging() == Some(Peg::Midpoint) {
        midpoint_peg::without_midpoint(order.handling, rules, &view.market)
    } else {
        Verdict::Cancel(Reason::NoPegPrice)
    }
}

#[inline(always)]
pub(super) fn bound(wanted: Wanted, order: &Order, view: &mut View) -> Option<Wanted> {
    let wanted = price_bands::cap(wanted, view.side, &view.market)?;
    short_sale::cap(wanted, &order.terms, view)
}

#[inline(always)]
fn place(order: &Order, wanted: Wanted, rules: &EquityRules, view: &mut View) -> Verdict {
    let terms = &order.terms;
    let placement = if terms.pegging() == Some(Peg::Midpoint) {
        Some(Placement::hidden(wanted.price, wanted.basis))
    } else if terms.is_displayed() {
        place_displayed(order, wanted, rules, view)
    } else if tick_pilot::governs(terms, rules) {
        tick_pilot::place_hidden(wanted, view)
    } else {
        non_displayed::place(wanted, order.handling, view)
    };
    match placement {
        Some(placement) if order.is_guarded_from(placement.ranked) => {
            Verdict::Cancel(Reason::Collar)
        }
        placement => placement.into(),
    }
}

#[inline(always)]
fn place_displayed(
    order: &Order,
    wanted: Wanted,
    rules: &EquityRules,
    view: &mut View,
) -> Option<Placement> {
    let terms = &order.terms;
    // A reserve order's new part is a new display, with no right to stand its ground.
    let kept = order.resting().filter(|_| !reserve::needs_refresh(order, rules.round_lot));
    let in_pilot = tick_pilot::governs(terms, rules);
    let held_back = if in_pilot || price_to_display::applies(terms) {
        price_to_display::behind_quote
    } else {
        locked_market::rank_at_quote
    };
    let mut placement = locked_market::clear_of_away(order, kept, wanted, view, held_back)?;
    if terms.kind == OrderType::PostOnly {
        placement = locked_market::clear_of_contra(placement, kept, Signal::OwnFarShown, view)?;
    }
    placement = locked_market::clear_of_own(placement, kept, view)?;
    Some(if in_pilot { tick_pilot::rank_at_midpoint(order, placement, view) } else { placement })
}
