//! Fixed-point money.

use std::fmt;
use std::str::FromStr;

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

const UNITS_PER_DOLLAR: u32 = 20_000;

/// Dollars in units of $0.00005, so that the midpoint of any two quotes is exact.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Price(pub(crate) u32);

/// Why a number is no [`Price`] or [`Offset`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PriceError {
    /// It is not written as a decimal number.
    #[error("not a decimal number")]
    NotANumber,
    /// It would have to be rounded.
    #[error("finer than $0.00005")]
    TooFine,
    /// It is negative or too large.
    #[error("outside $0 to $199,999.99")]
    OutOfRange,
}

impl Price {
    /// On no tick grid, so an order at this price is rejected.
    pub const ZERO: Self = Self(0);
    /// The highest price of any order.
    pub const MAX: Self = Self::cents(19_999_999);
    pub(crate) const DOLLAR: Self = Self::cents(100);

    /// A whole number of cents.
    ///
    /// # Panics
    /// Above $214,748.
    pub const fn cents(cents: u32) -> Self {
        Self(cents.checked_mul(UNITS_PER_DOLLAR / 100).expect("price in range"))
    }

    /// From the four implied decimals of the wire protocols. `None` above [`Price::MAX`].
    pub const fn from_ten_thousandths(value: u64) -> Option<Self> {
        if value <= (Self::MAX.0 / 2) as u64 { Some(Self(value as u32 * 2)) } else { None }
    }

    /// With four implied decimals. The midpoint of a $0.0001 spread is rounded down.
    pub const fn ten_thousandths(self) -> u32 {
        self.0 / 2
    }

    /// Whether anything can trade at it.
    pub(crate) fn is_in_range(self) -> bool {
        Self::ZERO < self && self <= Self::MAX
    }

    /// Whether it is in range, and has no fraction of a cent.
    #[inline]
    pub(crate) fn is_whole_cents(self) -> bool {
        self.is_in_range() && self.0.is_multiple_of(Self::cents(1).0)
    }

    pub(crate) fn midpoint(self, other: Self) -> Self {
        Self(self.0.midpoint(other.0))
    }

    pub(crate) fn distance(self, other: Self) -> Self {
        Self(self.0.abs_diff(other.0))
    }
}

fn units(dollars: Decimal) -> Result<Decimal, PriceError> {
    let units = dollars.checked_mul(UNITS_PER_DOLLAR.into()).ok_or(PriceError::OutOfRange)?;
    if units.is_integer() { Ok(units) } else { Err(PriceError::TooFine) }
}

fn parse(text: &str) -> Result<Decimal, PriceError> {
    // The library also reads `1_000`, which no one means as a price.
    if text.contains('_') {
        return Err(PriceError::NotANumber);
    }
    Decimal::from_str_exact(text).map_err(|_| PriceError::NotANumber)
}

fn dollars(units: i64) -> Decimal {
    let mut dollars = Decimal::new(units * 5, 5).normalize();
    dollars.rescale(dollars.scale().max(2));
    dollars
}

impl TryFrom<Decimal> for Price {
    type Error = PriceError;

    fn try_from(dollars: Decimal) -> Result<Self, PriceError> {
        let price = units(dollars)?.to_u32().map(Self);
        price.filter(|price| *price <= Self::MAX).ok_or(PriceError::OutOfRange)
    }
}

impl From<Price> for Decimal {
    fn from(price: Price) -> Self {
        dollars(price.0.into())
    }
}

impl FromStr for Price {
    type Err = PriceError;

    fn from_str(text: &str) -> Result<Self, PriceError> {
        parse(text)?.try_into()
    }
}

impl fmt::Display for Price {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        dollars(self.0.into()).fmt(f)
    }
}

impl fmt::Debug for Price {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

/// A signed distance from a peg's reference. Positive is more aggressive on either side.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Offset(pub(crate) i32);

impl Offset {
    /// No offset.
    pub const ZERO: Self = Self(0);

    /// From four implied decimals. `None` beyond about $107,000.
    pub fn from_ten_thousandths(value: i32) -> Option<Self> {
        value.checked_mul(2).map(Self)
    }

    pub(crate) fn size(self) -> Price {
        Price(self.0.unsigned_abs())
    }
}

impl FromStr for Offset {
    type Err = PriceError;

    fn from_str(text: &str) -> Result<Self, PriceError> {
        units(parse(text)?)?.to_i32().map(Self).ok_or(PriceError::OutOfRange)
    }
}

impl fmt::Display for Offset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        dollars(self.0.into()).fmt(f)
    }
}

impl fmt::Debug for Offset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

/// People read decimal text, which no reader turns into a float; the journal holds the integer.
macro_rules! decimal_text_or_integer {
    ($name:ident) => {
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                if out.is_human_readable() { out.collect_str(self) } else { self.0.serialize(out) }
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                if input.is_human_readable() {
                    String::deserialize(input)?.parse().map_err(de::Error::custom)
                } else {
                    Deserialize::deserialize(input).map(Self)
                }
            }
        }
    };
}

decimal_text_or_integer!(Price);
decimal_text_or_integer!(Offset);

/// A fraction of a price, in hundredths of a percent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Rate(u16);

impl From<Rate> for Decimal {
    /// As a fraction: 10% is 0.1.
    fn from(rate: Rate) -> Self {
        Self::new(rate.0.into(), 4)
    }
}

impl Rate {
    const WHOLE: u64 = 10_000;

    /// So many hundredths of a percent, at most 99.99%.
    pub const fn basis_points(points: u16) -> Self {
        Self(if points < 10_000 { points } else { 9_999 })
    }

    /// This much of `price`, rounded down.
    pub(crate) fn of(self, price: Price) -> Price {
        Price((u64::from(price.0) * u64::from(self.0) / Self::WHOLE) as u32)
    }

    /// Whether `gap` is at least this much of `price`, with no rounding.
    pub(crate) fn is_reached(self, gap: Price, price: Price) -> bool {
        u64::from(gap.0) * Self::WHOLE >= u64::from(price.0) * u64::from(self.0)
    }

    /// The price of which `price` is this much less (`below`) or more, rounded toward `price`.
    pub(crate) fn base_of(self, price: Price, below: bool) -> Price {
        let (scaled, rate) = (u64::from(price.0) * Self::WHOLE, u64::from(self.0));
        let base = if below {
            scaled / Self::WHOLE.saturating_sub(rate).max(1)
        } else {
            scaled.div_ceil(Self::WHOLE + rate)
        };
        Price(base.min(Price::MAX.0.into()) as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_round_trips_at_both_ends_of_the_range() {
        for text in ["0.0001", "0.00015", "10.075", "11.00", "199999.99"] {
            assert_eq!(text.parse::<Price>().unwrap().to_string(), text);
        }
        assert_eq!("-0.05".parse::<Offset>().unwrap().to_string(), "-0.05");
    }

    #[test]
    fn nothing_is_rounded_or_wrapped() {
        assert_eq!("10.00001".parse::<Price>(), Err(PriceError::TooFine));
        assert_eq!("200000".parse::<Price>(), Err(PriceError::OutOfRange));
        assert_eq!("-1".parse::<Price>(), Err(PriceError::OutOfRange));
        assert_eq!("1_0".parse::<Price>(), Err(PriceError::NotANumber));
        assert_eq!("1,50".parse::<Price>(), Err(PriceError::NotANumber));
        assert_eq!(Price::from_ten_thousandths(1_999_999_900), Some(Price::MAX));
        assert_eq!(Price::from_ten_thousandths(1 << 32), None);
    }
}
