//! Each instrument's market, as the journal recorded it.

use std::collections::{BTreeMap, HashMap};
use std::fmt;

use insidequote_matching::{
    AwayQuote, Bands, Command, Event, InstrumentId, Price, Quantity, Reference, Rules, Side, Venue,
    Volume,
};
use insidequote_venue::record::Entry;
use serde::Serialize;

use crate::journal::names::Names;
use crate::journal::walk::Step;

/// One side of the NBBO.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub(super) struct Best {
    pub(super) price: Price,
    /// `None` when our own quote is the best.
    pub(super) venue: Option<Venue>,
}

impl fmt::Display for Best {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.venue {
            Some(venue) => write!(f, "{} ({venue:?})", self.price),
            None => write!(f, "{} (ours)", self.price),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Serialize)]
pub(super) struct Nbbo {
    pub(super) bid: Option<Best>,
    pub(super) offer: Option<Best>,
}

impl Nbbo {
    pub(super) fn side(&self, side: Side) -> Option<Best> {
        if side == Side::Buy { self.bid } else { self.offer }
    }
}

impl fmt::Display for Nbbo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [bid, offer] =
            [self.bid, self.offer].map(|best| best.map_or("none".into(), |best| best.to_string()));
        write!(f, "{bid} by {offer}")
    }
}

#[derive(Default)]
pub(super) struct Market {
    pub(super) nbbo: Nbbo,
    /// The other markets alone.
    pub(super) away: Nbbo,
    pub(super) bands: Option<Bands>,
}

#[derive(Default)]
struct Book {
    away: [Option<AwayQuote>; 2],
    shown: [BTreeMap<Price, Volume>; 2],
    bands: Option<Bands>,
}

#[derive(Default)]
pub(super) struct Markets {
    books: HashMap<InstrumentId, Book>,
    shown: HashMap<Reference, (Side, Price, Quantity)>,
}

impl Markets {
    pub(super) fn see(&mut self, step: &Step) {
        match step.entry {
            Entry::Command(Command::Away { instrument, bid, offer }) => {
                self.book(instrument).away = [bid, offer]
            }
            Entry::Command(Command::Bands { instrument, bands }) => {
                self.book(instrument).bands = bands
            }
            Entry::Event(Event::Shown { instrument, reference, side, quantity, price, .. }) => {
                self.shown.insert(reference, (side, price, quantity));
                *self.book(instrument).shown[side as usize].entry(price).or_default() +=
                    quantity.into();
            }
            Entry::Event(Event::Unshown { instrument, reference, quantity, .. }) => {
                self.take(instrument, reference, quantity)
            }
            Entry::Event(Event::Trade(trade)) => {
                for shown in [trade.buy.shown, trade.sell.shown].into_iter().flatten() {
                    self.take(trade.instrument, shown.reference, trade.quantity);
                }
            }
            _ => {}
        }
    }

    fn book(&mut self, instrument: InstrumentId) -> &mut Book {
        self.books.entry(instrument).or_default()
    }

    fn take(&mut self, instrument: InstrumentId, reference: Reference, quantity: Quantity) {
        let Some((side, price, size)) = self.shown.remove(&reference) else { return };
        if size > quantity {
            self.shown.insert(reference, (side, price, size - quantity));
        }
        let levels = &mut self.book(instrument).shown[side as usize];
        let left = levels.remove(&price).unwrap_or_default().saturating_sub(quantity.into());
        levels.extend((left > Volume::ZERO).then_some((price, left)));
    }

    pub(super) fn at(&self, instrument: InstrumentId, names: &Names) -> Market {
        let Some(book) = self.books.get(&instrument) else { return Market::default() };
        let lot = match names.rules(instrument) {
            Some(Rules::Equity(rules)) => rules.round_lot.into(),
            _ => Volume(1),
        };
        let [bid, offer] =
            book.away.map(|quote| quote.map(|it| Best { price: it.price, venue: Some(it.venue) }));
        let our_bid = quote(book.shown[0].iter().rev(), lot)
            .filter(|ours| bid.is_none_or(|away| ours.price > away.price));
        let our_offer = quote(book.shown[1].iter(), lot)
            .filter(|ours| offer.is_none_or(|away| ours.price < away.price));
        Market {
            nbbo: Nbbo { bid: our_bid.or(bid), offer: our_offer.or(offer) },
            away: Nbbo { bid, offer },
            bands: book.bands,
        }
    }
}

/// The first price by which a round lot shows.
fn quote<'a>(
    mut levels: impl Iterator<Item = (&'a Price, &'a Volume)>,
    lot: Volume,
) -> Option<Best> {
    let mut total = Volume::ZERO;
    let (&price, _) = levels.find(|&(_, &size)| {
        total += size;
        total >= lot
    })?;
    Some(Best { price, venue: None })
}
