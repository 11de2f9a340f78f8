//! Order books and the order-handling rules, as a pure function:
//! [`Matcher::apply`] takes a time and a [`Command`] and reports [`Event`]s.
//!
//! There is no clock, I/O, float or unordered iteration here, and no allocation after
//! [`Matcher::new`], so the same commands always rebuild the same state.
//!
//! | Layer | Job |
//! |---|---|
//! | `units`, `terms`, `command`, `event`, `reason` | The vocabulary |
//! | `arena`, `book` | Preallocated storage; price levels and queues |
//! | `market` | What a rule may ask about the market, and a record of what it asked |
//! | `common`, `equities`, `options` | The rules: pure functions, a file each |
//! | `turn`, `matcher` | Carrying out what the rules decide |
//! | `snapshot` | The whole state as plain values |
//!
//! Comments describe buys. Sells mirror them through [`Side`].

mod arena;
mod auction;
mod book;
mod class;
mod command;
mod common;
mod equities;
mod event;
mod market;
mod matcher;
mod options;
mod placement;
mod port;
mod reason;
mod rules;
mod settings;
mod snapshot;
mod terms;
mod turn;
mod units;

pub use command::{AwayQuote, Bands, Command, NewOrder, Refusal, Session};
pub use event::{Event, Events, Fill, Imbalance, Priced, Showing, Trade, TradeKind};
pub use matcher::{BookLevel, Capacity, DisplayedOrder, Matcher, OpenOrder, OrderStatus};
pub use port::{Handling, Port, SelfMatch, Slide};
pub use reason::{Basis, Reason};
pub use settings::{EquityRules, MakerSpread, Margin, OptionRules, PilotGroup, Rules, Tier};
pub use snapshot::{RestoreError, Snapshot};
pub use terms::{Cross, Iso, Marking, OrderType, Peg, Role, Terms, TimeInForce};
pub use turn::Work;
pub use units::{
    ClassId, ClientOrderId, Date, Firm, Grid, InstrumentId, MatchNumber, Offset, OrderKey, PortId,
    Price, PriceError, Quantity, Quote, Rate, Reference, Side, Ticks, Timestamp, Venue, Volume,
};
