//! A request as the shard gets it, and the shard's answer. Neither owns memory.

use arrayvec::ArrayVec;
use insidequote_feed::opra::SeriesKey;
use insidequote_matching::{EquityRules, Margin, OptionRules, Refusal, Session, Side, Timestamp};

use super::api::{Level, Move, Quote};
use crate::engine::Listing;
use crate::record::{BrokenTrade, Name, SeriesName};

/// The levels of each side that a book view has.
pub(crate) const DEPTH: usize = 20;
/// How many classes a status names.
const NAMED: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Instrument {
    /// A stock's symbol, or a series' alias.
    Symbol(Name<8>),
    Series(SeriesKey),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Classes {
    Equity(Name<8>),
    Options(Name<5>),
    All,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Question {
    Overview,
    Book(Option<Instrument>, i8),
    Act(Action),
}

/// Something to journal.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Move(Move, Classes),
    AddEquity(Name<8>, EquityRules),
    /// With the rules for its class, if that may be added.
    AddSeries(Name<5>, SeriesName, Option<OptionRules>),
    Cancel(Option<Name<32>>, Option<Instrument>, Option<Side>),
    Disable {
        port: Name<32>,
        cancel: bool,
    },
    Enable(Name<32>),
    Break(BrokenTrade),
    Lop(Name<8>, Option<Margin>),
}

#[expect(clippy::large_enum_variant, reason = "the shard cannot box")]
pub(crate) enum Answer {
    Overview(Overview),
    Book(View),
    Acted(Outcome),
    Refused(Objection),
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum Objection {
    #[error("it is not listed here")]
    NotListed,
    #[error("it is not a stock that is listed here; for an option class, give --options")]
    NoEquity,
    #[error("there is no option class with that root")]
    NoClass,
    #[error("there is no option class with that root; give --new-class to add one")]
    NeedsClass,
    #[error("there is no port of that name")]
    NoPort,
    #[error("it is listed already")]
    Listed,
    #[error("it has expired")]
    Expired,
    #[error("the journal has no room, so nothing can be done: free its disk")]
    JournalFull,
    #[error(transparent)]
    Engine(#[from] Refusal),
}

/// Some classes, and the first few of them by name. An option class is marked `true`.
#[derive(Default)]
pub(crate) struct Roll {
    pub(crate) count: usize,
    pub(crate) first: ArrayVec<(Name<8>, bool), NAMED>,
}

pub(crate) struct Overview {
    pub(crate) now: Timestamp,
    pub(crate) session: Session,
    pub(crate) equities: usize,
    pub(crate) series: usize,
    pub(crate) halted: Roll,
    /// By the operator, against the schedule.
    pub(crate) opened: Roll,
    pub(crate) closed: Roll,
    /// By the operator, against the configuration.
    pub(crate) lop_on: Roll,
    pub(crate) lop_off: Roll,
}

pub(crate) struct View {
    pub(crate) listing: Listing,
    pub(crate) session: Session,
    pub(crate) halted: bool,
    pub(crate) stale: bool,
    /// Bid, then offer.
    pub(crate) national: [Option<Quote>; 2],
    pub(crate) levels: [ArrayVec<Level, DEPTH>; 2],
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Outcome {
    /// How many things changed.
    pub(crate) changed: usize,
    /// How many classes are halted although they were resumed or opened.
    pub(crate) still_halted: usize,
    /// What order entry calls a new series.
    pub(crate) alias: Option<insidequote_protocols::wire::Alpha<8>>,
    /// A broken trade, and what it was in.
    pub(crate) broken: Option<(BrokenTrade, Listing)>,
    pub(crate) cancelled: u64,
    pub(crate) trades: u64,
}
