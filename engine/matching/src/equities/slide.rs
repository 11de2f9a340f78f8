//! What a fast port does with an order after entry (Nasdaq Rule 4702(b); SR-BX-2016-069,
//! footnote 11, second paragraph).

use crate::book::Signal;
use crate::market::View;
use crate::placement::Placement;
use crate::port::Slide;
use crate::reason::Reason;
use crate::units::Price;

/// What becomes of an order on a fast port.
pub(super) enum Next {
    Rest(Placement),
    /// Placed afresh at its limit.
    ToLimit,
    Cancel(Reason),
}

pub(super) fn review(now: Placement, limit: Price, slide: Slide, view: &mut View) -> Next {
    // Crossed, not merely locked.
    if now.is_ranked_hidden() && !view.reaches(Signal::AwayFar, now.ranked) {
        return Next::Cancel(Reason::CrossedByAway);
    }
    let Some(obstacle) = now.obstacle.filter(|_| slide != Slide::Stay) else {
        return Next::Rest(now);
    };
    let signal = if obstacle.own { Signal::OwnFarShown } else { Signal::AwayFar };
    if !view.beyond(signal, obstacle.price) {
        Next::Rest(now)
    } else if slide == Slide::Adjust && obstacle.price == limit {
        Next::ToLimit
    } else {
        Next::Cancel(Reason::Slide)
    }
}
