//! The interest in a single-price auction, and how much of it would trade at a price.

use std::cmp::Reverse;

use crate::arena::touched;
use crate::book::PieceId;
use crate::units::{Price, Quantity, Reference, Side, Volume};

/// One piece of an order in an auction.
#[derive(Clone, Copy, Default)]
pub(crate) struct Interest {
    pub(crate) piece: PieceId,
    pub(crate) side: Side,
    /// A market order has the furthest price that it may trade at.
    pub(crate) price: Price,
    pub(crate) market: bool,
    pub(crate) lit: bool,
    pub(crate) stamp: Reference,
    /// Orders the pieces of a reserve order that share a timestamp.
    pub(crate) part: u8,
    pub(crate) quantity: Quantity,
    /// This and all that is priced ahead of it.
    pub(crate) cumulative: Volume,
}

/// Reused for every auction, so that none allocates.
#[derive(Default)]
pub(crate) struct Auction {
    interest: Vec<Interest>,
    bids: usize,
}

impl Auction {
    pub(crate) fn new(pieces: u32) -> Self {
        Self { interest: touched(pieces as usize, Interest::default()), bids: 0 }
    }

    pub(crate) fn gather(&mut self, interest: impl Iterator<Item = Interest>) {
        self.interest.clear();
        self.interest.extend(interest);
        self.interest.sort_unstable_by_key(|it| (it.side, Reverse(it.side.reach(it.price))));
        self.bids = self.interest.partition_point(|it| it.side == Side::Buy);
        let (bids, offers) = self.interest.split_at_mut(self.bids);
        for side in [bids, offers] {
            let mut total = Volume::ZERO;
            for it in side {
                total += it.quantity.into();
                it.cumulative = total;
            }
        }
    }

    /// Best price first.
    pub(crate) fn side(&self, side: Side) -> &[Interest] {
        let (bids, offers) = self.interest.split_at(self.bids);
        if side == Side::Buy { bids } else { offers }
    }

    fn willing(&self, side: Side, price: Price) -> &[Interest] {
        let all = self.side(side);
        &all[..all.partition_point(|it| side.reaches(it.price, price))]
    }

    fn volume(&self, side: Side, price: Price) -> Volume {
        self.willing(side, price).last().map_or(Volume::ZERO, |it| it.cumulative)
    }

    pub(crate) fn paired(&self, price: Price) -> Volume {
        self.volume(Side::Buy, price).min(self.volume(Side::Sell, price))
    }

    /// The side with more at `price`, and how much more.
    pub(crate) fn surplus(&self, price: Price) -> Option<(Side, Volume)> {
        let surplus =
            |side: Side| (side, self.volume(side, price).saturating_sub(self.paired(price)));
        Side::BOTH.map(surplus).into_iter().find(|&(_, shares)| shares > Volume::ZERO)
    }

    /// Every order's price. A band or the short sale test gives one even to a market order.
    pub(crate) fn prices(&self) -> impl Iterator<Item = Price> {
        self.interest.iter().map(|it| it.price)
    }

    /// The entered prices.
    pub(crate) fn limits(&self) -> impl Iterator<Item = Price> {
        self.interest.iter().filter(|it| !it.market).map(|it| it.price)
    }

    pub(crate) fn has_limit(&self, side: Side, price: Price) -> bool {
        let mut there = self.willing(side, price).iter().rev().take_while(|it| it.price == price);
        there.any(|it| !it.market)
    }

    /// Pairs off what trades at `price`: market orders first, then by price, display and time.
    pub(crate) fn pair_off(&mut self, price: Price, mut trade: impl FnMut([PieceId; 2], Quantity)) {
        let [bids, offers] = Side::BOTH.map(|side| self.willing(side, price).len());
        let (all_bids, all_offers) = self.interest.split_at_mut(self.bids);
        let [mut bids, mut offers] =
            [&mut all_bids[..bids], &mut all_offers[..offers]].map(|side| {
                side.sort_unstable_by_key(|it| {
                    let price = (!it.market).then_some((Reverse(it.side.reach(it.price)), !it.lit));
                    (price, it.stamp, it.part)
                });
                side.iter_mut().peekable()
            });
        while let (Some(bid), Some(offer)) = (bids.peek_mut(), offers.peek_mut()) {
            let quantity = bid.quantity.min(offer.quantity);
            bid.quantity -= quantity;
            offer.quantity -= quantity;
            trade([bid.piece, offer.piece], quantity);
            bids.next_if(|it| it.quantity == Quantity::ZERO);
            offers.next_if(|it| it.quantity == Quantity::ZERO);
        }
    }
}
