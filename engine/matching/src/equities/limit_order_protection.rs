//! Limit Order Protection: Nasdaq Rule 4757(c), as amended by SR-NASDAQ-2016-155.

use crate::market::Market;
use crate::settings::{EquityRules, Margin};
use crate::terms::{OrderType, Peg, Terms};
use crate::units::{Price, Side};

/// Whether the limit is beyond the LOP Reference Threshold (footnote 15). Equality passes.
#[inline]
pub(super) fn rejects(terms: &Terms, rules: &EquityRules, market: &Market) -> bool {
    let (Some(limit), Some(margin)) = (terms.limit, rules.limit_order_protection) else {
        return false;
    };
    if is_exempt(terms) || market.class.is_halted() || is_near(terms.side, limit, margin, market) {
        return false;
    }
    // Footnote 14: a one-sided market gives no reference, and nor does a bid of $0.50 or less.
    let reference = match (market.nbbo(), terms.side) {
        (Some((_, offer)), Side::Buy) => offer,
        (Some((bid, _)), Side::Sell) if bid > margin.amount => bid,
        _ => return false,
    };
    terms.side.beyond(limit, terms.side.advance(reference, margin.greater(reference)))
}

fn is_exempt(terms: &Terms) -> bool {
    let exempt_peg = match terms.pegging() {
        Some(Peg::Primary | Peg::Market) => true,
        Some(Peg::Midpoint) => terms.discretion.is_some(),
        None => terms.kind == OrderType::MarketMakerPeg,
    };
    exempt_peg || terms.iso.is_some() || terms.cross.is_some()
}

/// An order within the least margin of all on the far side must pass, which spares the NBBO.
#[inline]
fn is_near(side: Side, limit: Price, margin: Margin, market: &Market) -> bool {
    let far = [market.away(side.opposite()), market.best_ranked(side.opposite())];
    far.into_iter().flatten().all(|price| side.reaches(side.advance(price, margin.amount), limit))
}
