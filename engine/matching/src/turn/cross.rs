//! Running an auction, and reporting on an equity's coming one.

use std::cmp::Reverse;

use super::Turn;
use crate::auction::{Interest, Roll};
use crate::book::{Order, PieceId, Status};
use crate::command::Session;
use crate::equities::cross::{self, Frame};
use crate::event::{Event, Events, Imbalance, TradeKind};
use crate::reason::Reason;
use crate::settings::EquityRules;
use crate::terms::Cross;
use crate::units::{Price, Side, Volume};

impl<E: Events> Turn<'_, E> {
    /// Runs an equity cross, and cancels what is left of the orders that cannot go on without it.
    pub(super) fn cross(&mut self, kind: Cross, rules: &EquityRules) {
        let session = self.class.session;
        let mut roll = std::mem::take(&mut self.store.roll);
        let frame = Frame::new(kind, self.quote_for(kind, &mut roll), rules, &self.market());
        self.gather(&mut roll, |order, _| self.cross_interest(order, kind, session));
        if let Some(price) = cross::price(roll.auction(&self.store.orders), &frame, &rules.grid) {
            self.execute_auction(&mut roll, kind, price);
        }
        self.store.roll = roll;
        self.for_each_order(
            |order| {
                let terms = &order.terms;
                let is_spent = terms.cross.is_some() || terms.is_market();
                is_spent && order.status == Status::Waiting && cross::is_due(terms, kind, session)
            },
            |turn, id| turn.cancel(id, Reason::CrossEnded),
        );
    }

    /// Hidden interest takes part in the cross, but is left out here so that it does not leak.
    pub(crate) fn publish_imbalance(&mut self, kind: Cross, rules: &EquityRules) {
        let session = if kind == Cross::Halt { self.class.session } else { Session::MarketHours };
        let mut roll = std::mem::take(&mut self.store.roll);
        let quote = self.quote_for(kind, &mut roll);
        let mut frame = Frame::new(kind, quote, rules, &self.market());
        let public = |order: &Order, piece, only_for_cross: bool| {
            let counts =
                order.terms.cross.is_some() || (!only_for_cross && self.is_public(order, piece));
            let price = self.cross_interest(order, kind, session).filter(|_| counts)?;
            Some(order.side().cap(price, order.resting().and_then(|now| now.displayed)))
        };
        self.gather(&mut roll, |order, piece| public(order, piece, kind != Cross::Halt));
        let far_price = cross::price(roll.auction(&self.store.orders), &frame, &rules.grid);
        self.gather(&mut roll, |order, piece| public(order, piece, false));
        let near_price = cross::price(roll.auction(&self.store.orders), &frame, &rules.grid);
        if let Some((bid, offer)) = quote {
            frame.narrow(bid, offer);
        }
        let nearest = frame.nearest.and_then(|price| rules.grid.at_or_behind(Side::Buy, price));
        let reference_price =
            cross::price(roll.auction(&self.store.orders), &frame, &rules.grid).or(nearest);
        let auction = roll.auction(&self.store.orders);
        self.out.emit(Event::Imbalance(Imbalance {
            instrument: self.instrument,
            cross: kind,
            reference_price,
            paired: reference_price.map_or(Volume::ZERO, |price| auction.paired(price)),
            surplus: reference_price.and_then(|price| auction.surplus(price)),
            near_price,
            far_price,
        }));
        self.store.roll = roll;
    }

    fn cross_interest(&self, order: &Order, kind: Cross, session: Session) -> Option<Price> {
        cross::takes_part(order, kind, session)
            .then(|| cross::entered_price(order, self.market()))?
    }

    /// Whether a piece shows, or would show in full if its order were on the book.
    fn is_public(&self, order: &Order, piece: PieceId) -> bool {
        let would_show = order.terms.is_displayed() && order.terms.show.is_none();
        self.store.orders[piece].shown().is_some()
            || (order.status == Status::Waiting && would_show)
    }

    /// Our bid and offer for a cross. Displayed orders that have waited for the open count toward
    /// them, unless that leaves them crossed.
    fn quote_for(&self, kind: Cross, roll: &mut Roll) -> Option<(Price, Price)> {
        let on_book = self.market().own(Side::Buy).zip(self.market().own(Side::Sell));
        if kind != Cross::Open {
            return on_book.filter(|_| kind == Cross::Close);
        }
        self.gather(roll, |order, piece| {
            let counts = order.terms.cross.is_none() && self.is_public(order, piece);
            order.resting().map_or(order.terms.limit, |now| now.displayed).filter(|_| counts)
        });
        let lot = Volume::from(self.class.rules.round_lot());
        let auction = roll.auction(&self.store.orders);
        let best = |side| {
            let mut prices = auction.side(side).iter().map(|it| it.price);
            prices.find(|&price| auction.volume(side, price) >= lot)
        };
        best(Side::Buy).zip(best(Side::Sell)).filter(|(bid, offer)| bid <= offer).or(on_book)
    }

    /// Fills `roll` with each piece to which `price_of` gives a price.
    pub(super) fn gather(
        &self,
        roll: &mut Roll,
        price_of: impl Fn(&Order, PieceId) -> Option<Price>,
    ) {
        let (slots, price_of) = (&self.store.orders, &price_of);
        roll.gather(slots, |side| {
            let pieces = self.store.depth.all(&self.book.sides, slots);
            pieces.filter(move |&piece| slots[piece].side() == side).filter_map(move |piece| {
                let price = price_of(&self.store.order(slots.owner(piece)), piece)?;
                Some(Interest { piece, price })
            })
        });
    }

    /// Market orders first, then by price, display and time.
    fn priority(&self, &Interest { piece, price }: &Interest) -> impl Ord + use<E> {
        let (slots, id) = (&self.store.orders, self.store.orders.owner(piece));
        let lit = self.store.depth.is_lit(slots, piece)
            || (slots[id].status == Status::Waiting && slots.terms(id).is_displayed());
        let by_price =
            (!slots[id].is_market()).then(|| (Reverse(slots[id].side().reach(price)), !lit));
        // The pieces of a reserve order can share a timestamp.
        (by_price, slots[piece].stamp, slots.pieces(id).position(|part| part == piece))
    }

    pub(super) fn execute_auction(&mut self, roll: &mut Roll, cross: Cross, price: Price) {
        let volume = roll.auction(&self.store.orders).paired(price);
        let [mut bids, mut offers] = roll.willing(price).0.map(|side| {
            side.sort_unstable_by_key(|interest| self.priority(interest));
            side.iter().map(|interest| interest.piece).peekable()
        });
        while let (Some(&bid), Some(&offer)) = (bids.peek(), offers.peek()) {
            let [bid_size, offer_size] = [bid, offer].map(|piece| self.store.orders[piece].size);
            let quantity = bid_size.min(offer_size);
            let fills = [bid, offer].map(|piece| self.fill_piece(piece, quantity));
            self.print(fills, price, quantity, TradeKind::Cross(cross));
            bids.next_if(|_| bid_size == quantity);
            offers.next_if(|_| offer_size == quantity);
        }
        if volume > Volume::ZERO {
            self.book.last_sale = Some(price);
            let (instrument, number) = (self.instrument, self.store.next_match());
            self.out.emit(Event::Crossed { instrument, cross, number, price, volume });
        }
    }
}
