//! The prices at which an instrument may be quoted.

use serde::{Deserialize, Serialize};

use super::{Price, Side};

/// A number of minimum price increments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Ticks(pub u8);

/// A tick grid: one increment under a threshold price, and another from there up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grid {
    fine: Price,
    threshold: Price,
    coarse: Price,
    max: Price,
}

const MAX_OPTION_PRICE: Price = Price::cents(199_999);

impl Grid {
    /// Equities: $0.0001 under $1, and $0.01 from there (Regulation NMS Rule 612).
    pub const EQUITY: Self =
        Self { fine: Price(2), threshold: Price::DOLLAR, coarse: Price::cents(1), max: Price::MAX };
    /// Options: $0.01 at every price.
    pub const PENNY_ALL: Self = Self::option(1, 1);
    /// Options: $0.01 under $3, and $0.05 from there.
    pub const PENNY: Self = Self::option(1, 5);
    /// Options: $0.05 under $3, and $0.10 from there.
    pub const NICKEL: Self = Self::option(5, 10);

    const fn option(fine_cents: u32, coarse_cents: u32) -> Self {
        Self {
            fine: Price::cents(fine_cents),
            threshold: Price::cents(300),
            coarse: Price::cents(coarse_cents),
            max: MAX_OPTION_PRICE,
        }
    }

    /// An equity grid with `tick` from $1 up. `None` unless $0.0001 divides it and it divides $1.
    pub fn equity(tick: Price) -> Option<Self> {
        Some(Self { coarse: tick, ..Self::EQUITY }).filter(Self::is_sound)
    }

    /// An equity grid with `tick` at every price, as in the Tick Size Pilot.
    pub fn uniform(tick: Price) -> Option<Self> {
        Some(Self { fine: tick, coarse: tick, ..Self::EQUITY }).filter(Self::is_sound)
    }

    /// Both increments meet at the threshold, and the midpoint of two prices is exact.
    pub(crate) fn is_sound(&self) -> bool {
        let fits = |tick: Price| {
            tick.0 > 0 && tick.0.is_multiple_of(2) && self.threshold.0.is_multiple_of(tick.0)
        };
        fits(self.fine)
            && fits(self.coarse)
            && Price::ZERO < self.threshold
            && self.threshold <= self.max
            && self.max <= Price::MAX
    }

    /// The smallest increment, which is also the lowest price.
    pub(crate) fn lowest(&self) -> Price {
        self.fine
    }

    /// The most aggressive price that the venue allows, which need not be on the grid.
    pub(crate) fn furthest(&self, side: Side) -> Price {
        match side {
            Side::Buy => self.max,
            Side::Sell => self.fine,
        }
    }

    fn tick(&self, price: Price) -> u32 {
        if price < self.threshold { self.fine.0 } else { self.coarse.0 }
    }

    /// Whether an order may carry this price.
    #[inline]
    pub fn contains(&self, price: Price) -> bool {
        (self.fine..=self.max).contains(&price) && price.0.is_multiple_of(self.tick(price))
    }

    /// The grid price at or behind `price`.
    #[inline(always)]
    pub(crate) fn at_or_behind(&self, side: Side, price: Price) -> Option<Price> {
        let tick = self.tick(price);
        let rounded = match side {
            Side::Buy => price.0.min(self.max.0) / tick * tick,
            Side::Sell => price.0.max(1).checked_next_multiple_of(tick)?,
        };
        Some(Price(rounded)).filter(|price| (self.fine..=self.max).contains(price))
    }

    /// A tick behind `price`: the nearest grid price that is less aggressive.
    pub(crate) fn behind(&self, side: Side, price: Price) -> Option<Price> {
        self.at_or_behind(side, side.just_behind(price))
    }

    /// A tick beyond `price`.
    pub(crate) fn ahead(&self, side: Side, price: Price) -> Option<Price> {
        self.behind(side.opposite(), price)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn price(text: &str) -> Price {
        text.parse().unwrap()
    }

    #[test]
    fn a_tick_changes_size_at_the_threshold() {
        assert_eq!(Grid::EQUITY.behind(Side::Buy, price("1.00")), Some(price("0.9999")));
        assert_eq!(Grid::EQUITY.behind(Side::Sell, price("1.00")), Some(price("1.01")));
        assert_eq!(Grid::PENNY.ahead(Side::Buy, price("2.99")), Some(price("3.00")));
        assert_eq!(Grid::PENNY.ahead(Side::Buy, price("3.00")), Some(price("3.05")));
    }

    #[test]
    fn the_grid_ends() {
        assert_eq!(Grid::EQUITY.behind(Side::Buy, price("0.0001")), None);
        assert_eq!(Grid::EQUITY.behind(Side::Sell, Price::MAX), None);
        assert_eq!(Grid::NICKEL.at_or_behind(Side::Buy, price("5000")), Some(price("1999.90")));
        assert!(!Grid::EQUITY.contains(Price::ZERO));
    }

    #[test]
    fn a_tick_must_divide_a_dollar() {
        assert!(Grid::equity(price("0.005")).is_some());
        assert!(Grid::equity(price("0.03")).is_none());
        assert!(Grid::uniform(Price::ZERO).is_none());
    }
}
