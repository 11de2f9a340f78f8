//! Shares and contracts.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Sub, SubAssign};

use serde::{Deserialize, Serialize};

use super::Price;

macro_rules! amount {
    ($(#[$doc:meta])* $name:ident($integer:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        pub struct $name(pub $integer);

        impl $name {
            /// None at all.
            pub const ZERO: Self = Self(0);

            /// What is left after `other` is taken, or zero.
            #[must_use]
            pub fn saturating_sub(self, other: Self) -> Self {
                Self(self.0.saturating_sub(other.0))
            }
        }

        impl Add for $name {
            type Output = Self;

            #[inline]
            fn add(self, other: Self) -> Self {
                Self(self.0.strict_add(other.0))
            }
        }

        impl Sub for $name {
            type Output = Self;

            // Strict in release builds too: wrapping here would invent shares.
            #[inline]
            fn sub(self, other: Self) -> Self {
                Self(self.0.strict_sub(other.0))
            }
        }

        impl AddAssign for $name {
            #[inline]
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        impl SubAssign for $name {
            #[inline]
            fn sub_assign(&mut self, other: Self) {
                *self = *self - other;
            }
        }

        impl Sum for $name {
            fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
                amounts.fold(Self::ZERO, Add::add)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}", self.0)
            }
        }
    };
}

amount! {
    /// The shares or contracts of one order.
    Quantity(u32)
}

amount! {
    /// The shares or contracts of many orders together.
    Volume(u64)
}

impl Quantity {
    /// The largest order.
    pub const MAX: Self = Self(999_999);
}

impl From<Quantity> for Volume {
    fn from(quantity: Quantity) -> Self {
        Self(quantity.0.into())
    }
}

/// One side of a quotation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Quote {
    /// The best price.
    pub price: Price,
    /// The size shown there.
    pub size: Volume,
}
