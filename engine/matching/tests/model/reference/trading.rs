//! Who may trade with whom, and in what order.

use insidequote_matching::{
    Event, Fill, Iso, MatchNumber, OrderType, Peg, PilotGroup, Quantity, Reference, SelfMatch,
    Showing, Side, Trade, TradeKind,
};

use super::Desk;
use super::book::{Order, Quotes, State, is_midpoint};
use crate::money::{DOLLAR, Money, best, beyond, capped, money, price, reaches, sign};

/// An order looking for liquidity, in the market as it was when it began.
struct Taker<'a> {
    at: usize,
    reach: Money,
    size: u32,
    quotes: &'a Quotes,
}

impl Desk<'_> {
    /// How far an order priced at `price` takes liquidity, if it does.
    fn reach(&self, order: &Order, price: Money) -> Option<Money> {
        let side = order.side;
        Some(match order.terms.kind {
            OrderType::PostOnly => {
                let (rules, limit) = (self.class.equity()?, order.limit.unwrap());
                let more_than_fees = limit * 30 / 10_000 + 1;
                let gain =
                    if limit < DOLLAR { more_than_fees } else { money(rules.post_only_gain) };
                capped(side, price, Some(limit - sign(side) * gain))
            }
            OrderType::MidpointPostOnly => price - sign(side),
            _ => price,
        })
    }

    fn arriving_reach(&self, at: usize) -> Option<Money> {
        let order = &self.book.orders[at];
        let reach = self.reach(order, self.own_price(order, &self.quotes())?)?;
        best(order.side, order.terms.discretion.map(money).into_iter().chain([reach]))
    }

    /// Whether away quotes bind trades. A crossed NBBO frees equities.
    pub(super) fn respects_away(&self, quotes: &Quotes) -> bool {
        self.class.option().is_some() || !quotes.crossed
    }

    fn may_take(&self, taker: &Taker, (at, part): (usize, usize)) -> bool {
        let (order, maker) = (&self.book.orders[taker.at], &self.book.orders[at]);
        let (side, price, quotes) = (order.side, maker.spot.ranked, taker.quotes);
        let is_arriving = order.state == State::Arriving;
        let iso = order.terms.iso.filter(|_| is_arriving);
        let [bid, offer] =
            Side::BOTH.map(|it| quotes.near(it).protected.filter(|_| self.respects_away(quotes)));
        let trades_through = bid.is_some_and(|it| price < it) || offer.is_some_and(|it| price > it);
        let is_block = taker.size >= 5_000 || Money::from(taker.size) * price >= 100_000 * DOLLAR;
        let trades_at = self.class.pilot() == PilotGroup::Three
            && [bid, offer].contains(&Some(price))
            && !(maker.is_lit(part) || is_block || iso == Some(Iso::TradeAt));
        let hits_bid = quotes.near(Side::Buy).national.is_some_and(|bid| price <= bid);
        let passes_price_test = !hits_bid || !self.is_restricted(order);
        reaches(side, taker.reach, price)
            && !order.is_past_guard(price)
            && (iso.is_some() || !trades_through)
            && !trades_at
            && passes_price_test
            && quotes.in_bands(price)
            && self.is_tradable(price, quotes)
            && maker.accepts(order.open())
            && (is_arriving || order.accepts(maker.parts[part].size))
    }

    /// Returns whether it met any order.
    fn take_all(&mut self, taker: &Taker) -> bool {
        let (far, mut met) = (self.book.orders[taker.at].side.opposite(), false);
        while self.book.orders[taker.at].state != State::Gone
            && let Some(next) =
                self.book.queue(far).into_iter().find(|&it| self.may_take(taker, it))
        {
            self.take(taker.at, next);
            met = true;
        }
        met
    }

    pub(super) fn sweep(&mut self, at: usize, quotes: &Quotes) {
        let Some(reach) = self.arriving_reach(at) else { return };
        let order = &self.book.orders[at];
        let (side, repegs) = (order.side, order.terms.peg == Some(Peg::Market));
        let mut taker = Taker { at, reach, size: order.open(), quotes };
        if order.terms.minimum.is_some() {
            // Try it on a copy of the world.
            let (mut book, mut venue) = (self.book.clone(), self.venue.clone());
            venue.events.clear();
            Desk { book: &mut book, class: self.class, venue: &mut venue }.take_all(&taker);
            let filled = venue.events.iter().map(|event| match event {
                Event::Trade(trade) => trade.quantity.0,
                _ => 0,
            });
            if !order.accepts(filled.sum()) {
                return;
            }
        }
        while self.take_all(&taker) && repegs {
            match self.arriving_reach(at) {
                Some(next) if beyond(side, next, taker.reach) => taker.reach = next,
                _ => break,
            }
        }
    }

    /// Lets resting orders trade, and returns whether any met.
    pub(super) fn trade_resting(&mut self) -> bool {
        let (quotes, mut met) = (self.quotes(), false);
        let mut last = None;
        while let Some((taker, maker)) = self.next_pair(&quotes) {
            let key = Some(self.book.orders[taker].key);
            if met && key != last && quotes.crossed && !self.quotes().crossed {
                break;
            }
            last = key;
            self.take(taker, maker);
            met = true;
        }
        let discretionary =
            |it: &Order| it.state == State::Resting && it.terms.discretion.is_some();
        met || self.book.in_time_order(discretionary).into_iter().any(|at| {
            let order = &self.book.orders[at];
            let reach = money(order.terms.discretion.unwrap());
            self.take_all(&Taker { at, reach, size: order.open(), quotes: &quotes })
        })
    }

    fn next_pair(&self, quotes: &Quotes) -> Option<(usize, (usize, usize))> {
        let orders = &self.book.orders;
        let reach = |at: usize| self.reach(&orders[at], orders[at].spot.ranked);
        let offers = self.book.queue(Side::Sell);
        for bid in self.book.queue(Side::Buy) {
            let limit = orders[bid.0].spot.ranked;
            for &offer in offers.iter().filter(|offer| orders[offer.0].spot.ranked <= limit) {
                let mut pair = [bid, offer];
                // The later takes, unless it never does.
                pair.sort_by_key(|&(at, part)| (reach(at).is_some(), orders[at].parts[part].stamp));
                let [maker, (at, _)] = pair;
                let taker =
                    reach(at).map(|reach| Taker { at, reach, size: orders[at].open(), quotes });
                if taker.is_some_and(|taker| self.may_take(&taker, maker)) {
                    return Some((at, maker));
                }
            }
        }
        None
    }

    fn take(&mut self, at: usize, (other, part): (usize, usize)) {
        let (order, maker) = (&self.book.orders[at], &self.book.orders[other]);
        let [port, makers_port] = [order, maker].map(|it| self.venue.ports[it.key.port.index()]);
        let (side, ranked, smaller) =
            (order.side, maker.spot.ranked, order.open().min(maker.open()));
        let Some(choice) = port.self_match.filter(|_| port.firm == makers_port.firm) else {
            let size = order.open().min(maker.parts[part].size);
            let mut fills = [self.fill_part(other, part, size), self.fill(at, size)];
            self.tidy(other);
            if side == Side::Buy {
                fills.reverse();
            }
            return self.print(fills, ranked, size, TradeKind::TakenBy(side));
        };
        let losses = match choice {
            SelfMatch::Decrement => vec![(other, smaller), (at, smaller)],
            SelfMatch::CancelOldest => vec![(other, maker.open())],
            SelfMatch::CancelNewest => vec![(at, order.open())],
        };
        for (loser, size) in losses {
            let Fill { order, open, .. } = self.fill(loser, size);
            let (quantity, prevented) = (Quantity(size), Quantity(smaller));
            let (price, taking) = (price(ranked), loser == at);
            self.say(Event::SelfMatched { order, quantity, open, prevented, price, taking });
        }
    }

    pub(super) fn fill(&mut self, at: usize, size: u32) -> Fill {
        let open = self.shrink(at, size);
        let order = &mut self.book.orders[at];
        order.executed += size;
        Fill { order: order.key, open, shown: None, midpoint: is_midpoint(&order.terms) }
    }

    /// Leaves an emptied part in its place.
    pub(super) fn fill_part(&mut self, at: usize, part: usize, size: u32) -> Fill {
        let order = &mut self.book.orders[at];
        order.parts[part].size -= size;
        order.executed += size;
        let shown = order.parts[part].shown_as.zip(order.spot.shown);
        Fill {
            order: order.key,
            open: Quantity(order.open()),
            shown: shown.map(|it| Showing { reference: Reference(it.0), price: price(it.1) }),
            midpoint: is_midpoint(&order.terms),
        }
    }

    pub(super) fn match_number(&mut self) -> MatchNumber {
        self.venue.matches += 1;
        MatchNumber(self.venue.matches)
    }

    pub(super) fn print(&mut self, [buy, sell]: [Fill; 2], at: Money, size: u32, kind: TradeKind) {
        if size >= self.class.lot() {
            self.book.last_sale = Some(at);
        }
        let (instrument, number) = (self.book.id, self.match_number());
        let (price, quantity) = (price(at), Quantity(size));
        self.say(Event::Trade(Trade { instrument, number, price, quantity, kind, buy, sell }));
    }
}
