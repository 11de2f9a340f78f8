//! Named away venues' quotes, consolidated as the live feeds are.

use insidequote_feed as feed;
use insidequote_feed::consolidate::{Best, Consolidator, InstrumentIndex};
use insidequote_matching::{AwayQuote, Command, InstrumentId, Price, Venue, Volume};

use crate::error::Checked;
use crate::statement::Lot;

/// The decimal places of a quoted price.
const PLACES: u8 = 4;

pub(super) struct Away {
    consolidator: Consolidator,
    /// Each name takes the next letter of the feeds' alphabet.
    venues: Vec<(String, feed::Venue)>,
}

impl Away {
    pub(super) fn new(instruments: u32) -> Checked<Self> {
        let consolidator = Consolidator::new(instruments, &[]).map_err(|why| why.to_string())?;
        Ok(Self { consolidator, venues: Vec::new() })
    }

    /// Replaces a venue's quote, and returns what the matcher must be told.
    pub(super) fn quote(
        &mut self,
        instrument: InstrumentId,
        venue: &str,
        [bid, offer]: [Option<Lot>; 2],
    ) -> Checked<Command> {
        let (index, venue) = (InstrumentIndex(instrument.0), self.letter(venue)?);
        let quote = feed::Quote { bid: level(bid)?, offer: level(offer)? };
        self.consolidator.update(index, venue, quote).map_err(|why| why.to_string())?;
        let best = self.consolidator.best(index);
        let [bid, offer] = [best.bid, best.offer].map(|side| side.and_then(away_quote));
        Ok(Command::Away { instrument, bid, offer })
    }

    pub(super) fn name(&self, venue: Venue) -> Option<&str> {
        let found = self.venues.iter().find(|(_, known)| known.letter() == venue.0);
        found.map(|(name, _)| name.as_str())
    }

    fn letter(&mut self, name: &str) -> Checked<feed::Venue> {
        if let Some(&(_, venue)) = self.venues.iter().find(|(known, _)| known == name) {
            return Ok(venue);
        }
        let next = feed::Venue::all().nth(self.venues.len());
        let venue = next.ok_or("a case has at most 26 away venues")?;
        self.venues.push((name.into(), venue));
        Ok(venue)
    }
}

fn level(side: Option<Lot>) -> Checked<Option<feed::Level>> {
    let Some(Lot { quantity, price }) = side else { return Ok(None) };
    let digits = price.ten_thousandths().into();
    let exact = feed::Price::from_decimal(digits, PLACES)
        .filter(|_| Price::from_ten_thousandths(digits) == Some(price))
        .ok_or_else(|| format!("the quoted price {price} is finer than $0.0001"))?;
    Ok(feed::Level::new(exact, feed::Size(quantity.0.into())))
}

fn away_quote(best: Best) -> Option<AwayQuote> {
    let price = Price::from_ten_thousandths(best.price.to_decimal(PLACES)?)?;
    Some(AwayQuote { price, size: Volume(best.size.0), venue: Venue(best.venue.letter()) })
}
