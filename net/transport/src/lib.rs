//! DPDK ports and kernel sockets behind one interface, [`Transport`].
//!
//! [`Kernel`] drives ordinary sockets. [`Stack`] speaks the protocols itself over a [`Link`]:
//! a `dpdk::Port`, or a [`MemoryLink`] in tests.

mod config;
#[cfg(feature = "dpdk")]
pub mod dpdk;
mod error;
mod kernel;
mod link;
mod memory;
mod slots;
mod stack;
mod transport;

pub use config::Config;
pub use error::Error;
pub use kernel::Kernel;
pub use link::{Frame, Link, MAX_FRAME_BYTES, Mac, Offload, Replier, Transmit};
pub use memory::MemoryLink;
pub use stack::{Stack, Subnet};
pub use transport::{
    ConnectionId, Counters, Event, ListenerId, MAX_DATAGRAM_BYTES, SendError, SocketId, Transport,
};
