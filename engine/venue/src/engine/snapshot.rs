//! An engine's whole state as bytes.
//!
//! Parts are stored by position: a change to any of them needs a new [`VERSION`].

use std::fmt;

use insidequote_feed::itch::StockLocate;
use insidequote_feed::opra::{Expiry, Right};
use insidequote_matching::{
    self as matching, Capacity, ClassId, Date, Firm, InstrumentId, Matcher, RestoreError, Rules,
    Session, Timestamp,
};
use insidequote_protocols::wire::Alpha;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Engine;
use super::directory::{Class, Directory, Listing};
use super::output::Numbering;
use super::quotes::price_from_feed;
use crate::error::Error;
use crate::record::{Name, Place, PortSettings, SeriesName, Setup, Stream};

const VERSION: u32 = 1;

/// A hash of an engine's whole state. Engines that took the same inputs have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Digest(pub u128);

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

/// The lookup tables follow from these.
#[derive(Serialize, Deserialize)]
struct SavedDirectory {
    classes: Vec<(Name<8>, Name<8>, Rules)>,
    instruments: Vec<(ClassId, Option<SeriesName>)>,
    ports: Vec<PortSettings>,
    appointments: Vec<(ClassId, Firm)>,
}

impl SavedDirectory {
    fn of(directory: &Directory) -> Self {
        let Directory {
            instruments,
            classes,
            ports,
            appointments,
            equities: _,
            symbols: _,
            roots: _,
            series: _,
        } = directory;
        let class = |&Class { name, underlying, rules, equity: _ }| (name, underlying, rules);
        let listing = |listing: &Listing| match *listing {
            Listing::Equity { class, .. } => (class, None),
            Listing::Series { class, key } => {
                let Expiry { year, month, day } = key.expiry();
                let (expiry, put) = (Date { year, month, day }, key.right() == Right::Put);
                let strike = price_from_feed(key.strike()).unwrap_or_default();
                (class, Some(SeriesName { expiry, put, strike }))
            }
        };
        Self {
            classes: classes.iter().map(class).collect(),
            instruments: instruments.iter().map(listing).collect(),
            ports: ports.clone(),
            appointments: appointments.clone(),
        }
    }

    fn restore(self, setup: &Setup) -> Option<Directory> {
        let mut directory = Directory::new(setup);
        directory.ports.extend(self.ports);
        directory.appointments.extend(self.appointments);
        for (id, (name, underlying, rules)) in (0..).map(ClassId).zip(self.classes) {
            directory.classes.push(Class { name, underlying, rules, equity: None });
            if matches!(rules, Rules::Option(_)) {
                directory.roots.insert(name, id);
            }
        }
        for (id, (class, series)) in (0..).map(InstrumentId).zip(self.instruments) {
            let listing = if let Some(name) = series {
                let key = directory.series_key(class, &name)?;
                directory.series.insert(key, id);
                Listing::Series { class, key }
            } else {
                let stock = directory.classes.get_mut(class.index())?;
                stock.equity = Some(id);
                let symbol = Alpha(stock.name.padded());
                directory.symbols.insert(symbol, id);
                directory.equities.push((id, class));
                let locate = StockLocate::new(directory.equities.len().try_into().ok()?);
                Listing::Equity { class, symbol, locate }
            };
            directory.instruments.push(listing);
        }
        Some(directory)
    }
}

fn take<T: DeserializeOwned>(bytes: &mut &[u8]) -> Result<T, Error> {
    let (value, rest) = postcard::take_from_bytes(bytes).map_err(Error::snapshot)?;
    *bytes = rest;
    Ok(value)
}

fn restore_matcher(setup: &Setup, saved: &matching::Snapshot) -> Result<Matcher, Error> {
    let &Setup { orders, instruments, classes, ports, .. } = setup;
    let restored = Matcher::restore(Capacity { orders, instruments, classes, ports }, saved);
    restored.map_err(|error| match error {
        RestoreError::TooLarge(what) => Error::Setup(format!(
            "the state directory has more {what} than `[limits]` now has room for: raise the \
             limit; nothing was changed"
        )),
        error => Error::snapshot(error),
    })
}

impl Engine {
    /// The whole state. It takes time and memory in proportion, so it is not for a live shard.
    pub fn to_bytes(&self) -> Vec<u8> {
        // Every field is named, so that a new one cannot be forgotten.
        let Self {
            setup,
            matcher,
            directory,
            quotes,
            gateways,
            publishers,
            numbering: Numbering { now, midnight, next },
            today,
            first_day,
            session,
        } = self;
        let books = (matcher.snapshot(), SavedDirectory::of(directory));
        let clock = (now, midnight, next, today, first_day, session);
        let whole = (VERSION, setup, books, clock, quotes, gateways, publishers);
        postcard::to_extend(&whole, Vec::new()).expect("a vector takes any bytes")
    }

    /// A hash of [`to_bytes`](Self::to_bytes).
    pub fn digest(&self) -> Digest {
        Digest(xxhash_rust::xxh3::xxh3_128(&self.to_bytes()))
    }

    /// The engine that gave these bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::take_from_bytes(bytes).map(|(engine, _)| engine)
    }

    /// The same, and the bytes that follow.
    pub(crate) fn take_from_bytes(bytes: &[u8]) -> Result<(Self, &[u8]), Error> {
        Self::decode(bytes, None)
    }

    /// The same state under other limits, if it fits them.
    pub(crate) fn resized(&self, setup: Setup) -> Result<Self, Error> {
        let (mut engine, _) = Self::decode(&self.to_bytes(), Some(setup))?;
        engine.quotes = engine.quotes.resized(&setup)?;
        engine.gateways.resize(&setup);
        Ok(engine)
    }

    fn decode(mut bytes: &[u8], setup: Option<Setup>) -> Result<(Self, &[u8]), Error> {
        let input = &mut bytes;
        let version: u32 = take(input)?;
        if version != VERSION {
            return Err(Error::snapshot(format_args!("version {version} needs a newer release")));
        }
        let setup = setup.unwrap_or(take(input)?);
        let matcher = restore_matcher(&setup, &take(input)?)?;
        let directory = take::<SavedDirectory>(input)?.restore(&setup);
        let (now, midnight, mut next): (Timestamp, Timestamp, Vec<Place>) = take(input)?;
        // All streams begin again together.
        let unused = Place { epoch: next.first().map_or(0, |place| place.epoch), sequence: 1 };
        next.resize(Stream::all(setup.ports).count(), unused);
        let (today, first_day, session): (Option<Date>, Date, Session) = take(input)?;
        let engine = Self {
            setup,
            matcher,
            directory: directory.ok_or_else(|| Error::snapshot("a listing has no class"))?,
            numbering: Numbering { now, midnight, next: next.into() },
            today,
            first_day,
            session,
            quotes: take(input)?,
            gateways: take(input)?,
            publishers: take(input)?,
        };
        Ok((engine, bytes))
    }
}
