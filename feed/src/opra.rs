//! OPRA's Pillar binary output 6.3a: every options exchange's quotes.
//!
//! A datagram is a [`Block`]. [`Message::quote`] picks out the quotes, whose series can be looked
//! up before their prices are read.

mod block;
mod builder;
mod layouts;
mod quotes;
mod series;

pub use block::{Block, Message};
pub use builder::{BlockBuilder, Control};
pub use layouts::*;
pub use quotes::SeriesQuote;
pub use series::{Expiry, Right, Root, SeriesKey, SeriesNameError};
