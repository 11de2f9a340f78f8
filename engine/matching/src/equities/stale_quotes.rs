//! Nothing is pegged to an away quote that is known to be stale. Assumed: no filing covers it.

use crate::common::require;
use crate::market::Market;
use crate::placement::Verdict;
use crate::port::Handling;
use crate::reason::Reason;
use crate::terms::Terms;

/// Whether the order is a peg that has no price for now.
pub(super) fn suspends(terms: &Terms, market: &Market) -> bool {
    market.book.stale && terms.is_pegged()
}

pub(super) fn check(terms: &Terms, market: &Market) -> Result<(), Reason> {
    require(!suspends(terms, market), Reason::StaleQuotes)
}

/// A managed port's peg waits for fresh quotes. A fast port's is priced only once, so it goes.
pub(super) fn verdict(handling: Handling) -> Verdict {
    match handling {
        Handling::Managed => Verdict::Park,
        Handling::Fast(_) => Verdict::Cancel(Reason::StaleQuotes),
    }
}
