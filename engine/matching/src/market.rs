//! What a rule may ask about one instrument's market.

use crate::book::{Book, Depth, Level, Signal, Trail};
use crate::class::{Class, Clock};
use crate::command::{Bands, Session};
use crate::settings::Rules;
use crate::units::{Grid, Price, Quantity, Quote, Reach, Side, Volume};

/// The market as it stands.
#[derive(Clone, Copy)]
pub(crate) struct Market<'a> {
    pub(crate) book: &'a Book,
    pub(crate) class: &'a Class,
    pub(crate) depth: &'a Depth,
    pub(crate) clock: &'a Clock,
}

impl<'a> Market<'a> {
    pub(crate) fn grid(&self) -> &'a Grid {
        self.class.rules.grid()
    }

    pub(crate) fn in_market_hours(&self) -> bool {
        self.class.session == Session::MarketHours
    }

    /// Whether the book matches and reprices now.
    pub(crate) fn is_trading(&self) -> bool {
        let in_session = match self.class.rules {
            Rules::Equity(_) => self.class.session != Session::Closed,
            Rules::Option(_) => self.in_market_hours() && !self.book.opening,
        };
        in_session && !self.class.is_halted()
    }

    pub(crate) fn away(&self, side: Side) -> Option<Price> {
        self.book.away[side].map(|quote| quote.price)
    }

    /// Away quotes are protected, and price bands apply, in market hours only.
    pub(crate) fn protected(&self, side: Side) -> Option<Price> {
        self.away(side).filter(|_| self.in_market_hours())
    }

    pub(crate) fn bands(&self) -> Option<Bands> {
        self.book.bands.filter(|_| self.in_market_hours())
    }

    pub(crate) fn best_ranked(&self, side: Side) -> Option<Price> {
        self.depth.best_ranked(&self.book.sides, side)
    }

    /// Our best displayed price, of any size.
    pub(crate) fn best_shown(&self, side: Side) -> Option<Quote> {
        let mut levels = self.depth.levels(&self.book.sides, side);
        let (price, level) = levels.find(|(_, level)| level.shown > Volume::ZERO)?;
        Some(Quote { price, size: level.shown })
    }

    /// Our quote: the best price at or better than which a round lot shows.
    pub(crate) fn own(&self, side: Side) -> Option<Price> {
        self.first_round_lot(side, None, self.sizes(side, |level| level.shown))
    }

    /// The national best bid or offer.
    pub(crate) fn national(&self, side: Side) -> Option<Price> {
        self.first_round_lot(side, self.away(side), self.sizes(side, |level| level.shown))
    }

    /// The same without our pegs, which would otherwise chase each other.
    pub(crate) fn unpegged(&self, side: Side) -> Option<Price> {
        let sizes = self.sizes(side, |level| level.shown - level.shown_pegged);
        self.first_round_lot(side, self.away(side), sizes)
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
            self.sizes(side, |level| level.shown).map(move |(price, shown)| match from {
                Some((from, leaving)) if from == price => (price, shown - leaving.into()),
                _ => (price, shown),
            })
        };
        let ahead = others().take_while(|&(price, _)| side.beyond(price, to));
        let rest = others().skip_while(|&(price, _)| side.beyond(price, to));
        self.first_round_lot(side, self.away(side), ahead.chain([(to, size.into())]).chain(rest))
    }

    fn sizes(
        &self,
        side: Side,
        size: impl Fn(&Level) -> Volume,
    ) -> impl Iterator<Item = (Price, Volume)> {
        self.depth.levels(&self.book.sides, side).map(move |(price, level)| (price, size(level)))
    }

    fn first_round_lot(
        &self,
        side: Side,
        away: Option<Price>,
        sizes: impl Iterator<Item = (Price, Volume)>,
    ) -> Option<Price> {
        let (lot, mut total) = (self.class.rules.round_lot().into(), Volume::ZERO);
        let mut better =
            sizes.take_while(|&(price, _)| away.is_none_or(|away| side.beyond(price, away)));
        let found = better.find(|&(_, size)| {
            total += size;
            total >= lot
        });
        found.map(|(price, _)| price).or(away)
    }

    /// The national best bid and offer, if there are both.
    pub(crate) fn nbbo(&self) -> Option<(Price, Price)> {
        Some((self.national(Side::Buy)?, self.national(Side::Sell)?))
    }

    pub(crate) fn is_crossed(&self) -> bool {
        self.nbbo().is_some_and(|(bid, offer)| bid > offer)
    }

    pub(crate) fn midpoint(&self) -> Option<Price> {
        let even_crossed =
            matches!(&self.class.rules, Rules::Equity(rules) if rules.midpoint_when_crossed);
        let (bid, offer) = self.nbbo().filter(|(bid, offer)| bid <= offer || even_crossed)?;
        Some(bid.midpoint(offer))
    }

    /// The day's last sale, or else the prior close.
    pub(crate) fn last_price(&self) -> Option<Price> {
        match &self.class.rules {
            Rules::Equity(rules) => self.book.last_sale.or(rules.prior_close),
            Rules::Option(_) => self.book.last_sale,
        }
    }

    pub(crate) fn signal(&self, signal: Signal, side: Side) -> Reach {
        let far = side.opposite();
        let price = match signal {
            Signal::AwayFar => self.protected(far),
            Signal::NationalFar => self.national(far),
            Signal::OwnFarShown => self.best_shown(far).map(|quote| quote.price),
            Signal::OwnFarRanked => self.best_ranked(far),
            Signal::AwayNear => self.away(side),
            Signal::PegNear => self.unpegged(side),
            Signal::PegFar => self.unpegged(far),
            Signal::Midpoint => self.midpoint(),
            Signal::MakerReference => self.unpegged(side).or_else(|| self.last_price()),
        };
        price.map_or(signal.when_missing(), |price| side.reach(price))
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
    pub(crate) fn new(market: Market<'a>, side: Side) -> Self {
        Self { market, side, trail: Trail::EMPTY }
    }

    /// The signal's price. Any change to it wakes the order.
    #[inline]
    pub(crate) fn price(&mut self, signal: Signal) -> Option<Price> {
        let reach = self.market.signal(signal, self.side);
        self.trail.at_least(signal, reach);
        self.trail.at_most(signal, reach);
        (reach != signal.when_missing()).then(|| self.side.price(reach))
    }

    /// Whether the signal is at or beyond `price`.
    #[inline]
    pub(crate) fn reaches(&mut self, signal: Signal, price: Price) -> bool {
        self.is_at_least(signal, self.side.reach(price))
    }

    /// Whether the signal is beyond `price`.
    #[inline]
    pub(crate) fn beyond(&mut self, signal: Signal, price: Price) -> bool {
        self.is_at_least(signal, self.side.reach(price).next())
    }

    /// The far-side signal that an order at `price` would lock or cross, if it would.
    #[inline]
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

    #[inline]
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
