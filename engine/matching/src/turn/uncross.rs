//! The second step of settling a book: resting orders that can now trade do so.

use super::Turn;
use crate::book::{Order, OrderId, PieceId};
use crate::event::Events;
use crate::rules::{self, Conditions};
use crate::units::{Quantity, Side};

impl<E: Events> Turn<'_, E> {
    /// Returns whether any two orders met.
    #[inline]
    pub(super) fn uncross(&mut self) -> bool {
        let market = self.market();
        let best = market.best_ranked(Side::Buy).zip(market.best_ranked(Side::Sell));
        let Some((bid, offer)) = best else { return false };
        let may_have_discretion = self.book.unwatched
            || self
                .book
                .watchlist
                .is_some_and(|list| self.store.watches.eager(list).next().is_some());
        (bid >= offer && self.match_pairs()) || (may_have_discretion && self.use_discretion())
    }

    fn match_pairs(&mut self) -> bool {
        let conditions = Conditions::new(&self.class.rules, &self.market());
        let mut met = false;
        while let Some((taker, piece)) = self.next_pair(&conditions) {
            self.take(taker, piece);
            met = true;
        }
        met
    }

    /// The best bid that may trade with some offer, and the best such offer. The later takes.
    fn next_pair(&self, conditions: &Conditions) -> Option<(OrderId, PieceId)> {
        let (orders, depth) = (&self.store.orders, &self.store.depth);
        let reach =
            |piece: PieceId| rules::resting_reach(&orders[depth[piece].order], &self.class.rules);
        let pair = |bid: PieceId, offer: PieceId| {
            let [earlier, later] =
                if depth[bid].stamp < depth[offer].stamp { [bid, offer] } else { [offer, bid] };
            // An order that never takes is the maker even when it is the later.
            let (taking, making) =
                if reach(later).is_some() { (later, earlier) } else { (earlier, later) };
            let order = &orders[depth[taking].order];
            let taker = conditions.taker(order, order.open, reach(taking)?);
            let price = orders[depth[making].order].placement.ranked;
            (order.side().reaches(taker.furthest, price)
                && self.may_take(order, &taker, making, conditions))
            .then_some((depth[taking].order, making))
        };
        let best_offer = self.market().best_ranked(Side::Sell)?;
        self.within(Side::Sell, best_offer).find_map(|bid| {
            let price = orders[depth[bid].order].placement.ranked;
            self.within(Side::Buy, price).find_map(|offer| pair(bid, offer))
        })
    }

    /// The earliest order with something to take in its discretionary range takes all that it can.
    fn use_discretion(&mut self) -> bool {
        let mut roll = std::mem::take(&mut self.store.discretionary);
        if self.book.unwatched {
            self.call_roll(&mut roll, |order: &Order| order.resting().is_some());
        } else {
            let eager =
                self.book.watchlist.into_iter().flat_map(|list| self.store.watches.eager(list));
            roll.clear();
            roll.extend(eager.map(|id| (self.store.orders[id].stamp, id)));
            roll.sort_unstable();
        }
        let conditions = Conditions::new(&self.class.rules, &self.market());
        let met = roll.iter().any(|&(_, id)| self.take_in_range(id, &conditions));
        self.store.discretionary = roll;
        met
    }

    fn take_in_range(&mut self, id: OrderId, conditions: &Conditions) -> bool {
        let order = &self.store.orders[id];
        let Some(end) = order.terms.discretion else { return false };
        let taker = conditions.taker(order, order.open, end);
        let mut met = false;
        while let Some(piece) = self.next_for(id, &taker, conditions) {
            met = true;
            if self.take(id, piece) == Quantity::ZERO {
                break;
            }
        }
        met
    }
}
