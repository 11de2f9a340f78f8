//! Operating a running shard. [`ask`] puts a [`Request`] to it, as a line of JSON on a Unix socket.
//!
//! The socket's threads read, check and word everything. The shard gets a small `Action` through a
//! ring, journals what it does, and puts plain figures in another.

pub(crate) mod action;
mod api;
mod desk;
pub(crate) mod link;
mod socket;
mod trades;
mod wording;

pub use api::{
    Book, ClusterStatus, Done, Level, Market, Move, NewEquity, Quote, Reply, Request, Side, Status,
    Target,
};
pub(crate) use desk::{Desk, serve_requests};
pub use insidequote_replication::{NodeId, Offset, Report, Role};
pub(crate) use socket::SocketFile;
pub use socket::{Unreachable, ask};
