//! What an operator may ask, and what the venue replies.

pub use insidequote_matching::Side;
use insidequote_matching::{MatchNumber, Price, Session, Volume};
use insidequote_replication::{NodeId, Report};
use serde::{Deserialize, Serialize};

pub use crate::config::Market;
use crate::metrics::Figures;

/// A symbol may be a stock's, a series' OCC name, or a series' alias.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's text covers its fields")]
pub enum Request {
    /// The venue's state and figures.
    Status,
    /// The top of one book, or else of the first listed, `step` listings further on.
    Book { symbol: Option<String>, step: i8 },
    /// Opens, halts, resumes or closes.
    Move { to: Move, target: Target },
    /// Lists a stock.
    AddEquity(NewEquity),
    /// Lists a series, and with `new_class` its class too, on the default rules.
    AddSeries { name: String, new_class: bool },
    /// Rejects a port's new orders, and with `cancel` cancels its open ones.
    Disable { port: String, cancel: bool },
    /// Undoes that.
    Enable { port: String },
    /// Cancels every order that passes each filter given.
    Cancel { port: Option<String>, symbol: Option<String>, side: Option<Side> },
    /// Breaks a trade of today's.
    Break { number: MatchNumber },
    /// Switches Limit Order Protection for a stock.
    Lop { symbol: String, on: bool },
    /// Writes a snapshot, so that the next start has less to replay.
    Snapshot,
    /// Each node's role and lag. This is for the socket in [`cluster_dir`](crate::config::cluster_dir).
    Cluster,
    /// Makes another node the leader. This is for that socket too.
    HandOver { to: Option<NodeId> },
}

/// A change to a class's trading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Move {
    /// Forward to market hours, with the opening cross.
    Open,
    /// Into a halt.
    Halt,
    /// Out of a halt, with the halt cross.
    Resume,
    /// Forward to closed, with the closing cross. Day orders are cancelled.
    Close,
}

/// Which classes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Target {
    /// One stock.
    Equity(String),
    /// The options with this root.
    Options(String),
    /// Everything.
    All,
}

/// A stock to list. Its fields are the keys of an `[[equity]]` table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the configuration's manual covers them")]
pub struct NewEquity {
    pub symbol: String,
    pub rules: Market,
    pub pilot: Option<u8>,
    pub tier: Option<u8>,
    pub round_lot: Option<u32>,
    pub tick: Option<Price>,
    pub prior_close: Option<Price>,
}

/// The venue's reply.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reply {
    /// To [`Request::Status`].
    Status(Box<Status>),
    /// To [`Request::Book`].
    Book(Book),
    /// The action was carried out, or there was nothing to do.
    Done(Done),
    /// Nothing was done, for this reason.
    Refused(String),
    /// The shard is not answering.
    Stuck(String),
    /// To [`Request::Cluster`].
    Cluster(ClusterStatus),
}

/// A cluster, as one of its nodes sees it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClusterStatus {
    /// The node that was asked.
    pub node: NodeId,
    /// All three, in order.
    pub nodes: Vec<Report>,
}

/// A running venue.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Status {
    /// The venue's release.
    pub release: String,
    /// Its process.
    pub pid: u32,
    /// Its date and time in New York.
    pub time: String,
    /// Where the schedule has it.
    pub session: Session,
    /// Equities listed.
    pub equities: usize,
    /// Series listed.
    pub series: usize,
    /// What the operator should know: halts, switches and troubles, a sentence each.
    pub notes: Vec<String>,
    /// Its figures.
    pub figures: Figures,
}

/// One side of the national best bid and offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Quote {
    /// The best price, our own quote included.
    pub price: Price,
    /// The code of the away market that is at it, if one is.
    pub away: Option<char>,
}

/// Shares that are next to each other in priority, and rank and show at the same prices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Level {
    /// The price at which they trade.
    pub ranked: Price,
    /// The price at which they show, unless they are hidden.
    pub displayed: Option<Price>,
    /// How many.
    pub size: Volume,
}

/// The top of a book, hidden orders included.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Book {
    /// The symbol or OCC name.
    pub symbol: String,
    /// Its class's session.
    pub session: Session,
    /// Whether it is halted.
    pub halted: bool,
    /// Whether its away quotes are known to be out of date.
    pub stale: bool,
    /// The national best bid.
    pub national_bid: Option<Quote>,
    /// The national best offer.
    pub national_offer: Option<Quote>,
    /// In priority.
    pub bids: Vec<Level>,
    /// In priority.
    pub offers: Vec<Level>,
}

/// What an action did.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Done {
    /// All of it, in a sentence or two.
    pub message: String,
    /// Whether anything changed.
    pub changed: bool,
    /// Orders cancelled by it.
    pub cancelled: u64,
    /// Trades that it set off.
    pub trades: u64,
}
