//! DPDK ports and kernel sockets behind one interface, [`Transport`].

mod config;
mod error;
mod kernel;
mod slots;
mod transport;

pub use config::Config;
pub use error::Error;
pub use kernel::Kernel;
pub use transport::{
    ConnectionId, Counters, Event, ListenerId, MAX_DATAGRAM_BYTES, SendError, SocketId, Transport,
};
