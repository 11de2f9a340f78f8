//! The equity crosses, by trying one price after another, and the options opening.

use std::cmp::Reverse;

use insidequote_matching::{
    Cross, Event, Imbalance, Reason, Session, Side, Terms, TradeKind, Volume,
};

use super::Desk;
use super::book::{Order, State, is_displayed, is_market, is_pegged};
use super::day::{Life, life_in};
use crate::money::{
    CENT, DOLLAR, HIGHEST, Money, best, beyond, capped, money, price, reaches, round_lot_price,
    sign,
};

/// The grid has 20 million prices. All within this many ticks of a price that matters are tried.
const TICKS_TRIED: usize = 20;

#[derive(Clone, Copy)]
struct Entry {
    at: usize,
    part: usize,
    side: Side,
    price: Money,
    size: u32,
    is_market: bool,
}

fn shares(entries: &[Entry], side: Side, price: Money) -> u32 {
    let willing = entries.iter().filter(|it| it.side == side && reaches(side, it.price, price));
    willing.map(|it| it.size).sum()
}

/// The shares that trade at `price`, and the side and number of those left over.
fn outcome(entries: &[Entry], price: Money) -> (u32, Option<(Side, u32)>) {
    let [buys, sells] = Side::BOTH.map(|side| shares(entries, side, price));
    let side = if buys > sells { Side::Buy } else { Side::Sell };
    (buys.min(sells), (buys != sells).then_some((side, buys.abs_diff(sells))))
}

fn is_for(cross: Cross, session: Session, terms: &Terms) -> bool {
    let opens_late = cross == Cross::Halt && session == Session::MarketHours;
    match terms.cross {
        Some(own) => own == cross || own == Cross::Open && opens_late,
        None => life_in(session, terms) == Life::Works,
    }
}

fn is_public(order: &Order, part: usize) -> bool {
    let would_show = is_displayed(&order.terms) && order.terms.show.is_none();
    order.parts[part].shown_as.is_some() || order.state == State::Waiting && would_show
}

