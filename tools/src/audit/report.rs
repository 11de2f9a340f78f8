//! What the audit found.

use std::fmt;

use insidequote_matching::Timestamp;
use serde::Serialize;

use crate::tally::Tally;

/// The rest are only counted, so that a broken journal cannot fill the memory.
const MAX_EXAMPLES: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Rule {
    TradeThrough,
    LockingDisplay,
    Limit,
    /// A collar, or an option order's protection limit.
    Guard,
    Band,
    TradeAt,
    Halt,
    /// A trade by an order or in an instrument that the journal does not have.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Excuse {
    #[serde(rename = "iso")]
    Sweep,
    CrossedNbbo,
    #[serde(rename = "single-price-cross")]
    Cross,
    OutsideMarketHours,
    Block,
}

#[derive(Debug, Serialize)]
pub(super) struct Violation {
    pub(super) rule: Rule,
    pub(super) time: Timestamp,
    pub(super) instrument: String,
    pub(super) detail: String,
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct Report {
    pub(super) trades: u64,
    /// Those that had no exception to fall back on.
    pub(super) protected_trades: u64,
    pub(super) displays: u64,
    pub(super) excused_trade_throughs: Tally<Excuse>,
    pub(super) excused_trades_at: Tally<Excuse>,
    pub(super) excused_displays: Tally<Excuse>,
    pub(super) violations: Tally<Rule>,
    examples: Vec<Violation>,
}

impl Report {
    pub(crate) fn passed(&self) -> bool {
        self.violations.total() == 0
    }

    pub(super) fn add(&mut self, violation: Violation) {
        self.violations.add(violation.rule);
        if self.examples.len() < MAX_EXAMPLES {
            self.examples.push(violation);
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { trades, protected_trades, displays, .. } = self;
        write!(f, "Audit: {}", if self.passed() { "passed" } else { "FAILED" })?;
        write!(f, "\n  checked: {trades} trades ({protected_trades} with no exception to use)")?;
        write!(f, " and {displays} displays\n  violations: {}", self.violations)?;
        for (name, excused) in [
            ("trade-throughs", &self.excused_trade_throughs),
            ("trades at an away quote", &self.excused_trades_at),
            ("locking displays", &self.excused_displays),
        ] {
            write!(f, "\n  excused {name}: {excused}")?;
        }
        self.examples.iter().try_for_each(|Violation { time, instrument, detail, .. }| {
            let time = std::time::UNIX_EPOCH + std::time::Duration::from_nanos(time.0);
            write!(f, "\n  {} {instrument}: {detail}", humantime::format_rfc3339_nanos(time))
        })
    }
}
