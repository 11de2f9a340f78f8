//! Buying and selling, and the comparisons that let one rule serve both.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::{Offset, Price};

/// The side of an order or quote.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    /// A bid.
    #[default]
    Buy,
    /// An offer.
    Sell,
}

/// A price as one side sees it: greater is more aggressive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Reach(u32);

impl Reach {
    /// Behind every price.
    pub(crate) const LEAST: Self = Self(0);
    /// Beyond every price.
    pub(crate) const MOST: Self = Self(u32::MAX);

    #[inline]
    pub(crate) fn next(self) -> Self {
        Self(self.0.saturating_add(1))
    }

    #[inline]
    pub(crate) fn previous(self) -> Self {
        Self(self.0.saturating_sub(1))
    }

    #[inline]
    pub(crate) fn bits(self) -> u32 {
        self.0
    }

    /// The same price from the other side, which reverses the order.
    #[inline]
    pub(crate) fn flipped(self) -> Self {
        Self(!self.0)
    }
}

impl Side {
    /// Both sides, bids first.
    pub const BOTH: [Self; 2] = [Self::Buy, Self::Sell];

    /// The side that this one trades with.
    #[inline]
    pub const fn opposite(self) -> Self {
        match self {
            Self::Buy => Self::Sell,
            Self::Sell => Self::Buy,
        }
    }

    /// All ones for sells. Sides come in no pattern, so a mask beats a branch.
    #[inline]
    fn mask(self) -> u32 {
        (self as u32).wrapping_neg()
    }

    #[inline]
    pub(crate) fn reach(self, price: Price) -> Reach {
        Reach(price.0 ^ self.mask())
    }

    #[inline]
    pub(crate) fn price(self, reach: Reach) -> Price {
        Price(reach.0 ^ self.mask())
    }

    /// `None` for [`Reach::LEAST`], which stands for no quote.
    #[inline]
    pub(crate) fn quoted(self, reach: Reach) -> Option<Price> {
        (reach != Reach::LEAST).then(|| self.price(reach))
    }

    /// Counts the usual equity ticks, upward as prices get more aggressive.
    #[inline]
    pub(crate) fn step(self, reach: Reach) -> u32 {
        let (price, dollar) = (self.price(reach).0, Price::DOLLAR.0);
        (price.min(dollar) / 2 + price / Price::cents(1).0) ^ self.mask()
    }

    /// Whether `price` is more aggressive than `other`: higher, for a buy.
    #[inline]
    pub(crate) fn beyond(self, price: Price, other: Price) -> bool {
        self.reach(price) > self.reach(other)
    }

    /// Whether `price` is at or beyond `other`.
    #[inline]
    pub(crate) fn reaches(self, price: Price, other: Price) -> bool {
        self.reach(price) >= self.reach(other)
    }

    /// `price`, but not beyond `cap`.
    #[inline]
    pub(crate) fn cap(self, price: Price, cap: Option<Price>) -> Price {
        cap.filter(|&cap| self.beyond(price, cap)).unwrap_or(price)
    }

    /// `price`, or `other` if that is more aggressive.
    #[inline]
    pub(crate) fn best(self, price: Price, other: Option<Price>) -> Price {
        other.filter(|&other| self.beyond(other, price)).unwrap_or(price)
    }

    /// `amount` more aggressive. The result may be off the grid or out of its range.
    #[inline]
    pub(crate) fn advance(self, price: Price, amount: Price) -> Price {
        Price(match self {
            Self::Buy => price.0.saturating_add(amount.0).min(u32::MAX - 1),
            Self::Sell => price.0.saturating_sub(amount.0).max(1),
        })
    }

    /// `amount` less aggressive.
    #[inline]
    pub(crate) fn retreat(self, price: Price, amount: Price) -> Price {
        self.opposite().advance(price, amount)
    }

    /// The nearest price behind `price`, on the grid or not.
    #[inline]
    pub(crate) fn just_behind(self, price: Price) -> Price {
        self.retreat(price, Price(1))
    }

    #[inline]
    pub(crate) fn shift(self, price: Price, offset: Offset) -> Price {
        let toward = if offset.0 >= 0 { self } else { self.opposite() };
        toward.advance(price, offset.size())
    }
}

/// One value for bids and one for offers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct BySide<T>(pub(crate) [T; 2]);

impl<T> BySide<T> {
    #[inline]
    pub(crate) fn from_fn(value: impl FnMut(Side) -> T) -> Self {
        Self(Side::BOTH.map(value))
    }
}

impl<T> Index<Side> for BySide<T> {
    type Output = T;

    #[inline]
    fn index(&self, side: Side) -> &T {
        &self.0[side as usize]
    }
}

impl<T> IndexMut<Side> for BySide<T> {
    #[inline]
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self.0[side as usize]
    }
}
