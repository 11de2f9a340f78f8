//! Non-Displayed orders: Nasdaq Rule 4702(b)(3). They may lock an away quote but not cross it.

use crate::book::Signal;
use crate::market::View;
use crate::placement::{Placement, Wanted};
use crate::port::Handling;
use crate::reason::Basis;

pub(super) fn place(wanted: Wanted, handling: Handling, view: &mut View) -> Option<Placement> {
    let as_wanted = Placement::hidden(wanted.price, wanted.basis);
    // Only a fast port cares whether the quote was locked, so only it is woken to find out.
    if handling == Handling::Managed && view.reaches(Signal::AwayFar, wanted.price) {
        return Some(as_wanted);
    }
    Some(match view.locked(Signal::AwayFar, wanted.price) {
        None => as_wanted,
        Some(quote) if quote == wanted.price => as_wanted.behind_away(quote),
        Some(quote) => Placement::hidden(view.on_grid(quote)?, Basis::AwayQuote).behind_away(quote),
    })
}
