//! Market Maker Peg: Nasdaq Rule 4702(b)(7); SR-NASDAQ-2016-155, footnote 6.

use crate::book::{Order, Signal};
use crate::common::require;
use crate::market::View;
use crate::port::Port;
use crate::reason::Reason;
use crate::settings::{EquityRules, MakerSpread, Tier};
use crate::terms::{OrderType, Terms};
use crate::units::{Price, Side};

pub(super) fn check(terms: &Terms, port: &Port) -> Result<(), Reason> {
    if terms.kind != OrderType::MarketMakerPeg {
        return Ok(());
    }
    require(port.market_maker, Reason::NotMarketMaker)?;
    require(terms.limit.is_some(), Reason::InvalidPrice)?;
    let attributes = terms.discretion.is_some() || terms.minimum.is_some() || terms.show.is_some();
    require(!(attributes || terms.routable || terms.is_ioc()), Reason::InvalidTerms)
}

/// The Designated Percentage behind the reference, and then unchanged until the gap reaches the
/// Defined Limit.
pub(super) fn price(order: &Order, rules: &EquityRules, view: &mut View) -> Option<Price> {
    let side = view.side;
    let now = order.resting().map(|now| now.ranked);
    let spreads = spreads(rules, view);
    if let Some(now) = now {
        let tightest = spreads[0].defined_limit.min(spreads[1].defined_limit);
        let earliest_reset = tightest.base_of(now, side == Side::Buy);
        if Some(now) == order.terms.limit || !view.reaches(Signal::MakerReference, earliest_reset) {
            return Some(now);
        }
    }
    let reference = view.price(Signal::MakerReference)?;
    let spread = spreads[usize::from(reference < Price::DOLLAR)];
    if now.is_some_and(|now| !spread.defined_limit.is_reached(now.distance(reference), reference)) {
        return now;
    }
    let price = side.retreat(reference, spread.designated.of(reference));
    let toward_reference = rules.grid.at_or_behind(side.opposite(), price)?;
    Some(side.cap(toward_reference, order.terms.limit))
}

/// For a reference of $1 or more, and for one under.
fn spreads(rules: &EquityRules, view: &View) -> [MakerSpread; 2] {
    let [from, until] = EquityRules::MAKER_NARROW_HOURS;
    match rules.tier {
        Tier::One if (from..until).contains(&view.market.clock.time_of_day()) => {
            [rules.maker_tier_one; 2]
        }
        Tier::One => [rules.maker_tier_one_wide; 2],
        Tier::Two => [rules.maker_tier_two, rules.maker_tier_two_sub_dollar],
    }
}
