//! One side of one venue's quote, in eight bytes.

use zerocopy::FromZeros;

use super::Error;
use crate::quote::{Level, Price, Size};

const FINE_STEP: u64 = Price::UNITS_PER_DOLLAR / 10_000;
const CENT: u64 = Price::UNITS_PER_DOLLAR / 100;
/// Below this price a code counts $0.0001; from it up, cents.
const FINE_LIMIT: u64 = 250_000 * Price::UNITS_PER_DOLLAR;
const FINE_CODES: u64 = FINE_LIMIT / FINE_STEP;

/// A price in 32 bits. Codes compare as their prices do.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, FromZeros)]
pub(super) struct PriceCode(u32);

impl PriceCode {
    #[inline]
    fn new(price: Price) -> Option<Self> {
        let code = match price.units().checked_sub(FINE_LIMIT) {
            None => price.to_decimal(4)?,
            Some(above) => FINE_CODES + Price::from_units(above).to_decimal::<u64>(2)?,
        };
        u32::try_from(code).ok().map(Self)
    }

    #[inline]
    pub(super) fn price(self) -> Price {
        let code = u64::from(self.0);
        Price::from_units(match code.checked_sub(FINE_CODES) {
            None => code * FINE_STEP,
            Some(cents) => FINE_LIMIT + cents * CENT,
        })
    }
}

/// All zeros when the side is empty.
#[derive(Clone, Copy, Default, FromZeros)]
pub(super) struct Cell {
    pub(super) price: PriceCode,
    pub(super) size: u32,
}

const _: () = assert!(size_of::<Cell>() == 8);

impl Cell {
    #[inline]
    pub(super) fn new(level: Option<Level>) -> Result<Self, Error> {
        let Some(Level { price, size }) = level.and_then(|it| Level::new(it.price, it.size)) else {
            return Ok(Self::default());
        };
        Ok(Self {
            price: PriceCode::new(price).ok_or(Error::Price(price))?,
            size: u32::try_from(size.0).map_err(|_| Error::Size(size))?,
        })
    }

    #[inline]
    pub(super) fn level(self) -> Option<Level> {
        Level::new(self.price.price(), Size(self.size.into()))
    }
}
