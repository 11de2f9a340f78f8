//! Instruments that share rules and a trading state, and the clock that all of them share.

use std::time::Duration;

use crate::command::Session;
use crate::settings::{EquityRules, Rules};
use crate::units::{Date, InstrumentId, Timestamp};

pub(crate) struct Class {
    pub(crate) rules: Rules,
    pub(crate) session: Session,
    /// The date on which its market hours last ended.
    pub(crate) closed_on: Option<Date>,
    pub(crate) halted_itself: bool,
    pub(crate) underlying_halted: bool,
    /// Heads a list through the books that have had orders since the class last changed state.
    /// A halt walks only these, however many series are listed.
    pub(crate) first_active: Option<InstrumentId>,
}

impl Class {
    pub(crate) fn new(rules: Rules) -> Self {
        Self {
            rules,
            session: Session::PreMarket,
            closed_on: None,
            halted_itself: false,
            underlying_halted: false,
            first_active: None,
        }
    }

    pub(crate) fn is_halted(&self) -> bool {
        self.halted_itself || self.underlying_halted
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Clock {
    pub(crate) now: Timestamp,
    pub(crate) today: Date,
    pub(crate) midnight: Timestamp,
}

impl Clock {
    pub(crate) fn time_of_day(&self) -> Duration {
        self.now.since(self.midnight)
    }

    /// When today's Market Maker Peg percentages next change.
    pub(crate) fn next_maker_change(&self) -> Option<Timestamp> {
        let changes = EquityRules::MAKER_NARROW_HOURS.map(|time| self.midnight + time);
        changes.into_iter().find(|&change| change > self.now)
    }
}
