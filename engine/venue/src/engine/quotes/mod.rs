//! Each away market's quote, the best of them for the matcher, and whether they can be trusted.

mod freshness;
mod inputs;
mod saved;

use insidequote_feed as feed;
use insidequote_feed::consolidate::{Best, Consolidator, InstrumentIndex};
use insidequote_matching::{
    AwayQuote, Command, InstrumentId, Price, Quote, Refusal, Venue, Volume,
};

pub(crate) use self::freshness::Freshness;
use crate::error::Error;
use crate::record::Setup;

const PLACES: u8 = 4;

/// `None` for a price that no order could carry.
pub(crate) fn price_from_feed(price: feed::Price) -> Option<Price> {
    Price::from_ten_thousandths(price.to_decimal(PLACES)?).filter(|&price| price > Price::ZERO)
}

/// A side whose price no order could carry is empty.
pub(crate) fn quote_from_feed(level: Option<feed::Level>) -> Option<Quote> {
    let level = level?;
    Some(Quote { price: price_from_feed(level.price)?, size: Volume(level.size.0) })
}

pub(super) fn price_to_feed(price: Price) -> Option<feed::Price> {
    feed::Price::from_decimal(price.ten_thousandths().into(), PLACES)
}

pub(super) struct Quotes {
    consolidator: Consolidator,
    freshness: Freshness,
    /// Room for instruments.
    capacity: u32,
}

impl Quotes {
    pub(super) fn new(setup: &Setup) -> Result<Self, Error> {
        Self::with_capacity(setup.instruments)
    }

    fn with_capacity(capacity: u32) -> Result<Self, Error> {
        let mut consolidator = Consolidator::new(capacity, &[])
            .map_err(|error| Error::Setup(format!("{error}: lower limits.instruments")))?;
        consolidator.clear();
        Ok(Self { consolidator, freshness: Freshness::new(capacity), capacity })
    }

    pub(super) fn list(&mut self) {
        self.freshness.list();
    }

    /// Says whether the best quote changed.
    #[inline]
    fn update(
        &mut self,
        instrument: InstrumentId,
        venue: Venue,
        bid: Option<Quote>,
        offer: Option<Quote>,
    ) -> Result<bool, Refusal> {
        let venue = feed::Venue::new(venue.0)
            .filter(|_| self.freshness.is_listed(instrument))
            .ok_or(Refusal::UnknownId)?;
        let level = |quote: Option<Quote>| {
            let quote = quote?;
            feed::Level::new(
                price_to_feed(quote.price)?,
                feed::Size(quote.size.0.min(u32::MAX.into())),
            )
        };
        let quote = feed::Quote { bid: level(bid), offer: level(offer) };
        let changed = self.consolidator.update(InstrumentIndex(instrument.0), venue, quote);
        changed.map_err(|_| Refusal::Mismatch)
    }

    /// Withdraws one venue's quote, or all, and says whether the best changed.
    fn wipe(&mut self, instrument: InstrumentId, only: Option<Venue>) -> bool {
        let venues =
            feed::Venue::all().filter(|venue| only.is_none_or(|only| only.0 == venue.letter()));
        let index = InstrumentIndex(instrument.0);
        let changes = venues.filter(|&venue| {
            self.consolidator.update(index, venue, feed::Quote::EMPTY) == Ok(true)
        });
        changes.count() > 0
    }

    fn best(&self, instrument: InstrumentId) -> Command {
        let away = |best: Option<Best>| {
            let Best { price, size, venue } = best?;
            Some(AwayQuote {
                price: price_from_feed(price)?,
                size: Volume(size.0),
                venue: Venue(venue.letter()),
            })
        };
        let best = self.consolidator.best(InstrumentIndex(instrument.0));
        Command::Away { instrument, bid: away(best.bid), offer: away(best.offer) }
    }
}
