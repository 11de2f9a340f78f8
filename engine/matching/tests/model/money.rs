//! The tests' own prices and tick arithmetic.

use insidequote_matching::{Grid, Offset, Price, Side};
use rust_decimal::Decimal;

/// Twenty-thousandths of a dollar, so that every midpoint is whole.
pub(crate) type Money = i64;

pub(crate) const CENT: Money = 200;
pub(crate) const DOLLAR: Money = 100 * CENT;
pub(crate) const HIGHEST: Money = 200_000 * DOLLAR - CENT;

pub(crate) fn money(price: Price) -> Money {
    let whole = price.ten_thousandths();
    let has_half = Price::from_ten_thousandths(whole.into()).is_some_and(|even| even != price);
    Money::from(whole) * 2 + Money::from(has_half)
}

pub(crate) fn price(money: Money) -> Price {
    let even = Price::from_ten_thousandths(money as u64 / 2).filter(|_| money % 2 == 0);
    even.unwrap_or_else(|| Decimal::new(money * 5, 5).try_into().unwrap())
}

pub(crate) fn offset(offset: Offset) -> Money {
    if offset == Offset::ZERO {
        return 0;
    }
    let dollars: Decimal = offset.to_string().parse().unwrap();
    (dollars * Decimal::from(DOLLAR)).try_into().unwrap()
}

/// Multiplying by this makes a sell read like a buy.
pub(crate) fn sign(side: Side) -> Money {
    if side == Side::Buy { 1 } else { -1 }
}

/// Whether `a` is more aggressive than `b`.
pub(crate) fn beyond(side: Side, a: Money, b: Money) -> bool {
    sign(side) * (a - b) > 0
}

pub(crate) fn reaches(side: Side, a: Money, b: Money) -> bool {
    !beyond(side, b, a)
}

/// The less aggressive of the two.
pub(crate) fn capped(side: Side, a: Money, cap: Option<Money>) -> Money {
    cap.filter(|&cap| beyond(side, a, cap)).unwrap_or(a)
}

pub(crate) fn best(side: Side, prices: impl IntoIterator<Item = Money>) -> Option<Money> {
    prices.into_iter().max_by_key(|price| sign(side) * price)
}

/// The best price at or better than which `lot` shares are among `sizes`.
pub(crate) fn round_lot_price(side: Side, lot: u32, sizes: &mut [(Money, u32)]) -> Option<Money> {
    sizes.sort_unstable_by_key(|(price, _)| -sign(side) * price);
    let mut total = 0;
    let found = sizes.iter().find(|(_, size)| {
        total += size;
        total >= lot
    });
    found.map(|&(price, _)| price)
}

/// The increments under and from `step`.
#[derive(Clone, Copy)]
pub(crate) struct Increments {
    pub(crate) under: Money,
    step: Money,
    from: Money,
    pub(crate) highest: Money,
}

impl Increments {
    pub(crate) fn of(grid: Grid) -> Self {
        let option = |under, from| (under * CENT, 3 * DOLLAR, from * CENT, 2_000 * DOLLAR - CENT);
        let known = [
            (Some(Grid::EQUITY), (2, DOLLAR, CENT, HIGHEST)),
            (Grid::equity(price(CENT / 2)), (2, DOLLAR, CENT / 2, HIGHEST)),
            (Grid::uniform(price(5 * CENT)), (5 * CENT, DOLLAR, 5 * CENT, HIGHEST)),
            (Some(Grid::PENNY_ALL), option(1, 1)),
            (Some(Grid::PENNY), option(1, 5)),
            (Some(Grid::NICKEL), option(5, 10)),
        ];
        let (under, step, from, highest) = known.iter().find(|it| it.0 == Some(grid)).unwrap().1;
        Self { under, step, from, highest }
    }

    pub(crate) fn at(self, price: Money) -> Money {
        if price < self.step { self.under } else { self.from }
    }

    pub(crate) fn has(self, price: Money) -> bool {
        0 < price && price <= self.highest && price % self.at(price) == 0
    }

    /// The nearest valid price that is no more aggressive.
    pub(crate) fn round(self, side: Side, price: Money) -> Option<Money> {
        let price = capped(side, price, Some(self.end(side)));
        let tick = self.at(price);
        let rounded = price - sign(side) * (sign(side) * price).rem_euclid(tick);
        self.has(rounded).then_some(rounded)
    }

    pub(crate) fn behind(self, side: Side, price: Money) -> Option<Money> {
        self.round(side, price - sign(side))
    }

    /// How far a market order would go.
    pub(crate) fn end(self, side: Side) -> Money {
        if side == Side::Buy { self.highest } else { self.under }
    }
}
