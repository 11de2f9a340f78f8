//! Every venue's quote in every instrument of a file, and a row for each change to the best.

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::time::Duration;

use insidequote_feed::consolidate::{self, Best, Consolidator, InstrumentIndex};
use insidequote_feed::files::eastern::Eastern;
use insidequote_feed::{Level, Quote, UnixNanos, Venue};
use serde::Serialize;

use super::quotes::{Change, Instrument};
use crate::output::csv_cell;

/// A file does not say how many instruments it has, so each gets a consolidator of its own.
const ONLY: InstrumentIndex = InstrumentIndex(0);

#[derive(Serialize)]
pub(super) struct Row {
    time: String,
    symbol: String,
    bid: Option<String>,
    bid_size: Option<u64>,
    offer: Option<String>,
    offer_size: Option<u64>,
}

impl Row {
    pub(super) const HEADER: &str = "time,symbol,bid,bid_size,offer,offer_size";
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.time, csv_cell(&self.symbol))?;
        [(&self.bid, self.bid_size), (&self.offer, self.offer_size)].iter().try_for_each(|side| {
            match side {
                (Some(price), Some(size)) => write!(f, ",{price},{size}"),
                _ => f.write_str(",,"),
            }
        })
    }
}

struct Listing {
    instrument: Instrument,
    quotes: Consolidator,
    /// When each venue last quoted.
    times: HashMap<Venue, UnixNanos>,
    shown: Quote,
}

impl Listing {
    fn withdraw(&mut self, venue: Venue) {
        self.quotes.update(ONLY, venue, Quote::EMPTY).expect("an empty quote is always kept");
    }

    /// A row, unless only the venue at the best price has changed.
    fn row(&mut self, time: UnixNanos) -> Option<Row> {
        let level = |Best { price, size, .. }| Level { price, size };
        let best = self.quotes.best(ONLY);
        let best = Quote { bid: best.bid.map(level), offer: best.offer.map(level) };
        (std::mem::replace(&mut self.shown, best) != best).then(|| Row {
            time: Eastern(time).to_string(),
            symbol: self.instrument.to_string(),
            bid: best.bid.map(|it| it.price.to_string()),
            bid_size: best.bid.map(|it| it.size.0),
            offer: best.offer.map(|it| it.price.to_string()),
            offer_size: best.offer.map(|it| it.size.0),
        })
    }
}

#[derive(Default)]
pub(super) struct Market {
    lifetime_ns: Option<u64>,
    places: HashMap<Instrument, usize>,
    listings: Vec<Listing>,
    /// The quotes that may expire, oldest first.
    ages: BTreeSet<(UnixNanos, usize, Venue)>,
    rows: Vec<Row>,
}

impl Market {
    pub(super) fn new(lifetime: Option<Duration>) -> Self {
        let lifetime_ns = lifetime.and_then(|it| it.as_nanos().try_into().ok());
        Self { lifetime_ns, ..Self::default() }
    }

    /// Whether the venue has quoted since, so that this is the slower line's copy of a quote.
    pub(super) fn is_overtaken(&self, time: UnixNanos, change: &Change) -> bool {
        let Change::Quote(instrument, venue, _) = change else {
            return false;
        };
        let listing = self.places.get(instrument).map(|&place| &self.listings[place]);
        listing.and_then(|it| it.times.get(venue)).is_some_and(|&latest| time < latest)
    }

    pub(super) fn apply(
        &mut self,
        time: UnixNanos,
        change: Change,
    ) -> Result<(), consolidate::Error> {
        self.expire(time);
        match change {
            Change::Quote(instrument, venue, quote) => {
                let place = self.place(instrument)?;
                let listing = &mut self.listings[place];
                listing.quotes.update(ONLY, venue, quote)?;
                let previous = listing.times.insert(venue, time);
                if self.lifetime_ns.is_some() {
                    self.ages.remove(&(previous.unwrap_or(time), place, venue));
                    self.ages.insert((time, place, venue));
                }
                self.rows.extend(listing.row(time));
            }
            Change::WipeOut(whose) => {
                for listing in &mut self.listings {
                    let venues = Venue::all().filter(|&it| whose.is_none_or(|whose| whose == it));
                    venues.for_each(|venue| listing.withdraw(venue));
                    self.rows.extend(listing.row(time));
                }
            }
        }
        Ok(())
    }

    /// The rows since the last call.
    pub(super) fn rows(&mut self) -> impl Iterator<Item = Row> {
        self.rows.drain(..)
    }

    /// Withdraws the quotes that are older than their lifetime, each at the moment it ran out.
    fn expire(&mut self, now: UnixNanos) {
        let Some(lifetime_ns) = self.lifetime_ns else { return };
        while let Some(&(time, place, venue)) = self.ages.first()
            && time.0.saturating_add(lifetime_ns) < now.0
        {
            self.ages.pop_first();
            self.listings[place].withdraw(venue);
            // Quotes that run out together make one row.
            if self.ages.first().is_none_or(|next| (next.0, next.1) != (time, place)) {
                self.rows.extend(self.listings[place].row(UnixNanos(time.0 + lifetime_ns)));
            }
        }
    }

    fn place(&mut self, instrument: Instrument) -> Result<usize, consolidate::Error> {
        if let Some(&place) = self.places.get(&instrument) {
            return Ok(place);
        }
        let (quotes, place) = (Consolidator::new(1, &[])?, self.listings.len());
        self.listings.push(Listing {
            instrument,
            quotes,
            times: HashMap::new(),
            shown: Quote::EMPTY,
        });
        self.places.insert(instrument, place);
        Ok(place)
    }
}
