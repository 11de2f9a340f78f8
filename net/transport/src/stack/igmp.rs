//! Tells switches which groups we want, in IGMPv2, which version 3 routers also accept.
//!
//! ```text
//! type 1 | longest delay, in tenths of a second 1 | checksum 2 | group 4
//! ```

use std::hash::{BuildHasher, RandomState};
use std::net::Ipv4Addr;
use std::time::Duration;

use smoltcp::wire::{IpProtocol, Ipv4Packet};

use super::frame::{
    Discard, ETHER_TYPE_IPV4, IP_HEADER_BYTES, Packet, check_sum, fill_sum, group_mac, take,
};
use super::host::{Host, IP_CHECKSUM_OFFSET};
use crate::{Mac, Transmit};

const ALL_HOSTS: Ipv4Addr = Ipv4Addr::new(224, 0, 0, 1);
const QUERY: u8 = 0x11;
const REPORT: u8 = 0x16;
const ROUTER_ALERT: [u8; 4] = [0x94, 4, 0, 0];
const HEADER_BYTES: usize = IP_HEADER_BYTES + ROUTER_ALERT.len();
const REPORT_BYTES: usize = HEADER_BYTES + 8;
/// A join is reported twice, in case the first is lost.
const REPEAT_AFTER: Duration = Duration::from_secs(1);
const NEVER: Duration = Duration::MAX;

struct Membership {
    group: Ipv4Addr,
    report_at: Duration,
    repeat: bool,
}

pub(super) struct Groups {
    memberships: Vec<Membership>,
    next_report_at: Duration,
    random: RandomState,
}

impl Groups {
    pub(super) fn new() -> Self {
        Self { memberships: Vec::new(), next_report_at: NEVER, random: RandomState::new() }
    }

    /// The Ethernet addresses to let in once `group` is joined too.
    pub(super) fn macs_with(&self, group: Ipv4Addr) -> Vec<Mac> {
        let joined = self.memberships.iter().map(|it| it.group);
        let mut macs: Vec<_> = joined.chain([group, ALL_HOSTS]).map(group_mac).collect();
        macs.sort_unstable();
        macs.dedup();
        macs
    }

    pub(super) fn join(&mut self, group: Ipv4Addr) {
        if group != ALL_HOSTS && self.memberships.iter().all(|it| it.group != group) {
            self.memberships.push(Membership { group, report_at: Duration::ZERO, repeat: true });
            self.next_report_at = Duration::ZERO;
        }
    }

    pub(super) fn on_packet(&mut self, now: Duration, packet: &Packet<'_>) -> Result<(), Discard> {
        let mut bytes = packet.payload;
        check_sum(bytes)?;
        let [kind, tenths, _, _] = take(&mut bytes)?;
        let asked = Ipv4Addr::from(take::<4>(&mut bytes)?);
        if kind != QUERY {
            return Err(Discard::Ignored);
        }
        for membership in &mut self.memberships {
            if asked.is_unspecified() || asked == membership.group {
                // A random delay spreads the answers of a network's hosts. Version 3 codes long
                // delays differently; read this way they only come out shorter.
                let random = self.random.hash_one((now, membership.group));
                let delay = Duration::from_millis(random % (u64::from(tenths) * 100).max(1));
                membership.report_at = membership.report_at.min(now + delay);
                self.next_report_at = self.next_report_at.min(membership.report_at);
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn flush(&mut self, host: &mut Host, link: &mut impl Transmit) {
        if host.now < self.next_report_at {
            return;
        }
        self.next_report_at = NEVER;
        for membership in &mut self.memberships {
            if host.now >= membership.report_at && report(host, link, membership.group) {
                let repeat = std::mem::take(&mut membership.repeat);
                membership.report_at = if repeat { host.now + REPEAT_AFTER } else { NEVER };
            }
            self.next_report_at = self.next_report_at.min(membership.report_at);
        }
    }
}

#[cold]
fn report(host: &mut Host, link: &mut impl Transmit, group: Ipv4Addr) -> bool {
    let plain_header = host.ip_header(group, IpProtocol::Igmp, REPORT_BYTES);
    let to = (group_mac(group), ETHER_TYPE_IPV4);
    host.send_frame(link, to, REPORT_BYTES, None, |packet| {
        let (header, message) = packet.split_at_mut(HEADER_BYTES);
        header[..IP_HEADER_BYTES].copy_from_slice(&plain_header);
        header[IP_HEADER_BYTES..].copy_from_slice(&ROUTER_ALERT);
        let mut ip = Ipv4Packet::new_unchecked(&mut *header);
        ip.set_header_len(HEADER_BYTES as u8);
        ip.set_hop_limit(1);
        fill_sum(header, IP_CHECKSUM_OFFSET);
        message[..2].copy_from_slice(&[REPORT, 0]);
        message[4..].copy_from_slice(&group.octets());
        fill_sum(message, 2);
    })
}
