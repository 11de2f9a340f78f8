//! The best quotes among the other markets.

use crate::command::AwayQuote;
use crate::units::{BySide, Reach, Side, Venue, Volume};

#[derive(Default)]
pub(crate) struct Away {
    /// [`Reach::LEAST`] where there is no quote.
    pub(crate) reach: BySide<Reach>,
    size: BySide<Volume>,
    venue: BySide<Venue>,
}

impl Away {
    pub(crate) fn quote(&self, side: Side) -> Option<AwayQuote> {
        let price = side.quoted(self.reach[side])?;
        Some(AwayQuote { price, size: self.size[side], venue: self.venue[side] })
    }

    #[inline]
    pub(crate) fn set(&mut self, side: Side, quote: Option<&AwayQuote>) {
        self.reach[side] = Reach::LEAST;
        if let Some(quote) = quote {
            self.reach[side] = side.reach(quote.price);
            (self.size[side], self.venue[side]) = (quote.size, quote.venue);
        }
    }
}
