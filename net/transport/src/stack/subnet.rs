//! Where the stack sits on its network.

use std::net::Ipv4Addr;

use crate::Error;

/// What the kernel would know about an interface. The default is an untagged /24 with no gateway.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subnet {
    /// The leading bits of our address that neighbours share.
    pub prefix_bits: u8,
    /// The router for all other addresses.
    pub gateway: Option<Ipv4Addr>,
    /// Tags our frames, and ignores those tagged otherwise. Without it any tag is accepted.
    pub vlan: Option<u16>,
}

impl Default for Subnet {
    fn default() -> Self {
        Self { prefix_bits: 24, gateway: None, vlan: None }
    }
}

impl Subnet {
    pub(super) fn check(&self, address: Ipv4Addr) -> Result<(), Error> {
        let astray = |gateway| gateway == address || !self.joins(address, gateway);
        let problem = if address.is_unspecified() {
            "DPDK needs an address of its own, not 0.0.0.0"
        } else if self.prefix_bits > 32 {
            "the prefix must be at most 32 bits"
        } else if self.gateway.is_some_and(astray) {
            "the gateway must be another address on our subnet"
        } else if self.vlan.is_some_and(|vlan| !(1..=4094).contains(&vlan)) {
            "the VLAN must be from 1 to 4094"
        } else {
            return Ok(());
        };
        Err(Error::Config(problem))
    }

    /// Whom a packet from `ours` to `peer` is handed to.
    pub(super) fn next_hop(&self, ours: Ipv4Addr, peer: Ipv4Addr) -> Option<Ipv4Addr> {
        if self.joins(ours, peer) { Some(peer) } else { self.gateway }
    }

    fn joins(&self, one: Ipv4Addr, other: Ipv4Addr) -> bool {
        (one.to_bits() ^ other.to_bits()).leading_zeros() >= self.prefix_bits.into()
    }
}
