//! Regulation NMS Rule 610(d): nothing is newly displayed at a price that locks or crosses a
//! protected quote, and what is already displayed does not retreat.
//!
//! Each function is one step in placing a displayed order. `kept` is where the order stands
//! now, if it has a display to keep.

use crate::book::{Order, Signal, Status};
use crate::market::View;
use crate::placement::{Obstacle, Placement, Wanted};
use crate::reason::Basis;
use crate::units::Price;

/// Keeps a display off the away quote. `held_back` gives the order type's prices behind it.
#[inline(always)]
pub(crate) fn clear_of_away(
    order: &Order,
    kept: Option<&Placement>,
    wanted: Wanted,
    view: &mut View,
    held_back: fn(&View, Price) -> Option<Placement>,
) -> Option<Placement> {
    let as_wanted = Placement::shown(wanted.price, wanted.basis);
    if let Some(shown) = kept.and_then(|kept| kept.displayed) {
        if shown == wanted.price {
            return Some(as_wanted);
        }
        if view.side.beyond(wanted.price, shown) && !view.beyond(Signal::AwayFar, shown) {
            return Some(Placement::shown(shown, Basis::AwayQuote));
        }
    }
    let has_swept = order.status == Status::Arriving && order.terms.iso.is_some();
    match view.locked(Signal::AwayFar, wanted.price) {
        Some(quote) if !has_swept => Some(held_back(view, quote)?.behind_away(quote)),
        _ => Some(as_wanted),
    }
}

/// Ranked at the away quote and shown a tick behind it.
pub(crate) fn rank_at_quote(view: &View, quote: Price) -> Option<Placement> {
    let shown = Placement::shown(view.behind(quote)?, Basis::AwayQuote);
    Some(Placement { ranked: view.on_grid(quote)?, ..shown })
}

/// Keeps a Post-Only order a tick behind `contra`, our own best order on the far side.
pub(crate) fn clear_of_contra(
    placement: Placement,
    kept: Option<&Placement>,
    contra: Signal,
    view: &mut View,
) -> Option<Placement> {
    let side = view.side;
    if kept.is_some_and(|kept| kept.displayed == Some(placement.ranked)) {
        return Some(placement);
    }
    let Some(price) = view.locked(contra, placement.ranked) else { return Some(placement) };
    Some(match kept {
        // That order came to this one, and will take it.
        Some(kept) if side.reaches(kept.ranked, price) => Placement {
            ranked: side.cap(placement.ranked, Some(kept.ranked)),
            displayed: placement.displayed.map(|shown| side.cap(shown, kept.displayed)),
            ..*kept
        },
        _ => Placement {
            obstacle: Some(Obstacle { price, own: true }),
            ..Placement::shown(view.behind(price)?, Basis::PostOnly)
        },
    })
}

/// Keeps our own displayed bid under our own displayed offer.
///
/// An order that is repriced onto one of ours keeps its old display until it has traded, so that
/// no peg sees a crossed market that never was. One that may not trade with it, because that would
/// be a trade-through, shows a tick behind it.
#[inline(always)]
pub(crate) fn clear_of_own(
    placement: Placement,
    kept: Option<&Placement>,
    view: &mut View,
) -> Option<Placement> {
    let before = kept.and_then(|kept| kept.displayed);
    let Some(shown) = placement.displayed.filter(|&shown| Some(shown) != before) else {
        return Some(placement);
    };
    if view.beyond(Signal::OwnFarRanked, shown) {
        return Some(placement);
    }
    let Some(contra) = view.locked(Signal::OwnFarShown, shown) else { return Some(placement) };
    let displayed = Some(before.or_else(|| view.behind(contra))?);
    Some(Placement { displayed, basis: Basis::OwnQuote, ..placement })
}
