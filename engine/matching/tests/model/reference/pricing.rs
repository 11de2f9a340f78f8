//! Where an order belongs as the market stands.

use insidequote_matching::{
    Handling, Marking, OrderType, PilotGroup, Reason, Side, Slide, Terms, Tier,
};

use super::book::{Held, Order, Quotes, Spot, State, is_displayed, is_midpoint, is_pegged};
use super::{Desk, NARROW_HOURS};
use crate::money::{DOLLAR, Money, best, beyond, capped, reaches, round_lot_price, sign};

/// A spot, `None` to be parked, or the reason to be cancelled.
pub(super) type Fate = Result<Option<Spot>, Reason>;

/// The far-side `quote`, if an order at `price` would lock or cross it.
fn locked(side: Side, price: Money, quote: Option<Money>) -> Option<Money> {
    quote.filter(|&quote| reaches(side, price, quote))
}

fn ranks_where_it_shows(terms: &Terms) -> bool {
    matches!(terms.kind, OrderType::PriceToDisplay | OrderType::MarketMakerPeg)
        || terms.kind == OrderType::PostOnly && terms.attributable
}

impl Desk<'_> {
    pub(super) fn effective_limit(&self, order: &Order) -> Money {
        order.limit.unwrap_or(self.class.ticks.end(order.side))
    }

    /// The limit, or the price that the peg gives.
    pub(super) fn own_price(&self, order: &Order, quotes: &Quotes) -> Option<Money> {
        if self.book.stale && is_pegged(&order.terms) {
            return None;
        }
        if order.terms.kind == OrderType::MarketMakerPeg {
            return self.maker_price(order, quotes);
        }
        if !is_pegged(&order.terms) || order.never_pegged {
            return Some(self.effective_limit(order));
        }
        let pegged = quotes.reference(&order.terms)? + sign(order.side) * order.offset;
        match order.limit {
            Some(limit) if reaches(order.side, pegged, limit) => Some(limit),
            _ if is_midpoint(&order.terms) => Some(pegged),
            _ => self.class.ticks.round(order.side, pegged),
        }
    }

    fn maker_price(&self, order: &Order, quotes: &Quotes) -> Option<Money> {
        let (side, now) = (order.side, order.resting().map(|now| now.ranked));
        let Some(reference) = quotes.reference(&order.terms) else { return now };
        let time = self.venue.now.0.saturating_sub(self.venue.midnight.0);
        let designated = match self.class.equity().unwrap().tier {
            Tier::One if NARROW_HOURS[0] <= time && time < NARROW_HOURS[1] => 80,
            Tier::One => 200,
            Tier::Two if reference >= DOLLAR => 280,
            Tier::Two => 300,
        };
        // In thousandths. Each Defined Limit is 1.5% more than its Designated Percentage.
        let is_close = |now| sign(side) * (reference - now) * 1_000 < reference * (designated + 15);
        if now.is_some_and(|now| is_close(now) || Some(now) == order.limit) {
            return now;
        }
        let price = reference - sign(side) * (reference * designated / 1_000);
        Some(capped(side, self.class.ticks.round(side.opposite(), price)?, order.limit))
    }

    pub(super) fn is_restricted(&self, order: &Order) -> bool {
        self.book.price_test && order.side == Side::Sell && order.terms.marking == Marking::Short
    }

    /// `price`, pulled back by the bands and the short sale test.
    pub(super) fn lawful(
        &self,
        order: &Order,
        mut price: Money,
        quotes: &Quotes,
    ) -> Result<Money, Reason> {
        let side = order.side;
        if let Some(band) = quotes.far_band(side).filter(|&band| beyond(side, price, band)) {
            price = self.round(side, band)?;
        }
        match locked(side, price, quotes.far(side).national) {
            Some(bid) if self.is_restricted(order) => self.behind(side, bid),
            _ => Ok(price),
        }
    }

    fn round(&self, side: Side, price: Money) -> Result<Money, Reason> {
        self.class.ticks.round(side, price).ok_or(Reason::WouldLock)
    }

    fn behind(&self, side: Side, price: Money) -> Result<Money, Reason> {
        self.round(side, price - sign(side))
    }

    pub(super) fn needs_refresh(&self, order: &Order) -> bool {
        order.state == State::Resting
            && order.terms.show.is_some()
            && order.showing() < self.class.lot().min(order.display_size())
    }

    pub(super) fn review(&self, order: &Order, quotes: &Quotes) -> Fate {
        match order.handling {
            _ if self.book.stale && is_pegged(&order.terms) => self.afresh(order, quotes),
            Handling::Fast(slide) if self.class.equity().is_some() => {
                self.review_fast(order, slide, quotes)
            }
            _ => self.afresh(order, quotes),
        }
    }

    pub(super) fn afresh(&self, order: &Order, quotes: &Quotes) -> Fate {
        let Some(rules) = self.class.equity() else {
            return self.place_option(order, quotes).map(Some);
        };
        match self.own_price(order, quotes) {
            Some(own) => self.place(order, self.lawful(order, own, quotes)?, quotes).map(Some),
            None if self.book.stale && order.handling == Handling::Managed => Ok(None),
            None if self.book.stale => Err(Reason::StaleQuotes),
            None if !is_midpoint(&order.terms) => Err(Reason::NoPegPrice),
            None if order.handling == Handling::Managed && !rules.midpoint_when_crossed => Ok(None),
            None => Err(quotes.why_no_midpoint()),
        }
    }

    fn place_option(&self, order: &Order, quotes: &Quotes) -> Result<Spot, Reason> {
        let side = order.side;
        let spot = self.display(order, self.round(side, self.effective_limit(order))?, quotes)?;
        if !order.is_past_guard(spot.ranked) {
            return Ok(spot);
        }
        // It stops at its protection limit while there is something to take up to there.
        let guard = order.guard.unwrap();
        let can_take = order.terms.kind != OrderType::PostOnly
            && locked(side, guard, quotes.far(side).ranked).is_some();
        let now = order.resting().filter(|_| can_take).ok_or(Reason::PriceProtection)?;
        Ok(Spot { ranked: self.round(side, guard).unwrap_or(now.ranked), ..now })
    }

    fn is_group_three(&self, order: &Order) -> bool {
        self.class.pilot() == PilotGroup::Three && !ranks_where_it_shows(&order.terms)
    }

    fn place(&self, order: &Order, price: Money, quotes: &Quotes) -> Result<Spot, Reason> {
        let side = order.side;
        let spot = match locked(side, price, quotes.far(side).protected) {
            _ if is_displayed(&order.terms) => self.display(order, price, quotes)?,
            Some(away) if !is_midpoint(&order.terms) => {
                let ranked = if self.is_group_three(order) {
                    raised(side, self.behind(side, away)?, quotes.midpoint, away)
                } else if away == price {
                    price
                } else {
                    self.round(side, away)?
                };
                Spot { ranked, shown: None, held: Some(Held::ByAway(away)) }
            }
            _ => Spot::hidden(price),
        };
        if order.is_past_guard(spot.ranked) { Err(Reason::Collar) } else { Ok(spot) }
    }

    fn display(&self, order: &Order, price: Money, quotes: &Quotes) -> Result<Spot, Reason> {
        let (side, far) = (order.side, quotes.far(order.side));
        let now = order.resting().filter(|_| !self.needs_refresh(order));
        let showing = now.and_then(|now| now.shown);
        let is_iso = order.state == State::Arriving && order.terms.iso.is_some();

        let mut spot = match (locked(side, price, far.protected), showing) {
            (Some(away), Some(shown))
                if reaches(side, price, shown) && reaches(side, shown, away) =>
            {
                Spot::lit(shown)
            }
            (Some(away), _) if !is_iso => {
                let shown = self.behind(side, away)?;
                let at_quote = !ranks_where_it_shows(&order.terms) && !self.is_group_three(order);
                let ranked = if at_quote { self.round(side, away)? } else { shown };
                Spot { ranked, shown: Some(shown), held: Some(Held::ByAway(away)) }
            }
            _ => Spot::lit(price),
        };

        let contra = if self.class.equity().is_some() { far.shown } else { far.ranked };
        let posts = order.terms.kind == OrderType::PostOnly && showing != Some(spot.ranked);
        if let Some(contra) = locked(side, spot.ranked, contra).filter(|_| posts) {
            spot = match now.filter(|now| reaches(side, now.ranked, contra)) {
                Some(now) => Spot {
                    ranked: capped(side, spot.ranked, Some(now.ranked)),
                    shown: Some(capped(side, spot.shown.unwrap(), now.shown)),
                    held: now.held,
                },
                None => Spot {
                    held: Some(Held::ByOurs(contra)),
                    ..Spot::lit(self.behind(side, contra)?)
                },
            };
        }

        if let Some(ours) = locked(side, spot.shown.unwrap(), far.shown) {
            spot.shown = Some(showing.map_or_else(|| self.behind(side, ours), Ok)?);
        }

        if let (true, Some(Held::ByAway(away))) = (self.is_group_three(order), spot.held) {
            let midpoint = self.midpoint_once_shown(order, spot.shown.unwrap(), quotes);
            spot.ranked = raised(side, spot.ranked, midpoint, away);
        }
        Ok(spot)
    }

    fn midpoint_once_shown(&self, order: &Order, shown: Money, quotes: &Quotes) -> Option<Money> {
        let side = order.side;
        if order.resting().is_some_and(|now| now.shown == Some(shown)) {
            return quotes.midpoint;
        }
        let mut sizes = self.book.shown(side, |other| other.born != order.born);
        sizes.push((shown, order.display_size()));
        let ours = round_lot_price(side, self.class.lot(), &mut sizes);
        let near = best(side, ours.into_iter().chain(quotes.near(side).away))?;
        quotes
            .far(side)
            .national
            .filter(|&far| reaches(side, far, near))
            .map(|far| (near + far) / 2)
    }

    /// Whether the Tick Size Pilot lets anything trade at `price`.
    pub(super) fn is_tradable(&self, price: Money, quotes: &Quotes) -> bool {
        self.class.pilot() < PilotGroup::Two
            || self.class.ticks.has(price)
            || quotes.midpoint == Some(price)
    }

    fn review_fast(&self, order: &Order, slide: Slide, quotes: &Quotes) -> Fate {
        let (side, far, mut spot) = (order.side, quotes.far(order.side), order.spot);
        let has_cleared = |price, quote| locked(side, price, quote).is_none();
        if is_midpoint(&order.terms) {
            if beyond(side, spot.ranked, quotes.midpoint.ok_or(quotes.why_no_midpoint())?) {
                return Err(Reason::MidpointMoved);
            }
            if !self.is_tradable(spot.ranked, quotes) {
                return Err(Reason::ImpermissiblePrice);
            }
        } else if self.is_group_three(order) && !matches!(spot.held, Some(Held::ByOurs(_))) {
            match spot.held {
                Some(Held::ByAway(was)) if has_cleared(was, far.protected) => {
                    if Some(was) == order.limit {
                        return self.afresh(order, quotes);
                    } else if slide == Slide::Cancel {
                        return Err(Reason::Slide);
                    }
                    let crossed = self.round(side, was).unwrap_or(spot.ranked);
                    spot.ranked = best(side, spot.shown.into_iter().chain([crossed])).unwrap();
                }
                Some(_) if spot.shown.is_none() => {
                    spot.ranked =
                        raised(side, spot.ranked, quotes.midpoint, far.protected.unwrap());
                }
                _ => {}
            }
            if spot.shown != Some(spot.ranked) && !has_cleared(spot.ranked, far.protected) {
                return Err(Reason::CrossedByAway);
            }
            if !self.is_tradable(spot.ranked, quotes) {
                return Err(Reason::ImpermissiblePrice);
            }
        } else {
            let is_crossed = far.protected.is_some_and(|away| beyond(side, spot.ranked, away));
            if is_crossed && spot.shown != Some(spot.ranked) {
                return Err(Reason::CrossedByAway);
            }
            let released = match spot.held {
                Some(Held::ByAway(was)) if has_cleared(was, far.protected) => Some(was),
                Some(Held::ByOurs(was)) if has_cleared(was, far.shown) => Some(was),
                _ => None,
            };
            match (slide, released) {
                (Slide::Stay, _) | (_, None) => {}
                (Slide::Adjust, was) if was == order.limit => return self.afresh(order, quotes),
                _ => return Err(Reason::Slide),
            }
        }
        match self.lawful(order, spot.ranked, quotes)? {
            price if price == spot.ranked => Ok(Some(spot)),
            price => self.place(order, price, quotes).map(Some),
        }
    }
}

/// The higher of `ranked` and a midpoint that is inside the away quote.
fn raised(side: Side, ranked: Money, midpoint: Option<Money>, away: Money) -> Money {
    midpoint.filter(|&it| beyond(side, it, ranked) && beyond(side, away, it)).unwrap_or(ranked)
}
