//! Limit up-limit down: nothing trades outside the bands, and an order priced through one is
//! repriced to it.

use crate::command::Bands;
use crate::market::Market;
use crate::placement::Wanted;
use crate::reason::Basis;
use crate::units::{Price, Side};

/// The furthest that an order on `side` may trade.
pub(super) fn far(bands: Bands, side: Side) -> Price {
    match side {
        Side::Buy => bands.upper,
        Side::Sell => bands.lower,
    }
}

pub(super) fn permits(bands: Option<Bands>, price: Price) -> bool {
    bands.is_none_or(|bands| (bands.lower..=bands.upper).contains(&price))
}

#[inline(always)]
pub(super) fn cap(wanted: Wanted, side: Side, market: &Market) -> Option<Wanted> {
    match market.bands().map(|bands| far(bands, side)) {
        Some(band) if side.beyond(wanted.price, band) => {
            Some(Wanted { price: market.grid().at_or_behind(side, band)?, basis: Basis::Band })
        }
        _ => Some(wanted),
    }
}
