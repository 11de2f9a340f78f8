//! The operator's commands, and the requests that they stand for.

use clap::{ArgGroup, Args, Subcommand, ValueEnum};
use insidequote_matching::{MatchNumber, Price, Side};
use insidequote_venue::control::{Market, Move, NewEquity, NodeId, Request, Target};

#[derive(Subcommand)]
pub(super) enum Command {
    /// Show the session, totals, feeds, ports, and whatever needs attention
    Status,
    /// Show the top of a book, hidden orders included
    Book {
        /// A symbol, or a series' OCC name
        symbol: String,
    },
    /// Print every figure from shared memory, even if the venue is stuck or has crashed
    Counters,
    /// Move to market hours now, with the opening cross
    Open(Classes),
    /// Halt trading; a stock's options halt with it
    Halt(Classes),
    /// End a halt, with the halt cross
    Resume(Classes),
    /// Close now, with the closing cross; day orders are cancelled
    Close(Classes),
    /// List an instrument
    #[command(subcommand)]
    Add(Listing),
    /// Reject a port's new orders; it can still cancel
    Disable {
        /// The port's name
        port: String,
        /// Cancel its open orders too
        #[arg(long)]
        cancel: bool,
    },
    /// Take a port's orders again
    Enable {
        /// The port's name
        port: String,
    },
    /// Cancel every order that passes each filter given
    #[command(group = ArgGroup::new("filter").required(true).multiple(true))]
    Cancel {
        /// Only this port's
        #[arg(long, group = "filter")]
        port: Option<String>,
        /// Only in this stock, or the series with this OCC name
        #[arg(long, group = "filter")]
        symbol: Option<String>,
        /// Only on this side
        #[arg(long, group = "filter", ignore_case = true)]
        side: Option<BuyOrSell>,
        /// Every order in the venue
        #[arg(long, group = "filter", conflicts_with_all = ["port", "symbol", "side"])]
        all: bool,
    },
    /// Tell both members and the market that a trade is void
    Break {
        /// The trade's match number
        number: u64,
    },
    /// Switch Limit Order Protection for a stock
    Lop {
        /// The stock
        symbol: String,
        #[arg(ignore_case = true)]
        state: Switch,
    },
    /// Write a snapshot, so that the next start has less to replay
    Snapshot,
    /// Make another node of the cluster the leader
    HandOver {
        /// Which [default: the follower that is furthest on]
        #[arg(long, value_name = "NODE", value_parser = clap::value_parser!(u8).range(1..=3))]
        to: Option<u8>,
    },
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub(super) struct Classes {
    /// A stock
    symbol: Option<String>,
    /// The option class with this root
    #[arg(long, value_name = "ROOT")]
    options: Option<String>,
    /// Every stock and option class
    #[arg(long)]
    all: bool,
}

#[derive(Subcommand)]
pub(super) enum Listing {
    /// A stock. The flags are the keys of an equity's table in the configuration
    Equity {
        /// Up to 8 characters
        symbol: String,
        /// Whose rules it trades under
        #[arg(long, default_value = "nasdaq", ignore_case = true)]
        rules: Rulebook,
        /// Its Tick Size Pilot group, from 0 (control) to 3
        #[arg(long, value_parser = clap::value_parser!(u8).range(..=3))]
        pilot: Option<u8>,
        /// Its tier, for Market Maker Pegs
        #[arg(long, value_parser = clap::value_parser!(u8).range(1..=2))]
        tier: Option<u8>,
        /// The least size that makes a quote
        #[arg(long, value_parser = clap::value_parser!(u32).range(1..=999_999))]
        round_lot: Option<u32>,
        /// The increment from $1 up
        #[arg(long)]
        tick: Option<Price>,
        /// Yesterday's close
        #[arg(long)]
        prior_close: Option<Price>,
    },
    /// An option series
    Series {
        /// Its OCC name, such as XYZ300118C00010000
        name: String,
        /// Add its class too, on the default rules, if the root is new
        #[arg(long)]
        new_class: bool,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Rulebook {
    Nasdaq,
    Bx,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum BuyOrSell {
    Buy,
    Sell,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Switch {
    On,
    Off,
}

impl Command {
    /// `None` for the one command that does not ask the venue.
    pub(super) fn request(&self) -> Option<Request> {
        Some(match self {
            Self::Counters => return None,
            Self::Status => Request::Status,
            Self::Book { symbol } => Request::Book { symbol: Some(symbol.clone()), step: 0 },
            Self::Open(classes) => classes.request(Move::Open),
            Self::Halt(classes) => classes.request(Move::Halt),
            Self::Resume(classes) => classes.request(Move::Resume),
            Self::Close(classes) => classes.request(Move::Close),
            Self::Add(listing) => listing.request(),
            Self::Disable { port, cancel } => {
                Request::Disable { port: port.clone(), cancel: *cancel }
            }
            Self::Enable { port } => Request::Enable { port: port.clone() },
            Self::Cancel { port, symbol, side, all: _ } => Request::Cancel {
                port: port.clone(),
                symbol: symbol.clone(),
                side: side.map(|side| if side == BuyOrSell::Buy { Side::Buy } else { Side::Sell }),
            },
            Self::Break { number } => Request::Break { number: MatchNumber(*number) },
            Self::Lop { symbol, state } => {
                Request::Lop { symbol: symbol.clone(), on: *state == Switch::On }
            }
            Self::Snapshot => Request::Snapshot,
            Self::HandOver { to } => Request::HandOver { to: to.map(NodeId) },
        })
    }
}

impl Classes {
    fn request(&self, to: Move) -> Request {
        let (equity, options) = (self.symbol.clone(), self.options.clone());
        let target = equity.map(Target::Equity).or(options.map(Target::Options));
        Request::Move { to, target: target.unwrap_or(Target::All) }
    }
}

impl Listing {
    fn request(&self) -> Request {
        match *self {
            Self::Equity { ref symbol, rules, pilot, tier, round_lot, tick, prior_close } => {
                let symbol = symbol.clone();
                let rules = match rules {
                    Rulebook::Nasdaq => Market::Nasdaq,
                    Rulebook::Bx => Market::Bx,
                };
                Request::AddEquity(NewEquity {
                    symbol,
                    rules,
                    pilot,
                    tier,
                    round_lot,
                    tick,
                    prior_close,
                })
            }
            Self::Series { ref name, new_class } => {
                Request::AddSeries { name: name.clone(), new_class }
            }
        }
    }
}
