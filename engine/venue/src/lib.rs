//! A venue: the matcher, with its journal, its members and its feeds.
//!
//! | Layer | Job |
//! |---|---|
//! | [`config`] | `venue.toml` |
//! | [`record`] | What the journal holds: each input, then its commands, events and messages |
//! | `engine` | Everything deterministic: an [`record::Input`] in, messages out |
//! | `sequencer` | Journals each input and its effects before anything may be sent; recovery |
//! | `shard` | Everything that is not deterministic: sockets, sessions, timers, the loop |
//!
//! Imports run down this table, from the last row to the first.

pub mod config;
mod counters;
mod engine;
mod error;
pub mod record;
mod sequencer;
mod shard;

pub use counters::{Counter, Counters};
pub use engine::{Directory, Engine, Listing};
pub use error::Error;
pub use shard::{Clock, Now, Shard, pin_to_core, serve};
