//! The numbers that Nasdaq's protocols have in common.

use std::fmt;

use super::{Field, Value, Visitor};

crate::wire_field! {
    /// A quantity of shares.
    pub struct Shares(u32);
    /// A price in ten-thousandths of a dollar.
    pub struct Price(u64, decimals = 4);
    /// The venue's number for an order, as market data shows it.
    pub struct OrderReference(u64);
    /// The venue's number for a trade, the same for both sides.
    pub struct MatchNumber(u64);
    /// Nanoseconds from midnight.
    pub struct Timestamp(u64);
}

/// A message's place in a stream, in host byte order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sequence(u64);

impl Sequence {
    /// The number of a stream's first message.
    pub const FIRST: Self = Self(1);

    /// The sequence number `value`.
    #[inline]
    pub const fn new(value: u64) -> Self {
        Self(value)
    }

    /// The bare number.
    #[inline]
    pub const fn get(self) -> u64 {
        self.0
    }

    /// The number after this one.
    #[inline]
    #[must_use]
    pub const fn next(self) -> Self {
        self.plus(1)
    }

    /// The number `count` messages on. Saturates, since a peer can send any number.
    #[inline]
    #[must_use]
    pub const fn plus(self, count: u64) -> Self {
        Self(self.0.saturating_add(count))
    }

    /// How many messages lie from `earlier` up to this one; zero if `earlier` is later.
    #[inline]
    pub const fn since(self, earlier: Self) -> u64 {
        self.0.saturating_sub(earlier.0)
    }
}

impl fmt::Display for Sequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Field for Sequence {
    fn visit_as(&self, name: &'static str, visitor: &mut Visitor<'_>) {
        visitor(name, Value::Integer(self.0.into()));
    }
}
