//! How long an option order lives: PEARL Rule 516.

use crate::command::Session;
use crate::common::{Standing, require};
use crate::market::Market;
use crate::reason::Reason;
use crate::terms::{Terms, TimeInForce};

fn is_closed(market: &Market) -> bool {
    market.class.session >= Session::PostMarket
}

/// A series expires at the close of its last day, not in the small hours before that day opens.
pub(crate) fn has_expired(market: &Market) -> bool {
    let is_over = |expiry| is_closed(market) && market.class.closed_on == Some(expiry);
    market.book.expiry.is_some_and(|expiry| expiry < market.clock.today || is_over(expiry))
}

/// After the close nothing is accepted (Rule 516(j), SR-PEARL-2017-16).
pub(super) fn check(market: &Market) -> Result<(), Reason> {
    require(!is_closed(market), Reason::MarketClosed)?;
    require(!has_expired(market), Reason::Expired)
}

pub(crate) fn standing(terms: &Terms, market: &Market) -> Standing {
    if has_expired(market) || (is_closed(market) && terms.time_in_force != TimeInForce::Gtc) {
        Standing::Over
    } else if market.is_trading() {
        Standing::Works
    } else {
        Standing::Waits
    }
}
