//! What can go wrong while setting a driver up.

use std::io;
use std::net::SocketAddrV4;

/// A failure of set-up. Traffic never causes one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range.
    #[error("bad network setting: {0}")]
    Config(&'static str),
    /// Something else has the port.
    #[error("{0} is already in use; stop what holds it, or choose another port")]
    InUse(SocketAddrV4),
    /// `join` was given something other than a group and a port.
    #[error("{0} is not a multicast group; use an address in 224.0.0.0/4 and a port above 0")]
    NotMulticast(SocketAddrV4),
    /// `connect` was given a peer that cannot be reached.
    #[error("no route to {0}; use a unicast address and port on our subnet, or set a gateway")]
    NoRoute(SocketAddrV4),
    /// `connect` found every slot taken.
    #[error("every connection slot is taken; raise max_connections")]
    TooManyConnections,
    /// DPDK refused.
    #[error("cannot {action}: {cause}; {fix}")]
    Dpdk {
        /// What was tried.
        action: String,
        /// DPDK's answer.
        cause: io::Error,
        /// What usually helps.
        fix: &'static str,
    },
    /// A connection could not be started.
    #[error("cannot connect to {peer}: {cause}")]
    Connect {
        /// Where to.
        peer: SocketAddrV4,
        /// The system's answer.
        cause: io::Error,
    },
    /// The operating system refused.
    #[error("cannot {action}: {cause}")]
    System {
        /// What was tried.
        action: String,
        /// The system's answer.
        cause: io::Error,
    },
}

impl Error {
    pub(crate) fn unless_group(group: SocketAddrV4) -> Result<(), Self> {
        if group.ip().is_multicast() && group.port() != 0 {
            Ok(())
        } else {
            Err(Self::NotMulticast(group))
        }
    }
}
