//! The interest in a single-price auction, and how much of it would trade at a price.

use std::cmp::Reverse;

use crate::arena::touched;
use crate::book::{PieceId, Slots};
use crate::units::{BySide, Price, Side, Volume};

/// A running total is kept for every so many pieces.
const STRIDE: usize = 16;

/// One piece of an order in an auction.
#[derive(Clone, Copy, Default)]
pub(crate) struct Interest {
    pub(crate) piece: PieceId,
    /// A market order has the furthest price that it may trade at.
    pub(crate) price: Price,
}

/// Pieces picked out of one book. It is reused, so that no command allocates.
#[derive(Default)]
pub(crate) struct Roll {
    pub(crate) entries: Vec<Interest>,
    /// The shares before each stride.
    totals: Vec<Volume>,
    bids: usize,
}

impl Roll {
    pub(crate) fn new(pieces: u32) -> Self {
        let pieces = pieces as usize;
        Self { entries: touched(pieces), totals: touched(pieces / STRIDE + 1), bids: 0 }
    }

    /// Bids and then offers, each best price first.
    pub(crate) fn gather<I>(&mut self, slots: &Slots, mut interest: impl FnMut(Side) -> I)
    where
        I: Iterator<Item = Interest>,
    {
        self.entries.clear();
        for side in Side::BOTH {
            self.bids = self.entries.len();
            self.entries.extend(interest(side));
            self.entries[self.bids..].sort_unstable_by_key(|it| Reverse(side.reach(it.price)));
        }
        let mut total = Volume::ZERO;
        self.totals.clear();
        self.totals.push(total);
        for stride in self.entries.chunks_exact(STRIDE) {
            total += shares(slots, stride);
            self.totals.push(total);
        }
    }

    /// What was last gathered.
    pub(crate) fn auction<'a>(&'a self, slots: &'a Slots) -> Auction<'a> {
        Auction { roll: self, slots }
    }

    /// The bids and offers that are willing to trade at `price`.
    pub(crate) fn willing(&mut self, price: Price) -> BySide<&mut [Interest]> {
        let (bids, offers) = self.entries.split_at_mut(self.bids);
        BySide([(Side::Buy, bids), (Side::Sell, offers)].map(|(side, all)| {
            let willing = count_willing(all, side, price);
            &mut all[..willing]
        }))
    }
}

fn shares(slots: &Slots, interest: &[Interest]) -> Volume {
    interest.iter().map(|it| slots[it.piece].size.into()).sum()
}

fn count_willing(all: &[Interest], side: Side, price: Price) -> usize {
    all.partition_point(|it| side.reaches(it.price, price))
}

#[derive(Clone, Copy)]
pub(crate) struct Auction<'a> {
    roll: &'a Roll,
    slots: &'a Slots,
}

impl<'a> Auction<'a> {
    /// Best price first.
    pub(crate) fn side(self, side: Side) -> &'a [Interest] {
        let (bids, offers) = self.roll.entries.split_at(self.roll.bids);
        if side == Side::Buy { bids } else { offers }
    }

    pub(crate) fn is_market(self, interest: &Interest) -> bool {
        self.slots[interest.piece].is_market()
    }

    fn shares_before(self, place: usize) -> Volume {
        let stride = place / STRIDE;
        self.roll.totals[stride] + shares(self.slots, &self.roll.entries[stride * STRIDE..place])
    }

    /// What a side would trade at `price`.
    pub(crate) fn volume(self, side: Side, price: Price) -> Volume {
        let start = if side == Side::Buy { 0 } else { self.roll.bids };
        let end = start + count_willing(self.side(side), side, price);
        self.shares_before(end) - self.shares_before(start)
    }

    pub(crate) fn paired(self, price: Price) -> Volume {
        self.volume(Side::Buy, price).min(self.volume(Side::Sell, price))
    }

    /// The side with more at `price`, and how much more.
    pub(crate) fn surplus(self, price: Price) -> Option<(Side, Volume)> {
        let [bids, offers] = Side::BOTH.map(|side| self.volume(side, price));
        let side = if bids > offers { Side::Buy } else { Side::Sell };
        (bids != offers).then(|| (side, bids.max(offers) - bids.min(offers)))
    }

    fn by_price(self) -> impl Iterator<Item = &'a [Interest]> {
        self.roll.entries.chunk_by(|one, other| one.price == other.price)
    }

    /// Every order's price. A band or the short sale test gives one even to a market order.
    pub(crate) fn prices(self) -> impl Iterator<Item = Price> {
        self.by_price().map(|there| there[0].price)
    }

    /// The entered prices.
    pub(crate) fn limits(self) -> impl Iterator<Item = Price> {
        self.by_price()
            .filter_map(move |there| Some(there.iter().find(|it| !self.is_market(it))?.price))
    }

    pub(crate) fn has_limit(self, side: Side, price: Price) -> bool {
        let willing = &self.side(side)[..count_willing(self.side(side), side, price)];
        willing.iter().rev().take_while(|it| it.price == price).any(|it| !self.is_market(it))
    }
}
