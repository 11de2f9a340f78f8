//! Places in the journal.

use std::fmt;

/// A byte offset in the journal's whole history. A record keeps its position for good.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(pub(crate) u64);

impl Position {
    /// Where the first record goes.
    pub const START: Self = Self(0);

    /// The position that [`offset`](Self::offset) gave.
    pub const fn from_offset(bytes: u64) -> Self {
        Self(bytes)
    }

    /// Bytes from the start of the journal.
    pub const fn offset(self) -> u64 {
        self.0
    }

    pub(crate) const fn plus(self, bytes: usize) -> Self {
        Self(self.0 + bytes as u64)
    }

    /// Bytes from `earlier` to here; zero if it is not earlier.
    pub const fn bytes_since(self, earlier: Self) -> u64 {
        self.0.saturating_sub(earlier.0)
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
