//! The opening, halt and closing crosses: Nasdaq Rules 4752, 4753 and 4754.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::{pricing, time_in_force};
use crate::auction::Auction;
use crate::book::{Order, Status};
use crate::command::Session;
use crate::common::{Standing, require};
use crate::market::{Market, View};
use crate::placement::Wanted;
use crate::reason::{Basis, Reason};
use crate::settings::EquityRules;
use crate::terms::{Cross, OrderType, Terms};
use crate::units::{Grid, Price, Side, Volume};

pub(super) fn check(terms: &Terms, rules: &EquityRules, market: &Market) -> Result<(), Reason> {
    let Some(cross) = terms.cross else { return Ok(()) };
    let session = market.class.session;
    let is_coming = match cross {
        Cross::Open => rules.open_and_close_crosses && session == Session::PreMarket,
        Cross::Close => rules.open_and_close_crosses && session <= Session::MarketHours,
        Cross::Halt => market.class.is_halted() && session <= Session::MarketHours,
    };
    let has_attributes = terms.is_pegged()
        || terms.kind == OrderType::PostOnly
        || terms.discretion.is_some()
        || terms.show.is_some()
        || terms.minimum.is_some()
        || terms.iso.is_some()
        || terms.routable;
    require(is_coming && !has_attributes, Reason::InvalidCross)
}

/// Whether an order takes part in `cross`, held in `session`.
pub(crate) fn takes_part(order: &Order, cross: Cross, session: Session) -> bool {
    let terms = &order.terms;
    let is_here = matches!(order.status, Status::Resting | Status::Waiting);
    // After a halt a peg's price is stale, and a cross cannot promise a minimum.
    let sits_out = terms.minimum.is_some() || (cross == Cross::Halt && terms.is_pegged());
    is_here && is_due(terms, cross, session) && !sits_out
}

/// Whether `cross` is what an order was entered for, or comes in a session in which it works.
pub(crate) fn is_due(terms: &Terms, cross: Cross, session: Session) -> bool {
    match terms.cross {
        // A stock that was halted at the open opens in its halt cross.
        Some(Cross::Open) if cross == Cross::Halt => session == Session::MarketHours,
        Some(only) => only == cross,
        None => time_in_force::in_session(terms, session) == Standing::Works,
    }
}

/// The price at which an order takes part: ranked if it rests, else its limit, within the bands,
/// the short sale test, and the collar of one that came back from an away market in a halt.
pub(crate) fn entered_price(order: &Order, market: Market) -> Option<Price> {
    let side = order.side();
    let own = order.resting().map(|now| now.ranked).or(order.terms.limit);
    let own = side.cap(own.unwrap_or(market.grid().furthest(side)), order.guard);
    let own = Wanted { price: own, basis: Basis::Limit };
    pricing::bound(own, order, &mut View::new(market, side)).map(|wanted| wanted.price)
}

/// Where a cross may print, and the price to be nearest to.
pub(crate) struct Frame {
    pub(crate) range: RangeInclusive<Price>,
    pub(crate) nearest: Option<Price>,
    /// For market orders alone, which name no price.
    pub(crate) last_resort: Option<Price>,
}

impl Frame {
    /// `quote` is our own bid and offer.
    pub(crate) fn new(
        cross: Cross,
        quote: Option<(Price, Price)>,
        rules: &EquityRules,
        market: &Market,
    ) -> Self {
        let mut frame = Self {
            range: Price::ZERO..=Price::MAX,
            nearest: None,
            last_resort: market.midpoint().or_else(|| market.last_price()),
        };
        if cross == Cross::Halt {
            frame.nearest = market.last_price();
        } else if let Some((bid, offer)) = quote {
            let margin = rules.cross_range.greater(bid.midpoint(offer));
            frame.nearest = Some(bid.midpoint(offer));
            frame.narrow(Side::Sell.advance(bid, margin), Side::Buy.advance(offer, margin));
        }
        if let Some(bands) = market.bands() {
            frame.narrow(bands.lower, bands.upper);
        }
        frame
    }

    pub(crate) fn narrow(&mut self, low: Price, high: Price) {
        self.range = low.max(*self.range.start())..=high.min(*self.range.end());
    }
}

/// The price with the most shares, then the least imbalance, then an entered price that leaves
/// shares, then the nearest to the frame's, then the lower. `None` if nothing would trade.
pub(crate) fn price(auction: Auction, frame: &Frame, grid: &Grid) -> Option<Price> {
    let nearest = frame.nearest.or(frame.last_resort.filter(|_| auction.limits().next().is_none()));
    // Volumes change only at the orders' prices, so the best price of each gap between them is at
    // its edge, at the range's, or beside the price to be nearest to.
    let beside =
        |price| [grid.at_or_behind(Side::Buy, price), grid.at_or_behind(Side::Sell, price)];
    let edges = |price| [grid.behind(Side::Buy, price), grid.behind(Side::Sell, price)];
    let in_gaps = nearest.into_iter().flat_map(|nearest| {
        let anchors = [nearest, *frame.range.start(), *frame.range.end()];
        let at_orders = auction.prices().flat_map(|price| [beside(price), edges(price)]);
        anchors.into_iter().map(beside).chain(at_orders).flatten()
    });
    let candidates = auction.limits().flat_map(beside).chain(in_gaps).flatten();
    candidates
        .filter(|price| frame.range.contains(price) && auction.paired(*price) > Volume::ZERO)
        .min_by_key(|&price| {
            let surplus = auction.surplus(price);
            let leaves_shares = surplus.is_some_and(|(side, _)| auction.has_limit(side, price));
            (
                Reverse(auction.paired(price)),
                surplus.map(|(_, shares)| shares),
                !leaves_shares,
                nearest.map(|nearest| nearest.distance(price)),
                price,
            )
        })
}
