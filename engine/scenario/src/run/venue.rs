//! One case's venue: the matcher, and all that its events have said.

use std::time::Duration;

use insidequote_matching::{
    Capacity, ClassId, Command, Date, Event, Firm, InstrumentId, Matcher, PortId, Timestamp,
};

use super::away::Away;
use super::ledger::Ledger;
use super::names::Names;
use crate::error::Checked;
use crate::report::Happening;
use crate::statement::{Line, Statement};

const FIRST_DATE: Date = Date { year: 2017, month: 6, day: 1 };
const FIRST_TIME: Duration = Duration::from_hours(10);
/// So that a port's number fits in the name of a firm of its own.
const MAX_PORTS: u16 = 999;
/// What a reserve order takes.
const ROOM_PER_ORDER: u32 = 4;

#[derive(Clone, Copy)]
pub(super) struct Listing {
    pub(super) instrument: InstrumentId,
    pub(super) class: ClassId,
    pub(super) is_option: bool,
}

pub(super) struct Class {
    /// Its first symbol.
    pub(super) name: String,
    /// The start of the day that it is in.
    pub(super) midnight: Timestamp,
}

pub(super) struct Venue {
    pub(super) matcher: Matcher,
    pub(super) capacity: Capacity,
    pub(super) away: Away,
    pub(super) ledger: Ledger,
    pub(super) symbols: Names<Listing>,
    pub(super) classes: Vec<Class>,
    pub(super) ports: Names<(PortId, Firm)>,
    pub(super) date: Date,
    /// Rises with each change of date, whatever the date is.
    pub(super) midnight: Timestamp,
    pub(super) time_of_day: Duration,
    /// What has happened since the last statement.
    pub(super) told: Vec<Happening>,
}

impl Venue {
    /// With room for all that `lines` could ask.
    pub(super) fn new<'a>(lines: impl Iterator<Item = &'a Line>) -> Checked<Self> {
        let (mut setups, mut actions) = (1_u32, 1_u32);
        for line in lines {
            match line.statement {
                Statement::Setup(_) => setups = setups.saturating_add(1),
                Statement::Expect(_) => {}
                _ => actions = actions.saturating_add(1),
            }
        }
        let orders = actions.saturating_mul(ROOM_PER_ORDER);
        let capacity = Capacity { orders, instruments: setups, classes: setups, ports: MAX_PORTS };
        let mut venue = Self {
            matcher: Matcher::new(capacity),
            capacity,
            away: Away::new(setups)?,
            ledger: Ledger::new(),
            symbols: Names::new("symbol"),
            classes: Vec::new(),
            ports: Names::new("port"),
            date: FIRST_DATE,
            midnight: Timestamp(0),
            time_of_day: FIRST_TIME,
            told: Vec::new(),
        };
        venue.apply(Command::Day { date: venue.date, midnight: venue.midnight })?;
        Ok(venue)
    }

    pub(super) fn listing(&self, symbol: &str) -> Checked<Listing> {
        self.symbols.get(symbol).copied()
    }

    pub(super) fn equity(&self, symbol: &str) -> Checked<Listing> {
        let listing = Some(self.listing(symbol)?).filter(|listing| !listing.is_option);
        listing.ok_or_else(|| format!("`{symbol}` is not an equity"))
    }

    pub(super) fn series(&self, symbol: &str) -> Checked<Listing> {
        let listing = Some(self.listing(symbol)?).filter(|listing| listing.is_option);
        listing.ok_or_else(|| format!("`{symbol}` is not an option"))
    }

    pub(super) fn apply(&mut self, command: Command) -> Checked<()> {
        let mut events: Vec<Event> = Vec::new();
        let outcome = self.matcher.apply(self.midnight + self.time_of_day, &command, &mut events);
        for event in events {
            self.ledger.record(event);
            let told = self.narrate(event);
            self.told.extend(told);
        }
        outcome.map_err(|refusal| refusal.to_string())
    }
}
