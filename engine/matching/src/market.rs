//! What a rule may ask about one instrument's market.

use crate::book::{Book, Depth, Own, OwnQuotes, Signal, Slots, Trail};
use crate::class::{Class, Clock};
use crate::command::{Bands, Session};
use crate::settings::Rules;
use crate::units::{BySide, Grid, Price, Quantity, Reach, Side, Volume};

/// The market as it stands.
#[derive(Clone, Copy)]
pub(crate) struct Market<'a> {
    pub(crate) book: &'a Book,
    pub(crate) class: &'a Class,
    pub(crate) depth: &'a Depth,
    pub(crate) slots: &'a Slots,
    pub(crate) clock: &'a Clock,
}

impl<'a> Market<'a> {
    #[inline]
    pub(crate) fn grid(&self) -> &'a Grid {
        self.class.rules.grid()
    }

    #[inline]
    pub(crate) fn in_market_hours(&self) -> bool {
        self.class.session == Session::MarketHours
    }

    /// Whether the book matches and reprices now.
    #[inline]
    pub(crate) fn is_trading(&self) -> bool {
        let in_session = match self.class.rules {
            Rules::Equity(_) => self.class.session != Session::Closed,
            Rules::Option(_) => self.in_market_hours() && !self.book.opening,
        };
        in_session && !self.class.is_halted()
    }

    pub(crate) fn away(&self, side: Side) -> Option<Price> {
        side.quoted(self.book.away.reach[side])
    }

    /// Away quotes are protected, and price bands apply, in market hours only.
    pub(crate) fn protected(&self, side: Side) -> Option<Price> {
        self.away(side).filter(|_| self.in_market_hours())
    }

    pub(crate) fn bands(&self) -> Option<Bands> {
        self.book.bands.filter(|_| self.in_market_hours())
    }

    #[inline]
    pub(crate) fn best_ranked(&self, side: Side) -> Option<Price> {
        side.quoted(self.book.sides.best(side))
    }

    /// Our best displayed price, of any size, and how much shows there.
    pub(crate) fn best_shown(&self, side: Side) -> (Reach, Volume) {
        self.depth.shown(&self.book.sides, self.slots, side, true).next().unwrap_or_default()
    }

    /// Our quote: the best price at or better than which a round lot shows.
    pub(crate) fn own(&self, side: Side) -> Option<Price> {
        side.quoted(self.own_reach(Own::Quote, side))
    }

    #[inline(always)]
    pub(crate) fn own_reach(&self, own: Own, side: Side) -> Reach {
        let (sides, lot) = (&self.book.sides, self.class.rules.round_lot().into());
        match own {
            Own::Quote => self.depth.quote(sides, self.slots, side, lot, true),
            // Pegs would otherwise chase each other.
            Own::Unpegged => self.depth.quote(sides, self.slots, side, lot, false),
            Own::Shown => self.depth.quote(sides, self.slots, side, Volume(1), true),
            Own::Ranked => sides.best(side),
        }
    }

    /// The national best bid or offer.
    #[inline]
    pub(crate) fn national(&self, side: Side) -> Option<Price> {
        side.quoted(self.own_reach(Own::Quote, side).max(self.book.away.reach[side]))
    }

    /// The same once `size` shows at `to`, having left `from`.
    pub(crate) fn national_after(
        &self,
        side: Side,
        size: Quantity,
        from: Option<(Price, Quantity)>,
        to: Price,
    ) -> Option<Price> {
        let others = || {
            let shown = self.depth.shown(&self.book.sides, self.slots, side, true);
            shown.map(move |(reach, shown)| match from {
                Some((from, leaving)) if side.reach(from) == reach => {
                    (reach, shown - leaving.into())
                }
                _ => (reach, shown),
            })
        };
        let to = side.reach(to);
        let ahead = others().take_while(|&(reach, _)| reach > to);
        let rest = others().skip_while(|&(reach, _)| reach > to);
        let sizes = ahead.chain([(to, size.into())]).chain(rest);
        let own = Depth::first_lot(sizes, self.class.rules.round_lot().into());
        side.quoted(own.max(self.book.away.reach[side]))
    }

    /// The national best bid and offer, if there are both.
    pub(crate) fn nbbo(&self) -> Option<(Price, Price)> {
        Some((self.national(Side::Buy)?, self.national(Side::Sell)?))
    }

    pub(crate) fn is_crossed(&self) -> bool {
        self.nbbo().is_some_and(|(bid, offer)| bid > offer)
    }

    pub(crate) fn midpoint(&self) -> Option<Price> {
        self.midpoint_of(self.nbbo()?)
    }

    #[inline]
    fn midpoint_of(&self, (bid, offer): (Price, Price)) -> Option<Price> {
        let is_valid = bid <= offer
            || matches!(&self.class.rules, Rules::Equity(rules) if rules.midpoint_when_crossed);
        is_valid.then(|| bid.midpoint(offer))
    }

    /// The day's last sale, or else the prior close.
    #[inline]
    pub(crate) fn last_price(&self) -> Option<Price> {
        match &self.class.rules {
            Rules::Equity(rules) => self.book.last_sale.or(rules.prior_close),
            Rules::Option(_) => self.book.last_sale,
        }
    }

    #[inline(always)]
    pub(crate) fn signal(&self, signal: Signal, side: Side) -> Reach {
        self.read(signal, side, |own, side| self.own_reach(own, side))
    }

    /// The same, from a copy of our own prices.
    #[inline(always)]
    pub(crate) fn signal_given(&self, signal: Signal, side: Side, quotes: &OwnQuotes) -> Reach {
        self.read(signal, side, |own, side| quotes[side][own as usize])
    }

    /// Whether each side's signals are where its trail allows.
    #[inline(always)]
    pub(crate) fn is_within(&self, trails: &BySide<Trail>, own: &OwnQuotes) -> bool {
        self.is_side_within(Side::Buy, trails, own) && self.is_side_within(Side::Sell, trails, own)
    }

    #[inline(always)]
    fn is_side_within(&self, side: Side, trails: &BySide<Trail>, own: &OwnQuotes) -> bool {
        // Written out, since as a loop each signal is found by a jump.
        macro_rules! each {
            ($($signal:ident),*) => {{
                let [$($signal),*] = Signal::ALL;
                $(trails[side].allows($signal, self.signal_given($signal, side, own)))&&*
            }};
        }
        each!(a, b, c, d, e, f, g, h, i)
    }

    /// Flipping a missing quote puts it beyond every price, where a missing obstacle belongs.
    #[inline(always)]
    fn read(&self, signal: Signal, side: Side, own: impl Fn(Own, Side) -> Reach) -> Reach {
        let (far, away) = (side.opposite(), &self.book.away.reach);
        let with_away = |ours, side| own(ours, side).max(away[side]);
        let reach = |price: Option<Price>| price.map_or(Reach::LEAST, |price| side.reach(price));
        match signal {
            Signal::AwayFar if self.in_market_hours() => away[far].flipped(),
            Signal::AwayFar => Reach::MOST,
            Signal::NationalFar => with_away(Own::Quote, far).flipped(),
            Signal::OwnFarShown => own(Own::Shown, far).flipped(),
            Signal::OwnFarRanked => own(Own::Ranked, far).flipped(),
            Signal::AwayNear => away[side],
            Signal::PegNear => with_away(Own::Unpegged, side),
            Signal::PegFar => reach(far.quoted(with_away(Own::Unpegged, far))),
            Signal::Midpoint => {
                let national = |side: Side| side.quoted(with_away(Own::Quote, side));
                let nbbo = national(Side::Buy).zip(national(Side::Sell));
                reach(nbbo.and_then(|nbbo| self.midpoint_of(nbbo)))
            }
            Signal::MakerReference => {
                reach(side.quoted(with_away(Own::Unpegged, side)).or_else(|| self.last_price()))
            }
        }
    }
}

