//! Trade-at, in Group Three of the Tick Size Pilot (BX Rule 4770(c)(3)(D)): at the price of an
//! away protected quote, only displayed size trades. A crossed NBBO lifts it.

use crate::settings::{EquityRules, PilotGroup};
use crate::terms::Iso;
use crate::units::{Price, Quantity};

/// Whether a taker of `size` may take hidden shares at an away quote's `price`.
pub(super) fn exempts(iso: Option<Iso>, size: Quantity, price: Price, rules: &EquityRules) -> bool {
    let value = u64::from(size.0) * u64::from(price.0);
    let is_block = size >= rules.block_size || value >= rules.block_value.0.into();
    rules.pilot != PilotGroup::Three || iso == Some(Iso::TradeAt) || is_block
}
