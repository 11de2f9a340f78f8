//! The quotes in a snapshot: only those that exist, and nothing of the tables' layout.

use insidequote_feed::consolidate::InstrumentIndex;
use insidequote_matching::{InstrumentId, Quote, Venue};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::freshness::SavedFreshness;
use super::{Quotes, quote_from_feed};
use crate::error::Error;
use crate::record::Setup;

#[derive(Serialize, Deserialize)]
struct Saved {
    capacity: u32,
    freshness: SavedFreshness,
    books: Vec<SavedBook>,
}

#[derive(Serialize, Deserialize)]
struct SavedBook {
    instrument: InstrumentId,
    /// Who set the best bid and offer, which the quotes alone do not tell.
    setters: [Option<Venue>; 2],
    quotes: Vec<(Venue, Option<Quote>, Option<Quote>)>,
}

impl Quotes {
    /// The same quotes, with other room.
    pub(in crate::engine) fn resized(&self, setup: &Setup) -> Result<Self, Error> {
        Self::restore(Saved { capacity: setup.instruments, ..self.save() })
    }

    fn save(&self) -> Saved {
        let freshness = self.freshness.save();
        let books = (0..freshness.listed).filter_map(|id| self.save_book(InstrumentId(id)));
        Saved { capacity: self.capacity, books: books.collect(), freshness }
    }

    fn restore(Saved { capacity, freshness, books }: Saved) -> Result<Self, Error> {
        let mut quotes = Self::with_capacity(capacity)?;
        (quotes.freshness.restore(capacity, freshness))
            .and_then(|()| books.iter().try_for_each(|book| quotes.restore_book(book)))
            .ok_or_else(|| Error::Setup("a saved quote has no instrument or venue".into()))?;
        Ok(quotes)
    }

    fn save_book(&self, instrument: InstrumentId) -> Option<SavedBook> {
        let index = InstrumentIndex(instrument.0);
        let best = self.consolidator.best(index);
        best.bid.or(best.offer)?;
        let setters = [best.bid, best.offer].map(|best| Some(Venue(best?.venue.letter())));
        let quotes = self.consolidator.quotes(index).map(|(venue, quote)| {
            (Venue(venue.letter()), quote_from_feed(quote.bid), quote_from_feed(quote.offer))
        });
        Some(SavedBook { instrument, setters, quotes: quotes.collect() })
    }

    /// The setters' best sides go in first, and so set the best prices again.
    fn restore_book(&mut self, book: &SavedBook) -> Option<()> {
        for &(venue, bid, offer) in &book.quotes {
            let [sets_bid, sets_offer] = book.setters.map(|setter| setter == Some(venue));
            let (bid, offer) = (bid.filter(|_| sets_bid), offer.filter(|_| sets_offer));
            self.update(book.instrument, venue, bid, offer).ok()?;
        }
        for &(venue, bid, offer) in &book.quotes {
            self.update(book.instrument, venue, bid, offer).ok()?;
        }
        Some(())
    }
}

impl Serialize for Quotes {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.save().serialize(out)
    }
}

impl<'de> Deserialize<'de> for Quotes {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::restore(Saved::deserialize(input)?).map_err(de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use insidequote_matching::Volume;

    use super::*;
    use crate::record::Channel;

    #[test]
    fn quotes_their_setters_and_their_staleness_come_back() {
        let mut quotes = Quotes::with_capacity(1_000).unwrap();
        (0..1_000).for_each(|_| quotes.list());
        let (stale, fresh) = (InstrumentId(7), InstrumentId(8));
        let at = |price: &str| Some(Quote { price: price.parse().unwrap(), size: Volume(100) });
        quotes.freshness.renew(stale, Channel(3));
        quotes.freshness.fail(None);
        quotes.freshness.renew(fresh, Channel(3));
        for (venue, bid, offer) in [(b'Z', "10", "12"), (b'P', "10", "11"), (b'A', "10", "11")] {
            quotes.update(stale, Venue(venue), at(bid), at(offer)).unwrap();
        }

        let save = |quotes: &Quotes| postcard::to_extend(quotes, Vec::new()).unwrap();
        let bytes = save(&quotes);
        assert!(bytes.len() < 400, "{} bytes", bytes.len());
        let restored: Quotes = postcard::from_bytes(&bytes).unwrap();
        assert_eq!(restored.best(stale), quotes.best(stale));
        assert!(restored.freshness.is_stale(stale) && !restored.freshness.is_stale(fresh));
        assert_eq!(restored.freshness.counts(Channel(3)), (2, 1));
        assert_eq!(save(&restored), bytes);
    }
}
