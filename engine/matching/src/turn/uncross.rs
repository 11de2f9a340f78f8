//! The second step of settling a book: resting orders that can now trade do so.

use super::Turn;
use crate::book::{OrderId, PieceId, Status};
use crate::event::Events;
use crate::rules::{self, Conditions};
use crate::units::{Price, Side};

impl<E: Events> Turn<'_, E> {
    /// Returns whether any two orders met. See [`Turn::finish_after`] for `changed`.
    #[inline]
    pub(super) fn uncross(&mut self, changed: Option<(Side, Price)>) -> bool {
        let may_pair = self.book.sides.overlap()
            && changed.is_none_or(|(side, price)| self.bears_on_overlap(side, price));
        (may_pair && self.match_pairs()) || (self.may_use_discretion() && self.use_discretion())
    }

    /// Orders that could not trade before still cannot, when all that has changed is an order that
    /// reaches none of them and is behind the NBBO.
    fn bears_on_overlap(&self, side: Side, price: Price) -> bool {
        let market = self.market();
        [market.best_ranked(side.opposite()), market.national(side)]
            .into_iter()
            .any(|other| other.is_none_or(|other| side.reaches(price, other)))
    }

    #[inline]
    pub(super) fn may_use_discretion(&self) -> bool {
        let lists = &self.store.watches.lists;
        self.book.unwatched || self.book.watchlist.is_some_and(|list| lists[list].has_eager())
    }

    fn match_pairs(&mut self) -> bool {
        self.store.work.searches += 1;
        let conditions = Conditions::new(&self.class.rules, &self.market());
        let (was_crossed, mut last) = (self.market().is_crossed(), None);
        while let Some((taker, piece)) = self.next_pair(&conditions) {
            // A crossed NBBO excuses only the takers that find it crossed. If an earlier one has
            // uncrossed it, the rest start afresh.
            let is_next = last.replace(taker).is_some_and(|last| last != taker);
            if is_next && was_crossed && !self.market().is_crossed() {
                break;
            }
            self.take(taker, piece);
        }
        last.is_some()
    }

    /// The best bid that may trade with some offer, and the best such offer. The later takes.
    fn next_pair(&self, conditions: &Conditions) -> Option<(OrderId, PieceId)> {
        let (slots, depth) = (&self.store.orders, &self.store.depth);
        let as_taker = |piece: PieceId, making: PieceId| {
            let order = self.store.order(slots.owner(piece));
            let reach = rules::resting_reach(&order, &self.class.rules)?;
            Some((slots.owner(piece), order, reach, making))
        };
        let pair = |bid: PieceId, offer: PieceId| {
            let [earlier, later] =
                if slots[bid].stamp < slots[offer].stamp { [bid, offer] } else { [offer, bid] };
            // An order that never takes is the maker even when it is the later.
            let (id, order, reach, making) =
                as_taker(later, earlier).or_else(|| as_taker(earlier, later))?;
            let taker = conditions.taker(&order, order.open, reach);
            (order.side().reaches(taker.furthest, depth.price(slots, making))
                && self.may_take(&order, &taker, making, conditions))
            .then_some((id, making))
        };
        let best_offer = self.market().best_ranked(Side::Sell)?;
        self.within(Side::Sell, best_offer).find_map(|bid| {
            self.within(Side::Buy, depth.price(slots, bid)).find_map(|offer| pair(bid, offer))
        })
    }

    /// The earliest order with something to take in its discretionary range takes all that it can.
    fn use_discretion(&mut self) -> bool {
        let mut roll = std::mem::take(&mut self.store.discretionary);
        let slots = &self.store.orders;
        roll.clear();
        if self.book.unwatched {
            // A reserve order comes once for each piece, and so only by its first.
            let pieces = self.store.depth.all(&self.book.sides, slots);
            let first = |&piece: &PieceId| slots.pieces(slots.owner(piece)).next() == Some(piece);
            roll.extend(pieces.filter(first).map(|piece| slots.owner(piece)).filter(|&id| {
                slots[id].status == Status::Resting && slots.terms(id).discretion.is_some()
            }));
        } else {
            roll.extend(
                self.book.watchlist.into_iter().flat_map(|list| self.store.watches.eager(list)),
            );
        }
        roll.sort_unstable_by_key(|&id| slots[id].stamp);
        let conditions = Conditions::new(&self.class.rules, &self.market());
        let met = roll.iter().any(|&id| {
            let mut order = self.store.order(id);
            let taker = order.terms.discretion.map(|end| conditions.taker(&order, order.open, end));
            taker.is_some_and(|taker| self.take_all(id, &mut order, &taker, &conditions))
        });
        self.store.discretionary = roll;
        met
    }
}
