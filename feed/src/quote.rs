//! Quotes in the units that all feeds are converted to.

use std::fmt;

use insidequote_protocols::wire::{Code, Value};

/// An exact price, in hundred-millionths of a dollar: the finest step that any feed uses.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Price(u64);

impl Price {
    const PLACES: u8 = 8;
    /// How many of [`Self::units`] make a dollar.
    pub const UNITS_PER_DOLLAR: u64 = 10_u64.pow(Self::PLACES as u32);

    /// The price of so many hundred-millionths of a dollar.
    #[inline]
    pub const fn from_units(units: u64) -> Self {
        Self(units)
    }

    /// Hundred-millionths of a dollar.
    #[inline]
    pub const fn units(self) -> u64 {
        self.0
    }

    /// The price whose last `places` digits are decimals: `(1005, 2)` is $10.05.
    /// `None` if it is too high or has more than eight places.
    #[inline]
    pub fn from_decimal(digits: u64, places: u8) -> Option<Self> {
        digits.checked_mul(Self::step(places)?).map(Self)
    }

    /// The reverse of [`Self::from_decimal`]. `None` if the price would have to be rounded, or
    /// does not fit in `T`.
    #[inline]
    pub fn to_decimal<T: TryFrom<u64>>(self, places: u8) -> Option<T> {
        let step = Self::step(places)?;
        let digits = self.0.is_multiple_of(step).then_some(self.0 / step)?;
        digits.try_into().ok()
    }

    #[inline]
    fn step(places: u8) -> Option<u64> {
        Some(10_u64.pow(Self::PLACES.checked_sub(places)?.into()))
    }
}

/// Dollars, with two decimals or as many more as it takes.
impl fmt::Display for Price {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut units, mut places) = (i128::from(self.0), Self::PLACES);
        while places > 2 && units % 10 == 0 {
            (units, places) = (units / 10, places - 1);
        }
        Value::Decimal { units, places }.fmt(f)
    }
}

impl fmt::Debug for Price {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "${self}")
    }
}

/// Shares, or option contracts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Size(pub u64);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Nanoseconds from the Unix epoch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnixNanos(pub u64);

impl UnixNanos {
    pub(crate) const PER_SECOND: u64 = 1_000_000_000;

    pub(crate) fn from_parts(seconds: u32, nanoseconds: u64) -> Self {
        Self(u64::from(seconds) * Self::PER_SECOND + nanoseconds)
    }

    /// Whole seconds, which run out in 2106 and then stand still, and the nanoseconds left over.
    pub(crate) fn parts(self) -> (u32, u32) {
        let seconds = u32::try_from(self.0 / Self::PER_SECOND).unwrap_or(u32::MAX);
        (seconds, (self.0 % Self::PER_SECOND) as u32)
    }
}

/// An exchange, by the capital letter that its SIP gives it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Venue(u8);

impl Venue {
    pub(crate) const COUNT: usize = 26;

    /// `None` unless `letter` is an ASCII capital.
    #[inline]
    pub const fn new(letter: u8) -> Option<Self> {
        if letter.is_ascii_uppercase() { Some(Self(letter)) } else { None }
    }

    /// Every venue, from `A` to `Z`.
    pub fn all() -> impl Iterator<Item = Self> {
        (b'A'..=b'Z').map(Self)
    }

    /// The ASCII letter.
    #[inline]
    pub const fn letter(self) -> u8 {
        self.0
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        usize::from(self.0 - b'A')
    }
}

impl fmt::Display for Venue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Code(self.0).fmt(f)
    }
}

impl fmt::Debug for Venue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Venue({self})")
    }
}

/// A side of a quote or of a book.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// Buying.
    Bid,
    /// Selling.
    Offer,
}

/// A size at a price.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Level {
    /// The price.
    pub price: Price,
    /// Shares or contracts, never round lots.
    pub size: Size,
}

impl Level {
    /// `None`, an empty side, if the price or the size is zero.
    #[inline]
    pub fn new(price: Price, size: Size) -> Option<Self> {
        (price.0 != 0 && size.0 != 0).then_some(Self { price, size })
    }
}

/// One venue's bid and offer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Quote {
    /// `None` when it does not bid.
    pub bid: Option<Level>,
    /// `None` when it does not offer.
    pub offer: Option<Level>,
}

impl Quote {
    /// No bid and no offer.
    pub const EMPTY: Self = Self { bid: None, offer: None };
}
