//! When an equity order may take liquidity: the order in which the trading rules apply.

use super::{post_only, price_bands, pricing, short_sale, tick_pilot, trade_at};
use crate::book::Order;
use crate::command::Bands;
use crate::common::trade_through::Protected;
use crate::market::{Market, View};
use crate::settings::{EquityRules, PilotGroup};
use crate::terms::{Iso, OrderType};
use crate::units::{Price, Quantity, Side};

/// The market when an order arrives, or when repricing has ended. It does not change as they trade.
#[derive(Clone, Copy)]
pub(crate) struct Conditions<'a> {
    rules: &'a EquityRules,
    /// Empty when the NBBO is crossed (Rule 611(b)(4)).
    pub(crate) protected: Protected,
    bands: Option<Bands>,
    short_sale_floor: Option<Price>,
    midpoint: Option<Price>,
}

impl<'a> Conditions<'a> {
    pub(crate) fn new(rules: &'a EquityRules, market: &Market) -> Self {
        Self {
            rules,
            protected: if market.is_crossed() {
                Protected::default()
            } else {
                Protected::in_market(market)
            },
            bands: market.bands(),
            short_sale_floor: short_sale::floor(market),
            midpoint: if rules.pilot >= PilotGroup::Two { market.midpoint() } else { None },
        }
    }

    /// The band, or the short sale test, at which a taker must stop.
    pub(crate) fn stop(&self, taker: &Order, price: Price) -> Price {
        let side = taker.side();
        let floor = self.short_sale_floor.filter(|_| taker.terms.is_short());
        let price = side.cap(price, self.bands.map(|bands| price_bands::far(bands, side)));
        side.cap(price, floor.map(|bid| Side::Sell.just_behind(bid)))
    }

    /// Whether a taker of `size` may trade at `price` with shares that show there (`lit`) or not.
    pub(crate) fn permits(
        &self,
        iso: Option<Iso>,
        size: Quantity,
        price: Price,
        lit: bool,
    ) -> bool {
        price_bands::permits(self.bands, price)
            && tick_pilot::may_trade_at(price, self.rules, || self.midpoint)
            && (lit
                || !self.protected.is_at_a_quote(price)
                || trade_at::exempts(iso, size, price, self.rules))
    }
}

/// The furthest that an arriving order will trade, discretion included.
#[inline]
pub(crate) fn arriving_reach(order: &Order, rules: &EquityRules, market: Market) -> Option<Price> {
    if order.terms.is_market() && order.guard.is_none() {
        return None;
    }
    let own = pricing::own_price(order, rules, &mut View::new(market, order.side()))?;
    Some(order.side().best(reach_from(own.price, order, rules), order.terms.discretion))
}

/// The furthest that an order priced at `price` will take liquidity.
pub(crate) fn reach_from(price: Price, order: &Order, rules: &EquityRules) -> Price {
    let side = order.side();
    match (order.terms.kind, order.terms.limit) {
        (OrderType::PostOnly, Some(limit)) => {
            side.cap(price, Some(post_only::furthest(side, limit, rules)))
        }
        // Rule 4702(b)(5): only a better-priced order.
        (OrderType::MidpointPostOnly, _) => side.just_behind(price),
        _ => price,
    }
}
