//! Settings common to all drivers.

use std::net::Ipv4Addr;
use std::time::Duration;

use crate::Error;

/// A driver's address and limits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Config {
    /// Our address. Multicast is sent and heard only on its interface.
    pub address: Ipv4Addr,
    /// TCP connections at once, counting those that are opening or closing.
    pub max_connections: usize,
    /// What each connection can queue.
    pub send_buffer_bytes: usize,
    /// How long a handshake may take.
    pub handshake_timeout: Duration,
    /// How long a peer may leave data and keep-alive probes unanswered.
    pub peer_timeout: Duration,
    /// How long a closing connection may take to deliver its queue.
    pub linger: Duration,
    /// The time to live of our multicast: 1 keeps it on the local network.
    pub multicast_hops: u8,
}

impl Config {
    /// The defaults, on `address`.
    pub fn new(address: Ipv4Addr) -> Self {
        Self {
            address,
            max_connections: 64,
            send_buffer_bytes: 64 * 1024,
            handshake_timeout: Duration::from_secs(5),
            peer_timeout: Duration::from_secs(30),
            linger: Duration::from_secs(2),
            multicast_hops: 1,
        }
    }

    /// Leaves room for a probe or two to be lost before the peer is given up.
    pub(crate) fn keep_alive_interval(&self) -> Duration {
        (self.peer_timeout / 4).max(Duration::from_secs(1))
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        const HOUR: Duration = Duration::from_secs(3600);
        let problem = if self.address.is_multicast() || self.address.is_broadcast() {
            "the address must be a unicast address"
        } else if !(1..=65_536).contains(&self.max_connections) {
            "max_connections must be from 1 to 65536"
        } else if !(1..=1 << 30).contains(&self.send_buffer_bytes) {
            "send_buffer_bytes must be from 1 byte to 1 GiB"
        } else if !(Duration::from_secs(2)..=HOUR).contains(&self.peer_timeout) {
            "peer_timeout must be from 2 seconds to an hour"
        } else if self.handshake_timeout.is_zero() || self.handshake_timeout > HOUR {
            "handshake_timeout must be above zero and at most an hour"
        } else if self.linger > HOUR {
            "linger must be at most an hour"
        } else if self.multicast_hops == 0 {
            "multicast_hops must be at least 1"
        } else {
            return Ok(());
        };
        Err(Error::Config(problem))
    }
}
