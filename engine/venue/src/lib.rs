//! A venue: the matcher, with its journal, its members and its feeds.
//!
//! | Layer | Job |
//! |---|---|
//! | [`config`] | `venue.toml` |
//! | [`record`] | What the journal holds: each input, then its commands, events and messages |
//! | `engine` | Everything deterministic: an [`record::Input`] in, messages out |
//! | `sequencer` | Journals each input and its effects before anything may be sent; snapshots; recovery |
//! | `feed_servers` | Retransmission and snapshots of ITCH, on a thread of their own |
//! | [`metrics`], [`control`] | The figures in shared memory, and the operator's socket |
//! | `shard` | Everything that is not deterministic: sockets, sessions, timers, the loop |
//!
//! Imports run down this table, from the last row to the first.

pub mod config;
pub mod control;
mod counters;
mod engine;
mod error;
mod feed_servers;
pub mod metrics;
pub mod record;
mod sequencer;
mod service;
mod shard;

pub use counters::{Counter, Counters};
pub use engine::{Digest, Directory, Engine, Listing};
pub use error::Error;
pub use feed_servers::FeedServers;
pub use sequencer::{Follower, Replica, SnapshotStatus, Snapshotter};
pub use shard::{
    Clock, FeedHealth, FeedLine, MetricsPort, Now, Shard, pin_to_core, serve, serve_node,
};
