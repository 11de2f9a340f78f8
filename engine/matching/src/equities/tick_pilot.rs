//! The Tick Size Pilot: BX Rule 4770, with paragraph (d) as amended by SR-BX-2016-069.
//! The groups' quoting increment is their [`crate::Grid`]; Trade-at has a file of its own.

use super::slide::Next;
use super::{price_to_display, reserve};
use crate::book::{Order, Signal};
use crate::market::View;
use crate::placement::{Placement, Wanted};
use crate::port::Slide;
use crate::reason::{Basis, Reason};
use crate::settings::{EquityRules, PilotGroup};
use crate::terms::{OrderType, Terms};
use crate::units::Price;

/// Groups Two and Three trade on the grid, or at the midpoint (Rule 4770(c)(2)).
pub(super) fn may_trade_at(
    price: Price,
    rules: &EquityRules,
    midpoint: impl FnOnce() -> Option<Price>,
) -> bool {
    rules.pilot < PilotGroup::Two || rules.grid.contains(price) || midpoint() == Some(price)
}

/// Whether paragraph (d) prices the order: Price to Comply, Non-Displayed, and Post-Only that is
/// not attributable, in Group Three.
pub(super) fn governs(terms: &Terms, rules: &EquityRules) -> bool {
    rules.pilot == PilotGroup::Three && !price_to_display::applies(terms)
}

/// Rule 4770(d)(2): a Price to Comply order that is partly filled on entry, and would then lock
/// (or, we assume, cross) an away quote, is cancelled.
pub(super) fn cancels_remainder(terms: &Terms, placement: &Placement, rules: &EquityRules) -> bool {
    rules.pilot == PilotGroup::Three
        && terms.kind == OrderType::PriceToComply
        && placement.displayed.is_some()
        && placement.obstacle.is_some()
}

/// Rule 4770(d)(2) and (4): shown a tick behind the away quote, the order is ranked at the
/// midpoint, taken after its own display counts (footnote 11).
pub(super) fn rank_at_midpoint(order: &Order, placement: Placement, view: &mut View) -> Placement {
    let (Some(shown), Some(quote)) = (placement.displayed, placement.obstacle) else {
        return placement;
    };
    if quote.own {
        return placement;
    }
    let (side, market) = (view.side, view.market);
    let before = order.resting().and_then(|now| now.displayed);
    let midpoint = if before == Some(shown) {
        view.price(Signal::Midpoint)
    } else {
        let leaving = before.map(|price| (price, reserve::shown_size(order)));
        let near = market.national_after(side, order.display_size(), leaving, shown);
        let both = near.zip(market.national(side.opposite()));
        both.filter(|&(near, far)| side.reaches(far, near)).map(|(near, far)| near.midpoint(far))
    };
    improve(placement, midpoint, quote.price, view)
}

/// Rule 4770(d)(3): the higher of a tick behind the away quote and the midpoint.
pub(super) fn place_hidden(wanted: Wanted, view: &mut View) -> Option<Placement> {
    let Some(quote) = view.locked(Signal::AwayFar, wanted.price) else {
        return Some(Placement::hidden(wanted.price, wanted.basis));
    };
    let behind = Placement::hidden(view.behind(quote)?, Basis::TickPilot).behind_away(quote);
    let midpoint = view.price(Signal::Midpoint);
    Some(improve(behind, midpoint, quote, view))
}

/// A locked market's midpoint is the away quote itself, where no hidden order may trade.
fn improve(placement: Placement, midpoint: Option<Price>, quote: Price, view: &View) -> Placement {
    let inside = midpoint.filter(|&midpoint| view.side.beyond(quote, midpoint));
    Placement {
        ranked: view.side.best(placement.ranked, inside),
        basis: Basis::TickPilot,
        ..placement
    }
}

/// The OUCH and FLITE paragraphs of Rule 4770(d)(2) to (4), in the filing's order.
pub(super) fn review_fast(
    mut now: Placement,
    limit: Price,
    slide: Slide,
    rules: &EquityRules,
    view: &mut View,
) -> Next {
    if let Some(quote) = now.obstacle.map(|obstacle| obstacle.price) {
        if !view.beyond(Signal::AwayFar, quote) {
            // Footnote 15: still held back, a Non-Displayed order follows the midpoint up.
            if now.displayed.is_none()
                && view.beyond(Signal::Midpoint, now.ranked)
                && let Some(offer) = view.price(Signal::AwayFar)
            {
                now = improve(now, view.price(Signal::Midpoint), offer, view);
            }
        } else if quote == limit {
            // Footnotes 10, 13 and 17: whatever the port's setting.
            return Next::ToLimit;
        } else if slide == Slide::Cancel {
            return Next::Cancel(Reason::Slide);
        } else {
            // Footnotes 11 and 14: to the price that it crossed, with its display unchanged.
            now.ranked = view.side.best(view.on_grid(quote).unwrap_or(now.ranked), now.displayed);
        }
    }
    if now.is_ranked_hidden() && !view.beyond(Signal::AwayFar, now.ranked) {
        Next::Cancel(Reason::CrossedByAway)
    } else if !may_trade_at(now.ranked, rules, || view.price(Signal::Midpoint)) {
        Next::Cancel(Reason::ImpermissiblePrice)
    } else {
        Next::Rest(now)
    }
}
