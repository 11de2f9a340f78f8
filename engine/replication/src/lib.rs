//! Three nodes agree on one run of opaque batches. `docs/replication.md` says what is promised.
//!
//! Consensus is [`openraft`]'s, on a thread of its own. This crate gives it a disk and a network,
//! and decides when a node may stand and when it may act as the leader.
//!
//! A [`Node`] hands its owner [`Event`]s. As a follower the owner applies each committed batch.
//! Given a [`Tenure`], it runs ahead and proposes batches, and speaks only of what is committed.

mod ballot;
mod cluster;
mod conduct;
mod files;
mod link;
mod log;
mod machine;
mod node;
mod peer;
mod server;
mod settings;
mod snapshot;
mod status;
mod store;
mod tenure;
mod types;

pub use machine::Event;
pub use node::Node;
pub use settings::{Error, Holds, NODES, Secret, Settings};
pub use status::{Report, Role};
pub use tenure::{MAX_BATCH_BYTES, Tenure};
pub use types::{NodeId, Offset};