impl Desk<'_> {
    fn entries(&self, price_of: impl Fn(&Order, usize) -> Option<Money>) -> Vec<Entry> {
        let mut entries = Vec::new();
        for at in self.book.in_time_order(|it| matches!(it.state, State::Resting | State::Waiting))
        {
            let order = &self.book.orders[at];
            for part in (0..order.parts.len()).filter(|&part| order.parts[part].size > 0) {
                let (side, size) = (order.side, order.parts[part].size);
                let is_market = is_market(&order.terms);
                let entry = |price| Entry { at, part, side, price, size, is_market };
                entries.extend(price_of(order, part).map(entry));
            }
        }
        entries
    }

    fn entered_price(&self, order: &Order, cross: Cross, session: Session) -> Option<Money> {
        let terms = &order.terms;
        let sits_out = terms.minimum.is_some() || cross == Cross::Halt && is_pegged(terms);
        if sits_out || !is_for(cross, session, terms) {
            return None;
        }
        let own = order.resting().map_or(self.effective_limit(order), |now| now.ranked);
        self.lawful(order, capped(order.side, own, order.guard), &self.quotes()).ok()
    }

    fn our_quote(&self, cross: Cross) -> Option<(Money, Money)> {
        let quotes = self.quotes();
        let on_book = quotes.near(Side::Buy).ours.zip(quotes.near(Side::Sell).ours);
        let with_waiting = self.entries(|order, part| {
            let price = order.resting().map_or(order.limit, |now| now.shown);
            price.filter(|_| order.terms.cross.is_none() && is_public(order, part))
        });
        let [bid, offer] = Side::BOTH.map(|side| {
            let ours = with_waiting.iter().filter(|it| it.side == side);
            let mut sizes: Vec<_> = ours.map(|it| (it.price, it.size)).collect();
            round_lot_price(side, self.class.lot(), &mut sizes)
        });
        match cross {
            Cross::Open => bid.zip(offer).filter(|(bid, offer)| bid <= offer).or(on_book),
            Cross::Close => on_book,
            Cross::Halt => None,
        }
    }

    fn nearest(&self, cross: Cross) -> Option<Money> {
        let midpoint = self.our_quote(cross).map(|(bid, offer)| (bid + offer) / 2);
        if cross == Cross::Halt { self.quotes().last } else { midpoint }
    }

    fn cross_price(&self, entries: &[Entry], cross: Cross, within_quote: bool) -> Option<Money> {
        let (quotes, ticks) = (self.quotes(), self.class.ticks);
        let [mut low, mut high] = quotes.bands.unwrap_or([0, HIGHEST]);
        if let Some((bid, offer)) = self.our_quote(cross) {
            let margin = if within_quote { 0 } else { ((bid + offer) / 20).max(50 * CENT) };
            (low, high) = (low.max(bid - margin), high.min(offer + margin));
        }
        let limits = || entries.iter().filter(|it| !it.is_market);
        let last_resort = quotes.midpoint.or(quotes.last).filter(|_| limits().count() == 0);
        let nearest = self.nearest(cross).or(last_resort);
        // With no price to be near, the lowest of all would win, so only entered prices count.
        let (centres, reach): (Vec<_>, _) = match nearest {
            Some(nearest) => (
                entries.iter().map(|it| it.price).chain([nearest, low, high]).collect(),
                TICKS_TRIED,
            ),
            None => (limits().map(|it| it.price).collect(), 1),
        };
        let mut tried = Vec::new();
        for (centre, side) in centres.iter().flat_map(|&it| Side::BOTH.map(|side| (it, side))) {
            let outward = |&price: &Money| ticks.behind(side, price);
            tried.extend(std::iter::successors(ticks.round(side, centre), outward).take(reach));
        }
        tried.sort_unstable();
        tried.dedup();
        tried.retain(|&price| low <= price && price <= high && outcome(entries, price).0 > 0);
        tried.into_iter().min_by_key(|&price| {
            let (paired, surplus) = outcome(entries, price);
            let leaves_shares = limits()
                .any(|it| it.price == price && surplus.is_some_and(|left| left.0 == it.side));
            let distance = nearest.map(|nearest| (nearest - price).abs());
            (Reverse(paired), surplus.map(|left| left.1), !leaves_shares, distance, price)
        })
    }

    pub(super) fn cross(&mut self, cross: Cross) {
        let session = self.class.session;
        let entries = self.entries(|order, _| self.entered_price(order, cross, session));
        if let Some(price) = self.cross_price(&entries, cross, false) {
            self.pair_off(&entries, cross, price);
        }
        for at in self.book.in_time_order(|Order { terms, state, .. }| {
            let cannot_go_on = terms.cross.is_some() || is_market(terms);
            cannot_go_on && *state == State::Waiting && is_for(cross, session, terms)
        }) {
            self.cancel(at, Reason::CrossEnded);
        }
    }

    fn pair_off(&mut self, entries: &[Entry], cross: Cross, at: Money) {
        let [mut buys, mut sells] = Side::BOTH.map(|side| {
            let mut queue = entries.to_vec();
            queue.retain(|it| it.side == side && reaches(side, it.price, at));
            queue.sort_by_key(|it| {
                let order = &self.book.orders[it.at];
                let is_lit = order.is_lit(it.part)
                    || order.state == State::Waiting && is_displayed(&order.terms);
                let rank = (!it.is_market).then_some((-sign(side) * it.price, !is_lit));
                (rank, order.parts[it.part].stamp)
            });
            queue
        });
        while !buys.is_empty() && !sells.is_empty() {
            let size = buys[0].size.min(sells[0].size);
            let fills = [&mut buys, &mut sells].map(|queue| {
                let Entry { at, part, .. } = queue[0];
                queue[0].size -= size;
                queue.retain(|it| it.size > 0);
                self.fill_part(at, part, size)
            });
            self.print(fills, at, size, TradeKind::Cross(cross));
        }
        entries.iter().for_each(|it| self.tidy(it.at));
        let volume = Volume(outcome(entries, at).0.into());
        if volume.0 > 0 {
            self.book.last_sale = Some(at);
            let (instrument, number) = (self.book.id, self.match_number());
            self.say(Event::Crossed { instrument, cross, number, price: price(at), volume });
        }
    }

    pub(super) fn report_imbalance(&mut self, cross: Cross) {
        let session = if cross == Cross::Halt { self.class.session } else { Session::MarketHours };
        let [all, for_cross] = [true, cross == Cross::Halt].map(|with_book| {
            self.entries(|order, part| {
                let counts = order.terms.cross.is_some() || with_book && is_public(order, part);
                let price = self.entered_price(order, cross, session).filter(|_| counts)?;
                Some(capped(order.side, price, order.resting().and_then(|now| now.shown)))
            })
        });
        let nearest = self.nearest(cross).and_then(|it| self.class.ticks.round(Side::Buy, it));
        let reference = self.cross_price(&all, cross, true).or(nearest);
        let (paired, surplus) = reference.map_or((0, None), |price| outcome(&all, price));
        self.say(Event::Imbalance(Imbalance {
            instrument: self.book.id,
            cross,
            reference_price: reference.map(price),
            paired: Volume(paired.into()),
            surplus: surplus.map(|(side, shares)| (side, Volume(shares.into()))),
            near_price: self.cross_price(&all, cross, false).map(price),
            far_price: self.cross_price(&for_cross, cross, false).map(price),
        }));
    }

    pub(super) fn try_to_open(&mut self) {
        if self.book.stale {
            return;
        }
        let entries = self.entries(|order, _| Some(self.effective_limit(order)));
        let quotes = self.quotes();
        let best_of = |side, pick: &dyn Fn(&Entry) -> bool| {
            let ours = entries.iter().filter(|it| it.side == side && pick(it));
            best(side, ours.map(|it| it.price).chain(quotes.near(side).away))
        };
        let locks = |it: &Entry| {
            best_of(it.side.opposite(), &|_| true)
                .is_some_and(|far| reaches(it.side, it.price, far))
        };
        let mut opening = None;
        if entries.iter().any(locks) {
            let is_makers_quote = |it: &Entry| {
                !it.is_market
                    && self.venue.ports[self.book.orders[it.at].key.port.index()].market_maker
            };
            let [bid, offer] = Side::BOTH.map(|side| best_of(side, &is_makers_quote));
            let valid =
                bid.zip(offer).filter(|(bid, offer)| (0..=5 * DOLLAR).contains(&(offer - bid)));
            opening = valid.and_then(|it| self.class.ticks.round(Side::Sell, (it.0 + it.1) / 2));
            let Some(price) = opening else { return };
            self.pair_off(&entries, Cross::Open, price);
        }
        self.book.opening = false;
        for at in self.book.in_time_order(|order| order.state == State::Waiting) {
            let mut order = self.book.orders[at].clone();
            if opening.is_none() {
                self.limit_a_no_bid_sale(&mut order.terms);
                order.limit = order.terms.limit.map(money);
            }
            let is_through = |limit, price| !order.carried_over && beyond(order.side, limit, price);
            order.guard = opening
                .filter(|&price| order.limit.is_none_or(|limit| is_through(limit, price)))
                .map(|price| self.protection(&order.terms, price));
            self.book.orders[at] = order;
            self.report_guard(at);
            self.come_back(at);
            self.settle();
        }
    }
}
