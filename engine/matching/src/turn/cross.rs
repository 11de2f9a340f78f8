//! Running an auction, and reporting on an equity's coming one.

use super::Turn;
use crate::auction::{Auction, Interest};
use crate::book::{Order, PieceId, Status};
use crate::command::Session;
use crate::equities::cross::{self, Frame};
use crate::event::{Event, Events, Imbalance, TradeKind};
use crate::reason::Reason;
use crate::settings::EquityRules;
use crate::terms::Cross;
use crate::units::{Price, Quantity, Side, Volume};

impl<E: Events> Turn<'_, E> {
    /// Runs an equity cross, and cancels what is left of the orders that cannot go on without it.
    pub(super) fn cross(&mut self, kind: Cross, rules: &EquityRules) {
        let session = self.class.session;
        let mut auction = std::mem::take(&mut self.store.auction);
        let frame = Frame::new(kind, self.quote_for(kind, &mut auction), rules, &self.market());
        self.gather(&mut auction, |order, _| self.cross_interest(order, kind, session));
        if let Some(price) = cross::price(&auction, &frame, &rules.grid) {
            self.execute_auction(&mut auction, kind, price);
        }
        self.store.auction = auction;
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
        let mut auction = std::mem::take(&mut self.store.auction);
        let quote = self.quote_for(kind, &mut auction);
        let mut frame = Frame::new(kind, quote, rules, &self.market());
        let public = |order: &Order, piece, only_for_cross: bool| {
            let counts =
                order.terms.cross.is_some() || (!only_for_cross && self.is_public(order, piece));
            let price = self.cross_interest(order, kind, session).filter(|_| counts)?;
            Some(order.side().cap(price, order.resting().and_then(|now| now.displayed)))
        };
        self.gather(&mut auction, |order, piece| public(order, piece, kind != Cross::Halt));
        let far_price = cross::price(&auction, &frame, &rules.grid);
        self.gather(&mut auction, |order, piece| public(order, piece, false));
        let near_price = cross::price(&auction, &frame, &rules.grid);
        if let Some((bid, offer)) = quote {
            frame.narrow(bid, offer);
        }
        let nearest = frame.nearest.and_then(|price| rules.grid.at_or_behind(Side::Buy, price));
        let reference_price = cross::price(&auction, &frame, &rules.grid).or(nearest);
        self.out.emit(Event::Imbalance(Imbalance {
            instrument: self.instrument,
            cross: kind,
            reference_price,
            paired: reference_price.map_or(Volume::ZERO, |price| auction.paired(price)),
            surplus: reference_price.and_then(|price| auction.surplus(price)),
            near_price,
            far_price,
        }));
        self.store.auction = auction;
    }

    fn cross_interest(&self, order: &Order, kind: Cross, session: Session) -> Option<Price> {
        cross::takes_part(order, kind, session)
            .then(|| cross::entered_price(order, self.market()))?
    }

    /// Whether a piece shows, or would show in full if its order were on the book.
    fn is_public(&self, order: &Order, piece: PieceId) -> bool {
        let would_show = order.terms.is_displayed() && order.terms.show.is_none();
        self.store.depth[piece].is_shown() || (order.status == Status::Waiting && would_show)
    }

    /// Our bid and offer for a cross. Displayed orders that have waited for the open count toward
    /// them, unless that leaves them crossed.
    fn quote_for(&self, kind: Cross, auction: &mut Auction) -> Option<(Price, Price)> {
        let on_book = self.market().own(Side::Buy).zip(self.market().own(Side::Sell));
        if kind != Cross::Open {
            return on_book.filter(|_| kind == Cross::Close);
        }
        self.gather(auction, |order, piece| {
            let counts = order.terms.cross.is_none() && self.is_public(order, piece);
            order.resting().map_or(order.terms.limit, |now| now.displayed).filter(|_| counts)
        });
        let lot = Volume::from(self.class.rules.round_lot());
        let best =
            |side| auction.side(side).iter().find(|it| it.cumulative >= lot).map(|it| it.price);
        best(Side::Buy).zip(best(Side::Sell)).filter(|(bid, offer)| bid <= offer).or(on_book)
    }

    /// Fills `auction` with each piece to which `price_of` gives a price.
    pub(super) fn gather(
        &self,
        auction: &mut Auction,
        price_of: impl Fn(&Order, PieceId) -> Option<Price>,
    ) {
        let (orders, depth) = (&self.store.orders, &self.store.depth);
        auction.gather(depth.all(&self.book.sides).filter_map(|id| {
            let (piece, order) = (&depth[id], &orders[depth[id].order]);
            Some(Interest {
                piece: id,
                side: order.side(),
                price: price_of(order, id)?,
                market: order.terms.is_market(),
                lit: piece.is_lit()
                    || (order.status == Status::Waiting && order.terms.is_displayed()),
                stamp: piece.stamp,
                part: order.pieces().take_while(|&part| part != id).count() as u8,
                quantity: piece.quantity,
                cumulative: Volume::ZERO,
            })
        }));
    }

    pub(super) fn execute_auction(&mut self, auction: &mut Auction, cross: Cross, price: Price) {
        let volume = auction.paired(price);
        auction.pair_off(price, |pieces, quantity: Quantity| {
            let fills = pieces.map(|piece| self.fill_piece(piece, quantity));
            self.print(fills, price, quantity, TradeKind::Cross(cross));
        });
        if volume > Volume::ZERO {
            self.book.last_sale = Some(price);
            let (instrument, number) = (self.instrument, self.store.next_match());
            self.out.emit(Event::Crossed { instrument, cross, number, price, volume });
        }
    }
}
