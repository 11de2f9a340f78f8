//! Price to Display: Nasdaq Rule 4702(b)(2). A Price to Comply order differs only in being
//! ranked at the quote: see `common::locked_market::rank_at_quote`.

use crate::market::View;
use crate::placement::Placement;
use crate::port::Port;
use crate::reason::Basis;
use crate::terms::{OrderType, Terms};
use crate::units::Price;

/// It is for market makers, and attributed. Anyone else's is a Price to Comply order.
pub(crate) fn classify(terms: &mut Terms, port: &Port) {
    match terms.kind {
        OrderType::PriceToDisplay if !port.market_maker => {
            terms.kind = OrderType::PriceToComply;
            terms.attributable = false;
        }
        OrderType::PriceToDisplay | OrderType::MarketMakerPeg => terms.attributable = true,
        _ => {}
    }
}

/// Whether the order is priced this way rather than as Price to Comply.
pub(super) fn applies(terms: &Terms) -> bool {
    match terms.kind {
        OrderType::PriceToDisplay | OrderType::MarketMakerPeg => terms.is_displayed(),
        OrderType::PostOnly => terms.attributable,
        _ => false,
    }
}

/// Ranked and shown a tick behind the away quote.
pub(super) fn behind_quote(view: &View, quote: Price) -> Option<Placement> {
    Some(Placement::shown(view.behind(quote)?, Basis::AwayQuote))
}