/// The market as one order sees it, which remembers what the rules asked.
///
/// Rules that place a resting order read moving prices only through these questions, and ask
/// the weakest one that will do: the order is reviewed again only when an answer changes.
/// Sessions, bands and the price test change seldom, and wake every order in the book.
pub(crate) struct View<'a> {
    pub(crate) market: Market<'a>,
    pub(crate) side: Side,
    pub(crate) trail: Trail,
}

impl<'a> View<'a> {
    #[inline(always)]
    pub(crate) fn new(market: Market<'a>, side: Side) -> Self {
        Self { market, side, trail: Trail::default() }
    }

    /// The signal's price. Any change to it wakes the order.
    #[inline(always)]
    pub(crate) fn price(&mut self, signal: Signal) -> Option<Price> {
        let reach = self.market.signal(signal, self.side);
        self.trail.at_least(signal, reach);
        self.trail.at_most(signal, reach);
        (reach != signal.when_missing()).then(|| self.side.price(reach))
    }

    /// Whether the signal is at or beyond `price`.
    #[inline(always)]
    pub(crate) fn reaches(&mut self, signal: Signal, price: Price) -> bool {
        self.is_at_least(signal, self.side.reach(price))
    }

    /// Whether the signal is beyond `price`.
    #[inline(always)]
    pub(crate) fn beyond(&mut self, signal: Signal, price: Price) -> bool {
        self.is_at_least(signal, self.side.reach(price).next())
    }

    /// The far-side signal that an order at `price` would lock or cross, if it would.
    #[inline(always)]
    pub(crate) fn locked(&mut self, signal: Signal, price: Price) -> Option<Price> {
        if self.beyond(signal, price) { None } else { self.price(signal) }
    }

    /// A tick behind `price`.
    pub(crate) fn behind(&self, price: Price) -> Option<Price> {
        self.market.grid().behind(self.side, price)
    }

    /// `price`, or the grid price behind it if it is off the grid.
    pub(crate) fn on_grid(&self, price: Price) -> Option<Price> {
        self.market.grid().at_or_behind(self.side, price)
    }

    #[inline(always)]
    fn is_at_least(&mut self, signal: Signal, threshold: Reach) -> bool {
        let holds = self.market.signal(signal, self.side) >= threshold;
        if holds {
            self.trail.at_least(signal, threshold);
        } else {
            self.trail.at_most(signal, threshold.previous());
        }
        holds
    }
}
