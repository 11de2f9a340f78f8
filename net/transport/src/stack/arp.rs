//! Finds the Ethernet address for an IP address, and tells others ours.
//!
//! ```text
//! kind 6 | operation 2 | sender MAC 6 | sender IP 4 | target MAC 6 | target IP 4
//! ```

use std::net::Ipv4Addr;
use std::time::Duration;

use super::frame::{Discard, ETHER_TYPE_ARP, group_mac, is_group, is_host, take};
use super::host::Host;
use super::neighbours::Neighbour;
use crate::{Mac, Transmit};

/// Ethernet and IPv4, with the lengths of their addresses.
const KIND: [u8; 6] = [0, 1, 0x08, 0, 6, 4];
const REQUEST: [u8; 2] = [0, 1];
const REPLY: [u8; 2] = [0, 2];
const PACKET_BYTES: usize = 28;
const BROADCAST: Mac = [0xff; 6];
const FRESH_FOR: Duration = Duration::from_secs(60);
const ASK_INTERVAL: Duration = Duration::from_millis(250);

#[derive(Clone, Copy)]
pub(super) enum Route {
    Via(Mac),
    /// ARP has been asked.
    Pending,
    Unreachable,
}

impl Host {
    /// Notes where `peer` was heard from, so that a reply never waits for ARP.
    #[inline(always)]
    pub(super) fn learn(&mut self, peer: Ipv4Addr, mac: Mac) {
        let neighbour =
            Neighbour { mac: Some(mac), stale_at: self.now + FRESH_FOR, ask_at: Duration::ZERO };
        self.neighbours.set(peer, neighbour);
    }

    #[inline(always)]
    pub(super) fn route(&mut self, link: &mut impl Transmit, to: Ipv4Addr) -> Route {
        if to.is_multicast() {
            return Route::Via(group_mac(to));
        }
        match self.neighbours.get(to) {
            Some(&Neighbour { mac: Some(mac), stale_at, .. }) if self.now < stale_at => {
                Route::Via(mac)
            }
            known => match self.next_hop(to) {
                Some(hop) => self.resolve(link, hop),
                None => known.and_then(|it| it.mac).map_or(Route::Unreachable, Route::Via),
            },
        }
    }

    pub(super) fn next_hop(&self, to: Ipv4Addr) -> Option<Ipv4Addr> {
        let hop = self.subnet.next_hop(self.address, to);
        hop.filter(|_| is_host(to) && to != self.address)
    }

    /// A stale address stays in use while it is confirmed, so that traffic never pauses.
    #[cold]
    fn resolve(&mut self, link: &mut impl Transmit, hop: Ipv4Addr) -> Route {
        let mut known = self.neighbours.get(hop).copied().unwrap_or_default();
        let due = self.now >= known.stale_at.max(known.ask_at);
        if due && self.send_arp(link, BROADCAST, REQUEST, ([0; 6], hop)) {
            known.ask_at = self.now + ASK_INTERVAL;
            self.neighbours.set(hop, known);
        }
        known.mac.map_or(Route::Pending, Route::Via)
    }

    pub(super) fn on_arp(
        &mut self,
        link: &mut impl Transmit,
        mut bytes: &[u8],
    ) -> Result<(), Discard> {
        let (kind, operation) = (take(&mut bytes)?, take(&mut bytes)?);
        let (mac, sender) = (take(&mut bytes)?, Ipv4Addr::from(take::<4>(&mut bytes)?));
        let (_, target) = (take::<6>(&mut bytes)?, Ipv4Addr::from(take::<4>(&mut bytes)?));
        if kind != KIND || ![REQUEST, REPLY].contains(&operation) || is_group(mac) {
            return Err(Discard::Malformed);
        }
        // A host that we know may be announcing a new address to everyone.
        if target != self.address && self.neighbours.get(sender).is_none() {
            return Err(Discard::Ignored);
        }
        if is_host(sender) {
            self.learn(sender, mac);
        }
        if target == self.address && operation == REQUEST {
            self.send_arp(link, mac, REPLY, (mac, sender));
        }
        Ok(())
    }

    /// Tells neighbours our Ethernet address, which may have changed since our last run.
    pub(super) fn announce(&mut self, link: &mut impl Transmit) {
        self.send_arp(link, BROADCAST, REQUEST, ([0; 6], self.address));
    }

    fn send_arp(
        &mut self,
        link: &mut impl Transmit,
        to: Mac,
        operation: [u8; 2],
        (target_mac, target): (Mac, Ipv4Addr),
    ) -> bool {
        let (mac, address) = (self.mac, self.address);
        self.send_frame(link, (to, ETHER_TYPE_ARP), PACKET_BYTES, None, |packet| {
            packet[..6].copy_from_slice(&KIND);
            packet[6..8].copy_from_slice(&operation);
            packet[8..14].copy_from_slice(&mac);
            packet[14..18].copy_from_slice(&address.octets());
            packet[18..24].copy_from_slice(&target_mac);
            packet[24..].copy_from_slice(&target.octets());
        })
    }
}
