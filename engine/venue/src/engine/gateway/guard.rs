//! A port's switches and limits, whatever it speaks.

use std::time::Duration;

use insidequote_matching::{Matcher, NewOrder, Price, Reason, Side, Timestamp};
use serde::{Deserialize, Serialize};

use crate::engine::directory::{Directory, Listing};
use crate::record::PortLimits;

/// A member may send this much of its allowance at once.
const BURST: Duration = Duration::from_secs(1);
/// One that is this far ahead is no longer listened to.
const FLOOD: Duration = Duration::from_secs(2);
const SHARES_PER_CONTRACT: u64 = 100;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Guard {
    pub(super) disabled_by_operator: bool,
    pub(super) disabled_by_member: bool,
    /// When the messages so far would have been sent by, at the port's rate.
    paid_until: Timestamp,
}

impl Guard {
    /// Counts a message against the port's rate.
    #[inline]
    pub(super) fn charge(&mut self, now: Timestamp, limits: &PortLimits) {
        if let Some(rate) = limits.messages_per_second {
            let paid_until = self.paid_until.max(now) + Duration::from_secs(1) / rate.get();
            self.paid_until = paid_until.min(now + (FLOOD + BURST));
        }
    }

    #[inline]
    pub(super) fn is_flooding(&self, now: Timestamp) -> bool {
        self.paid_until.since(now) > FLOOD
    }

    /// Judges a new order or a replacement.
    #[inline]
    pub(super) fn check(
        &self,
        now: Timestamp,
        order: &NewOrder,
        limits: &PortLimits,
        matcher: &Matcher,
        directory: &Directory,
    ) -> Result<(), Reason> {
        let is_too_dear = |dollars| {
            value(order, matcher, directory).is_none_or(|value| value > u64::from(dollars) * 10_000)
        };
        if self.disabled_by_operator || self.disabled_by_member {
            Err(Reason::PortDisabled)
        } else if self.paid_until.since(now) > BURST {
            Err(Reason::RateLimit)
        } else if limits.order_size.is_some_and(|most| order.terms.quantity > most) {
            Err(Reason::SizeLimit)
        } else if limits.order_dollars.is_some_and(is_too_dear) {
            Err(Reason::ValueLimit)
        } else {
            Ok(())
        }
    }
}

/// In ten-thousandths of a dollar. `None` if there is neither a limit nor a quote to go by.
fn value(order: &NewOrder, matcher: &Matcher, directory: &Directory) -> Option<u64> {
    let NewOrder { instrument, terms, .. } = *order;
    let far = matcher.national(instrument, terms.side.opposite());
    let price: Price = match terms.side {
        Side::Buy => terms.limit.or(far).max(terms.discretion),
        // A low limit does not make a sale cheap.
        Side::Sell => terms.limit.max(far),
    }?;
    let is_series = matches!(directory.listing(instrument), Some(Listing::Series { .. }));
    let shares = u64::from(terms.quantity.0) * if is_series { SHARES_PER_CONTRACT } else { 1 };
    Some(shares.saturating_mul(price.ten_thousandths().into()))
}
