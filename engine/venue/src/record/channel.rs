//! Where quotes come from.

use serde::{Deserialize, Serialize};

/// A channel of a consolidated feed: its place among the `[[feed]]` tables, from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Channel(pub u8);

impl Channel {
    pub(crate) const COUNT: usize = 1 << u8::BITS;

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}
