//! A matcher's whole state as plain values, which say nothing of how it is laid out in memory.
//!
//! Fields are stored by position: a change to any of them needs a new [`Version`].

use serde::{Deserialize, Serialize};

use crate::command::{AwayQuote, Bands, Session};
use crate::port::{Handling, Port};
use crate::reason::{Basis, Reason};
use crate::settings::Rules;
use crate::terms::Terms;
use crate::units::{
    ClassId, ClientOrderId, Date, Firm, InstrumentId, MatchNumber, Price, Quantity, Reference,
    Timestamp,
};

/// All that [`crate::Matcher::restore`] needs, for a binary format such as postcard.
/// Matchers that took the same commands give equal snapshots, whatever their capacity.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot(pub(crate) Version);

/// Why a [`Snapshot`] was not restored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RestoreError {
    /// It holds more of these than the [`crate::Capacity`] has room for.
    #[error("the snapshot holds more {0} than there is room for")]
    TooLarge(&'static str),
    /// No matcher was ever in that state.
    #[error("the snapshot is inconsistent: {0}")]
    Inconsistent(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Version {
    One(SavedMatcher),
}

/// Each table is in order of id.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SavedMatcher {
    pub(crate) now: Timestamp,
    pub(crate) today: Date,
    pub(crate) midnight: Timestamp,
    pub(crate) maker_change: Option<Timestamp>,
    pub(crate) last_reference: Reference,
    pub(crate) last_match: MatchNumber,
    pub(crate) classes: Vec<SavedClass>,
    pub(crate) appointments: Vec<(ClassId, Firm)>,
    pub(crate) books: Vec<SavedBook>,
    pub(crate) ports: Vec<SavedPort>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SavedClass {
    pub(crate) rules: Rules,
    pub(crate) session: Session,
    pub(crate) closed_on: Option<Date>,
    pub(crate) halted: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SavedBook {
    pub(crate) class: ClassId,
    pub(crate) expiry: Option<Date>,
    pub(crate) away: [Option<AwayQuote>; 2],
    pub(crate) stale: bool,
    pub(crate) bands: Option<Bands>,
    pub(crate) price_test: bool,
    pub(crate) last_sale: Option<Price>,
    pub(crate) opening: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SavedPort {
    pub(crate) settings: Port,
    /// Oldest first.
    pub(crate) orders: Vec<SavedOrder>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SavedOrder {
    pub(crate) id: ClientOrderId,
    pub(crate) instrument: InstrumentId,
    pub(crate) terms: Terms,
    pub(crate) handling: Handling,
    pub(crate) open: Quantity,
    pub(crate) executed: Quantity,
    pub(crate) stamp: Reference,
    pub(crate) guard: Option<Price>,
    pub(crate) unanchored: bool,
    pub(crate) carried_over: bool,
    pub(crate) reprices: u16,
    pub(crate) routed_at: Option<Price>,
    /// A timed order's place among those that expire at the same time.
    pub(crate) timer: Option<Reference>,
    pub(crate) place: SavedPlace,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum SavedPlace {
    Resting {
        ranked: Price,
        displayed: Option<Price>,
        basis: Basis,
        /// The quote that held it back, and whether that was our own.
        obstacle: Option<(Price, bool)>,
        /// In their priority among themselves, with no gaps. Timestamps give the rest of priority.
        pieces: [Option<SavedPiece>; 3],
    },
    Parked,
    Waiting,
    Routed {
        pending_cut: Option<(Quantity, Reason)>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SavedPiece {
    pub(crate) quantity: Quantity,
    pub(crate) stamp: Reference,
    /// Its name in market data, if it shows.
    pub(crate) shown_as: Option<Reference>,
}
