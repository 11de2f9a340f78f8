//! The Regulation SHO price test (Rule 201; Nasdaq Rule 4763): while it is on, a short sale
//! neither trades nor rests at or below the national best bid.

use crate::book::Signal;
use crate::market::{Market, View};
use crate::placement::Wanted;
use crate::reason::Basis;
use crate::terms::Terms;
use crate::units::{Price, Side};

/// The price above which short sales must trade.
pub(super) fn floor(market: &Market) -> Option<Price> {
    if market.book.price_test { market.national(Side::Buy) } else { None }
}

/// Lifts a short sale to a tick above the bid.
#[inline(always)]
pub(super) fn cap(wanted: Wanted, terms: &Terms, view: &mut View) -> Option<Wanted> {
    if !(terms.is_short() && view.market.book.price_test) {
        return Some(wanted);
    }
    match view.locked(Signal::NationalFar, wanted.price) {
        Some(bid) => Some(Wanted { price: view.behind(bid)?, basis: Basis::ShortSale }),
        None => Some(wanted),
    }
}
