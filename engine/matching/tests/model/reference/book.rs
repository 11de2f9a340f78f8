//! Orders in a plain vector, and the quotes, worked out from nothing each time.

use insidequote_matching::{
    AwayQuote, Date, EquityRules, Handling, InstrumentId, OptionRules, OrderKey, OrderType, Peg,
    PilotGroup, Reason, Rules, Session, Side, Terms, TimeInForce, Timestamp,
};

use crate::money::{Increments, Money, best, money, round_lot_price, sign};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Arriving,
    Resting,
    Parked,
    Waiting,
    Routed,
    Gone,
}

/// What held an order back.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Held {
    ByAway(Money),
    ByOurs(Money),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Spot {
    pub(super) ranked: Money,
    pub(super) shown: Option<Money>,
    pub(super) held: Option<Held>,
}

impl Spot {
    pub(super) fn hidden(ranked: Money) -> Self {
        Self { ranked, shown: None, held: None }
    }

    pub(super) fn lit(ranked: Money) -> Self {
        Self { ranked, shown: Some(ranked), held: None }
    }
}

/// Shares of one order with one timestamp.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) size: u32,
    pub(super) stamp: u64,
    /// Its reference in market data, if it shows.
    pub(super) shown_as: Option<u64>,
}

#[derive(Clone)]
pub(super) struct Order {
    pub(super) key: OrderKey,
    pub(super) terms: Terms,
    pub(super) side: Side,
    pub(super) limit: Option<Money>,
    pub(super) offset: Money,
    pub(super) handling: Handling,
    pub(super) state: State,
    /// The displayed parts, oldest first, and last the rest, which may be empty.
    pub(super) parts: Vec<Part>,
    pub(super) executed: u32,
    pub(super) born: u64,
    pub(super) stamp: u64,
    pub(super) spot: Spot,
    pub(super) guard: Option<Money>,
    pub(super) never_pegged: bool,
    pub(super) carried_over: bool,
    pub(super) reprices: u32,
    pub(super) routed_at: Option<Money>,
    pub(super) pending: Option<(u32, Reason)>,
    pub(super) expires: Option<Timestamp>,
}

impl Order {
    pub(super) fn open(&self) -> u32 {
        self.parts.iter().map(|part| part.size).sum()
    }

    pub(super) fn showing(&self) -> u32 {
        self.parts.iter().filter(|part| part.shown_as.is_some()).map(|part| part.size).sum()
    }

    pub(super) fn reference(&self) -> u64 {
        self.parts.iter().rev().find_map(|part| part.shown_as).unwrap_or(self.stamp)
    }

    pub(super) fn resting(&self) -> Option<Spot> {
        (self.state == State::Resting).then_some(self.spot)
    }

    pub(super) fn is_lit(&self, part: usize) -> bool {
        self.parts[part].shown_as.is_some() && self.spot.shown == Some(self.spot.ranked)
    }

    pub(super) fn is_past_guard(&self, price: Money) -> bool {
        self.guard.is_some_and(|guard| sign(self.side) * (price - guard) > 0)
    }

    pub(super) fn display_size(&self) -> u32 {
        self.terms.show.map_or(u32::MAX, |show| show.0).min(self.open())
    }

    pub(super) fn accepts(&self, size: u32) -> bool {
        self.terms.minimum.is_none_or(|minimum| size >= minimum.0.min(self.open()))
    }
}

pub(super) fn is_midpoint(terms: &Terms) -> bool {
    terms.kind == OrderType::MidpointPostOnly || terms.peg == Some(Peg::Midpoint)
}

pub(super) fn is_pegged(terms: &Terms) -> bool {
    terms.peg.is_some() || is_midpoint(terms) || terms.kind == OrderType::MarketMakerPeg
}

pub(super) fn is_market(terms: &Terms) -> bool {
    terms.limit.is_none() && !is_pegged(terms)
}

pub(super) fn is_ioc(terms: &Terms) -> bool {
    terms.time_in_force == TimeInForce::Ioc
}

pub(super) fn is_displayed(terms: &Terms) -> bool {
    let offset_primary = terms.peg == Some(Peg::Primary) && terms.offset != Default::default();
    terms.kind != OrderType::NonDisplayed
        && !is_midpoint(terms)
        && (terms.attributable || !offset_primary)
}

pub(super) struct Class {
    pub(super) rules: Rules,
    pub(super) ticks: Increments,
    pub(super) session: Session,
    pub(super) last_close: Option<Date>,
    pub(super) own_halt: bool,
    pub(super) halted: bool,
}

impl Class {
    pub(super) fn equity(&self) -> Option<&EquityRules> {
        if let Rules::Equity(rules) = &self.rules { Some(rules) } else { None }
    }

    pub(super) fn option(&self) -> Option<&OptionRules> {
        if let Rules::Option(rules) = &self.rules { Some(rules) } else { None }
    }

    pub(super) fn lot(&self) -> u32 {
        self.equity().map_or(1, |rules| rules.round_lot.0)
    }

    pub(super) fn pilot(&self) -> PilotGroup {
        self.equity().map_or(PilotGroup::Control, |rules| rules.pilot)
    }
}

