//! A scenario as typed statements. Names are as written; a time is the time since midnight.

use std::fmt;
use std::time::Duration;

use insidequote_matching::{
    Bands, Date, EquityRules, Marking, OptionRules, Port, Price, Quantity, Side, Terms,
};

use crate::expectation::Expectation;

/// One file of cases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scenario {
    /// Its name in messages.
    pub file: String,
    /// The lines above the first `case`, which run again at the start of each.
    pub preamble: Vec<Line>,
    /// Statements with no `case` at all make one case, without a title.
    pub cases: Vec<Case>,
}

/// Statements that run on a fresh venue.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    /// The words after `case`.
    pub title: String,
    /// The line on which it starts.
    pub line: usize,
    /// What follows the preamble.
    pub lines: Vec<Line>,
}

/// A statement and where it stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    /// Counted from 1.
    pub number: usize,
    /// As written, less its comment and extra spaces. Not escaped.
    pub text: String,
    /// What it says.
    pub statement: Statement,
}

/// What a line says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    /// Reference data.
    Setup(Setup),
    /// Something happens.
    Action(Action),
    /// These happen in turn, so many times over.
    Repeat(u32, Vec<Action>),
    /// Something should now be true.
    Expect(Expectation),
}

/// Reference data.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant's text covers its fields")]
pub enum Setup {
    /// An equity, not yet open.
    Equity { symbol: String, rules: EquityRules },
    /// An option series in a new class, whose underlying is given here and not in `rules`.
    Class { symbol: String, expiry: Option<Date>, rules: OptionRules, underlying: Option<String> },
    /// Another series in the class of the series `sibling`.
    Series { symbol: String, expiry: Option<Date>, sibling: String },
    /// A member's port. With the default firm in `settings`, it is a firm of its own.
    Port { name: String, protocol: Protocol, settings: Port },
    /// The port's firm is appointed to the series' class.
    Appoint { symbol: String, port: String },
}

/// An order-entry protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// Fast, and every replace loses priority.
    Ouch,
    /// Fast.
    Flite,
    /// Managed.
    Rash,
    /// Managed.
    Fix,
    /// Managed.
    Qix,
}

/// Something that happens.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant's text covers its fields")]
pub enum Action {
    /// The symbol's class moves on in its day.
    Phase { symbol: String, phase: Phase },
    /// The clock moves forward.
    Time(Duration),
    /// The date changes.
    Date(Date),
    /// An away venue's quote is replaced.
    Quote { symbol: String, venue: String, bid: Option<Lot>, offer: Option<Lot> },
    /// New price bands, or none.
    Bands { symbol: String, bands: Option<Bands> },
    /// The short sale price test starts or ends.
    PriceTest { symbol: String, on: bool },
    /// A trade on the consolidated tape.
    LastSale { symbol: String, price: Price },
    /// A new order.
    Enter(Order),
    /// An order's open size is cut to `leave`, which is zero to cancel it.
    Cancel { id: String, leave: Quantity },
    /// An order is replaced. With no `limit` it keeps its own.
    Replace { id: String, quantity: Quantity, limit: Option<Price> },
    /// The away venue fills so much, at `price` or else as routed, and returns the rest.
    AwayFill { id: String, quantity: Quantity, price: Option<Price> },
    /// A sale is marked anew.
    Mark { id: String, marking: Marking },
    /// The away quotes become stale, or fresh.
    Stale { symbol: String, stale: bool },
    /// Every order that passes each filter is cancelled: with no port, by the operator.
    CancelAll { port: Option<String>, symbol: Option<String>, side: Option<Side> },
    /// The venue goes on from a snapshot of itself.
    Restore,
}

/// A step in the trading day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The next day begins.
    Preopen,
    /// Market hours begin, and any halt ends.
    Open,
    /// Trading halts.
    Halt,
    /// A halt ends, in whatever session.
    Resume,
    /// Market hours end.
    PostMarket,
    /// The day ends.
    Close,
}

/// A new order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order {
    /// The name of its whole chain.
    pub id: String,
    /// What it trades.
    pub symbol: String,
    /// Where it is entered.
    pub port: String,
    /// A price that no order could carry is [`Price::ZERO`] here.
    pub terms: Terms,
    /// When it expires, which overrides the time in force of `terms`.
    pub until: Option<Duration>,
}

/// A size at a price.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lot {
    /// Shares or contracts.
    pub quantity: Quantity,
    /// Their price.
    pub price: Price,
}

impl fmt::Display for Lot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{}", self.quantity, self.price)
    }
}
