//! The Consolidated Quotation System's Pillar output 2.10a: quotes in stocks not listed on Nasdaq.
//!
//! A datagram is a [`Block`]. [`Message::updates`] gives what the venue acts on.

mod block;
mod builder;
mod layouts;
mod symbols;
mod updates;

pub use block::{Block, Body, Message};
pub use builder::BlockBuilder;
pub use layouts::*;
pub use symbols::nasdaq_symbol;

pub use crate::opra::{BlockSequence, Control};