#[derive(Clone, Default)]
pub(super) struct Book {
    pub(super) id: InstrumentId,
    pub(super) class: usize,
    pub(super) orders: Vec<Order>,
    pub(super) away: [Option<AwayQuote>; 2],
    pub(super) stale: bool,
    pub(super) bands: Option<[Money; 2]>,
    pub(super) price_test: bool,
    pub(super) last_sale: Option<Money>,
    pub(super) expiry: Option<Date>,
    pub(super) opening: bool,
    pub(super) top: [Option<(Money, u32)>; 2],
}

impl Book {
    pub(super) fn resting(&self, side: Side) -> impl Iterator<Item = &Order> {
        self.orders.iter().filter(move |it| it.state == State::Resting && it.side == side)
    }

    /// The displayed price and size of each picked order.
    pub(super) fn shown(&self, side: Side, pick: impl Fn(&Order) -> bool) -> Vec<(Money, u32)> {
        let picked = self.resting(side).filter(|order| pick(order) && order.showing() > 0);
        picked.map(|order| (order.spot.shown.unwrap(), order.showing())).collect()
    }

    /// Each order and part on `side`: by price, then displayed before hidden, then time.
    pub(super) fn queue(&self, side: Side) -> Vec<(usize, usize)> {
        let mut queue = Vec::new();
        for (at, order) in self.orders.iter().enumerate() {
            if order.state == State::Resting && order.side == side {
                let parts = (0..order.parts.len()).filter(|&part| order.parts[part].size > 0);
                queue.extend(parts.map(|part| (at, part)));
            }
        }
        queue.sort_by_key(|&(at, part)| {
            let order = &self.orders[at];
            (-sign(side) * order.spot.ranked, !order.is_lit(part), order.parts[part].stamp)
        });
        queue
    }

    pub(super) fn in_time_order(&self, pick: impl Fn(&Order) -> bool) -> Vec<usize> {
        let mut picked: Vec<_> = (0..self.orders.len()).collect();
        picked.retain(|&at| self.orders[at].state != State::Gone && pick(&self.orders[at]));
        picked.sort_by_key(|&at| self.orders[at].stamp);
        picked
    }

    pub(super) fn quotes(&self, class: &Class) -> Quotes {
        let in_hours = class.session == Session::MarketHours;
        let sides = Side::BOTH.map(|side| {
            let away = self.away[side as usize].map(|quote| money(quote.price));
            let with_away = |ours: Option<Money>| best(side, ours.into_iter().chain(away));
            let mut shown = self.shown(side, |_| true);
            let mut unpegged = self.shown(side, |order| !is_pegged(&order.terms));
            let ours = round_lot_price(side, class.lot(), &mut shown);
            Half {
                away,
                protected: away.filter(|_| in_hours),
                ours,
                national: with_away(ours),
                unpegged: with_away(round_lot_price(side, class.lot(), &mut unpegged)),
                shown: shown.first().map(|it| it.0),
                ranked: best(side, self.resting(side).map(|order| order.spot.ranked)),
            }
        });
        let nbbo = sides[0].national.zip(sides[1].national);
        let crossed = nbbo.is_some_and(|(bid, offer)| bid > offer);
        let as_in_2016 = class.equity().is_some_and(|rules| rules.midpoint_when_crossed);
        Quotes {
            sides,
            stale: self.stale,
            crossed,
            midpoint: nbbo.filter(|_| as_in_2016 || !crossed).map(|(bid, ask)| (bid + ask) / 2),
            bands: self.bands.filter(|_| in_hours),
            last: self.last_sale.or(class.equity().and_then(|it| it.prior_close).map(money)),
        }
    }
}

/// The best prices on one side.
#[derive(Clone, Copy)]
pub(super) struct Half {
    pub(super) away: Option<Money>,
    pub(super) protected: Option<Money>,
    /// Where we show a round lot.
    pub(super) ours: Option<Money>,
    pub(super) national: Option<Money>,
    pub(super) unpegged: Option<Money>,
    /// Where we show anything.
    pub(super) shown: Option<Money>,
    pub(super) ranked: Option<Money>,
}

pub(super) struct Quotes {
    sides: [Half; 2],
    stale: bool,
    pub(super) crossed: bool,
    pub(super) midpoint: Option<Money>,
    pub(super) bands: Option<[Money; 2]>,
    pub(super) last: Option<Money>,
}

impl Quotes {
    pub(super) fn near(&self, side: Side) -> Half {
        self.sides[side as usize]
    }

    pub(super) fn far(&self, side: Side) -> Half {
        self.near(side.opposite())
    }

    pub(super) fn far_band(&self, side: Side) -> Option<Money> {
        self.bands.map(|bands| bands[side.opposite() as usize])
    }

    pub(super) fn in_bands(&self, price: Money) -> bool {
        self.bands.is_none_or(|[lower, upper]| lower <= price && price <= upper)
    }

    pub(super) fn why_no_midpoint(&self) -> Reason {
        if self.crossed { Reason::CrossedMarket } else { Reason::NoPegPrice }
    }

    /// The price that a pegged order follows.
    pub(super) fn reference(&self, terms: &Terms) -> Option<Money> {
        let near = self.near(terms.side);
        match terms.peg {
            _ if self.stale => None,
            _ if is_midpoint(terms) => self.midpoint,
            Some(Peg::Primary) if is_displayed(terms) => near.away,
            Some(Peg::Primary) => near.unpegged,
            Some(_) => self.far(terms.side).unpegged,
            None => near.unpegged.or(self.last),
        }
    }
}
