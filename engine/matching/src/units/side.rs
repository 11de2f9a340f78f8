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

    pub(crate) fn next(self) -> Self {
        Self(self.0.saturating_add(1))
    }

    pub(crate) fn previous(self) -> Self {
        Self(self.0.saturating_sub(1))
    }

    /// The same price from the other side, which reverses the order.
    pub(crate) fn flipped(self) -> Self {
        Self(!self.0)
    }
}

impl Side {
    /// Both sides, bids first.
    pub const BOTH: [Self; 2] = [Self::Buy, Self::Sell];

    /// The side that this one trades with.
    pub const fn opposite(self) -> Self {
        match self {
            Self::Buy => Self::Sell,
            Self::Sell => Self::Buy,
        }
    }

    /// All ones for sells. Sides come in no pattern, so a mask beats a branch.
    fn mask(self) -> u32 {
        (self as u32).wrapping_neg()
    }

    pub(crate) fn reach(self, price: Price) -> Reach {
        Reach(price.0 ^ self.mask())
    }

    pub(crate) fn price(self, reach: Reach) -> Price {
        Price(reach.0 ^ self.mask())
    }

    /// Whether `price` is more aggressive than `other`: higher, for a buy.
    pub(crate) fn beyond(self, price: Price, other: Price) -> bool {
        self.reach(price) > self.reach(other)
    }

    /// Whether `price` is at or beyond `other`.
    pub(crate) fn reaches(self, price: Price, other: Price) -> bool {
        self.reach(price) >= self.reach(other)
    }

    /// `price`, but not beyond `cap`.
    pub(crate) fn cap(self, price: Price, cap: Option<Price>) -> Price {
        cap.filter(|&cap| self.beyond(price, cap)).unwrap_or(price)
    }

    /// `price`, or `other` if that is more aggressive.
    pub(crate) fn best(self, price: Price, other: Option<Price>) -> Price {
        other.filter(|&other| self.beyond(other, price)).unwrap_or(price)
    }

    /// `amount` more aggressive. The result may be off the grid or out of its range.
    pub(crate) fn advance(self, price: Price, amount: Price) -> Price {
        Price(match self {
            Self::Buy => price.0.saturating_add(amount.0).min(u32::MAX - 1),
            Self::Sell => price.0.saturating_sub(amount.0).max(1),
        })
    }

    /// `amount` less aggressive.
    pub(crate) fn retreat(self, price: Price, amount: Price) -> Price {
        self.opposite().advance(price, amount)
    }

    /// The nearest price behind `price`, on the grid or not.
    pub(crate) fn just_behind(self, price: Price) -> Price {
        self.retreat(price, Price(1))
    }

    pub(crate) fn shift(self, price: Price, offset: Offset) -> Price {
        let toward = if offset.0 >= 0 { self } else { self.opposite() };
        toward.advance(price, offset.size())
    }
}

/// One value for bids and one for offers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct BySide<T>(pub(crate) [T; 2]);

impl<T> BySide<T> {
    pub(crate) fn from_fn(value: impl FnMut(Side) -> T) -> Self {
        Self(Side::BOTH.map(value))
    }
}

impl<T> Index<Side> for BySide<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        &self.0[side as usize]
    }
}

impl<T> IndexMut<Side> for BySide<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self.0[side as usize]
    }
}
