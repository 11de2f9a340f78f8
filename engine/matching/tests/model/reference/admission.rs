//! The checks on a new order, and what it is given on arrival.

use insidequote_matching::{
    Cross, EquityRules, Handling, Iso, NewOrder, OptionRules, OrderType, Peg, Port, Reason, Rules,
    Session, Side, Terms, TimeInForce,
};

use super::book::{
    Order, Part, Quotes, Spot, State, is_displayed, is_ioc, is_market, is_midpoint, is_pegged,
};
use super::day::{Life, life_in};
use super::{Desk, room_for, room_taken};
use crate::money::{CENT, DOLLAR, HIGHEST, Money, beyond, capped, money, offset, price, sign};

fn refuse(when: bool, reason: Reason) -> Result<(), Reason> {
    if when { Err(reason) } else { Ok(()) }
}

impl Desk<'_> {
    /// Checks an order and, if it passes, gives it a timestamp and a place in the vector.
    pub(super) fn admit(&mut self, new: &NewOrder, executed: u32) -> Result<usize, Reason> {
        let (mut terms, port) = (new.terms, self.venue.ports[new.key.port.index()]);
        let quotes = self.quotes();
        refuse(!(1..=999_999).contains(&terms.quantity.0), Reason::InvalidQuantity)?;
        let off_grid = terms.limit.is_some_and(|limit| !self.class.ticks.has(money(limit)));
        refuse(off_grid, Reason::InvalidPrice)?;
        let guard = match &self.class.rules {
            Rules::Equity(rules) => {
                self.check_terms(&mut terms, port, rules)?;
                self.check_market(&terms, rules, &quotes)?;
                self.collar(&terms, &quotes)
            }
            Rules::Option(rules) => self.admit_option(&mut terms, port, rules, &quotes)?,
        };
        let expires =
            if let TimeInForce::Until(at) = terms.time_in_force { Some(at) } else { None };
        let needed = room_taken(&self.book.orders) + room_for(&terms);
        refuse(needed > self.venue.room, Reason::BookFull)?;
        let stamp = self.stamp();
        self.book.orders.push(Order {
            key: new.key,
            terms,
            side: terms.side,
            limit: terms.limit.map(money),
            offset: offset(terms.offset),
            handling: port.handling,
            state: State::Arriving,
            parts: vec![Part { size: terms.quantity.0 - executed, stamp, shown_as: None }],
            executed,
            born: stamp,
            stamp,
            spot: Spot::hidden(0),
            guard,
            never_pegged: is_pegged(&terms) && quotes.reference(&terms).is_none(),
            carried_over: false,
            reprices: 0,
            routed_at: None,
            pending: None,
            expires,
        });
        Ok(self.book.orders.len() - 1)
    }

    pub(super) fn read_type(&self, it: &mut Terms, port: Port) {
        if self.class.equity().is_some() {
            if it.kind == OrderType::PriceToDisplay && !port.market_maker {
                (it.kind, it.attributable) = (OrderType::PriceToComply, false);
            }
            it.attributable |=
                matches!(it.kind, OrderType::PriceToDisplay | OrderType::MarketMakerPeg);
        }
    }

    fn check_terms(&self, it: &mut Terms, port: Port, rules: &EquityRules) -> Result<(), Reason> {
        use OrderType::{MarketMakerPeg, MidpointPostOnly, PostOnly};
        self.read_type(it, port);
        it.show = it.show.filter(|&show| show < it.quantity);
        let (reserve, discretion) = (it.show.is_some(), it.discretion.is_some());
        let follows_a_side = matches!(it.peg, Some(Peg::Primary | Peg::Market));
        let posts = matches!(it.kind, PostOnly | MidpointPostOnly);
        let (maker_peg, minimum) = (it.kind == MarketMakerPeg, it.minimum.is_some());
        let attributes = reserve || discretion || it.routable;

        let bad_reserve = it.show.is_some_and(|show| show < rules.round_lot || !is_displayed(it));
        refuse(bad_reserve, Reason::InvalidReserve)?;
        let is_fast = port.handling != Handling::Managed;
        refuse(is_fast && (follows_a_side || maker_peg || attributes), Reason::NeedsManagedPort)?;
        let conflicts = it.protection.is_some()
            || is_market(it) && (posts || discretion)
            || it.iso.is_some() && (it.limit.is_none() || is_pegged(it) || it.routable)
            || posts && (it.routable || discretion);
        refuse(conflicts, Reason::InvalidTerms)?;
        let bad_peg = it.peg.is_some() && (maker_peg || it.kind == PostOnly)
            || it.kind == MidpointPostOnly && follows_a_side
            || offset(it.offset) != 0 && !follows_a_side;
        refuse(bad_peg, Reason::InvalidPeg)?;
        refuse(offset(it.offset) % self.class.ticks.under != 0, Reason::InvalidPrice)?;
        if maker_peg {
            refuse(!port.market_maker, Reason::NotMarketMaker)?;
            refuse(it.limit.is_none(), Reason::InvalidPrice)?;
            refuse(attributes || minimum || is_ioc(it), Reason::InvalidTerms)?;
        }
        if let Some(end) = it.discretion.map(money) {
            let backward = !is_pegged(it) && beyond(it.side, money(it.limit.unwrap()), end);
            refuse(backward || !self.class.ticks.has(end), Reason::InvalidPrice)?;
        }
        if let Some(cross) = it.cross {
            let is_coming = !self.is_after_close()
                && match cross {
                    Cross::Halt => self.class.halted,
                    Cross::Open if self.class.session != Session::PreMarket => false,
                    _ => rules.open_and_close_crosses,
                };
            let fancy = attributes || minimum || posts || is_pegged(it) || it.iso.is_some();
            refuse(fancy || !is_coming, Reason::InvalidCross)?;
        }
        if let Some(least) = it.minimum {
            refuse(least.0 == 0 || least > it.quantity || it.routable, Reason::InvalidMinimum)?;
            if is_displayed(it) {
                it.time_in_force = TimeInForce::Ioc;
            }
        }
        Ok(())
    }

    fn check_market(&self, it: &Terms, rules: &EquityRules, quotes: &Quotes) -> Result<(), Reason> {
        let (session, side, limit) = (self.class.session, it.side, it.limit.map(money));
        let life = life_in(session, it);
        let no_cross = life == Life::Waits && !rules.open_and_close_crosses && it.cross.is_none();
        let is_closed = session == Session::Closed
            || life == Life::Over
            || is_pegged(it) && session != Session::MarketHours
            || is_market(it) && no_cross;
        refuse(is_closed, Reason::MarketClosed)?;
        refuse(is_pegged(it) && self.class.halted, Reason::Halted)?;
        let is_past = matches!(it.time_in_force, TimeInForce::Until(at) if at <= self.venue.now);
        refuse(is_past, Reason::Expired)?;
        refuse(is_pegged(it) && self.book.stale, Reason::StaleQuotes)?;
        if is_midpoint(it) {
            let posts = it.kind == OrderType::MidpointPostOnly;
            refuse(posts && !rules.midpoint_post_only, Reason::InvalidTerms)?;
            let midpoint = quotes.midpoint.ok_or(quotes.why_no_midpoint())?;
            let too_low = capped(side, midpoint, limit) <= DOLLAR;
            refuse(posts && too_low, Reason::MidpointPostOnlyPrice)?;
        } else if is_pegged(it) && quotes.reference(it).is_none() {
            let may_use_limit = it.peg == Some(Peg::Market) || !is_displayed(it);
            refuse(!may_use_limit || limit.is_none(), Reason::NoPegPrice)?;
        }
        let exempt = is_pegged(it) && (!is_midpoint(it) || it.discretion.is_some())
            || it.iso.is_some()
            || it.cross.is_some()
            || self.class.halted
            || quotes.near(side).national.is_none();
        let reference =
            quotes.far(side).national.filter(|&far| side == Side::Buy || far > 50 * CENT);
        let too_far = limit.zip(reference).is_some_and(|(limit, far)| {
            let through = sign(side) * (limit - far);
            through > 50 * CENT && through * 10 > far
        });
        refuse(too_far && !exempt, Reason::Lop)
    }

    fn collar(&self, it: &Terms, quotes: &Quotes) -> Option<Money> {
        let is_unpriced = is_market(it) || matches!(it.peg, Some(Peg::Primary | Peg::Market));
        let far = quotes.far(it.side).national?;
        let collar = far + sign(it.side) * (far / 20).max(25 * CENT);
        (is_unpriced && self.life(it) == Life::Works).then_some(collar.clamp(1, HIGHEST))
    }

    fn admit_option(
        &self,
        it: &mut Terms,
        port: Port,
        rules: &OptionRules,
        quotes: &Quotes,
    ) -> Result<Option<Money>, Reason> {
        let posts = it.kind == OrderType::PostOnly;
        let not_offered = !posts && it.kind != OrderType::PriceToComply
            || matches!(it.time_in_force, TimeInForce::SystemHours | TimeInForce::Until(_))
            || it.peg.is_some()
            || offset(it.offset) != 0
            || it.discretion.is_some()
            || it.show.or(it.minimum).is_some()
            || it.attributable
            || it.cross.is_some()
            || it.iso == Some(Iso::TradeAt)
            || it.protection.is_some_and(|ticks| ticks.0 > 20)
            || (posts || it.iso.is_some()) && (it.limit.is_none() || it.routable)
            || posts && (is_ioc(it) || it.iso.is_some());
        refuse(not_offered, Reason::InvalidTerms)?;
        refuse(self.is_after_close(), Reason::MarketClosed)?;
        refuse(self.has_expired(), Reason::Expired)?;
        let is_stranger =
            port.market_maker && !self.venue.appointed.contains(&(self.book.class, port.firm));
        let is_gtc = it.time_in_force == TimeInForce::Gtc;
        refuse(rules.gtc_needs_appointment && is_gtc && is_stranger, Reason::NotAppointed)?;
        if !self.is_trading() {
            return Ok(None);
        }
        let far = quotes.far(it.side);
        if let Some((limit, far)) = it.limit.map(money).zip(far.national) {
            let through = sign(it.side) * (limit - far);
            let too_far = match it.side {
                Side::Sell if far <= 25 * CENT => false,
                Side::Buy if far <= 50 * CENT => through >= 25 * CENT,
                _ => through >= 250 * CENT || through * 2 >= far,
            };
            refuse(too_far, Reason::OrderMonitor)?;
        }
        self.limit_a_no_bid_sale(it);
        let away_crosses_ours = Side::BOTH.into_iter().any(|side| {
            let both = quotes.near(side).away.zip(quotes.far(side).ours);
            both.is_some_and(|(away, ours)| beyond(side, away, ours))
        });
        let reference = far.ours.filter(|_| away_crosses_ours).or(far.national);
        Ok(reference.map(|reference| self.protection(it, reference)))
    }

    pub(super) fn limit_a_no_bid_sale(&self, it: &mut Terms) {
        let [bid, offer] = Side::BOTH.map(|side| self.quotes().near(side).national);
        let is_worthless = bid.is_none() && offer.is_some_and(|offer| offer <= 10 * CENT);
        if is_worthless && it.side == Side::Sell && it.limit.is_none() {
            it.limit = Some(price(self.class.ticks.under));
        }
    }

    pub(super) fn protection(&self, it: &Terms, mut price: Money) -> Money {
        let (ticks, default) = (self.class.ticks, self.class.option().unwrap().default_protection);
        for _ in 0..it.protection.unwrap_or(default).0 {
            price = ticks.behind(it.side.opposite(), price).unwrap_or(ticks.end(it.side));
        }
        price
    }
}
