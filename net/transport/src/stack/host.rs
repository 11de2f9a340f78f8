//! Our identity on the wire, and the headers that carry it.

use std::net::Ipv4Addr;
use std::time::Duration;

use smoltcp::wire::{IpProtocol, Ipv4Packet, checksum};

use super::Subnet;
use super::frame::{ETHER_TYPE_IPV4, ETHER_TYPE_VLAN, IP_HEADER_BYTES, fill_sum};
use super::neighbours::Neighbours;
use crate::{Counters, Mac, Offload, Transmit};

const UNICAST_HOPS: u8 = 64;
pub(super) const IP_CHECKSUM_OFFSET: usize = 10;

/// What every protocol needs in order to send.
pub(super) struct Host {
    pub(super) mac: Mac,
    pub(super) address: Ipv4Addr,
    pub(super) subnet: Subnet,
    pub(super) multicast_hops: u8,
    pub(super) neighbours: Neighbours,
    /// The time of the last `receive` or `flush`.
    pub(super) now: Duration,
    pub(super) counters: Counters,
}

impl Host {
    /// Sends a frame whose payload `build` writes. Returns whether there was room.
    #[inline]
    pub(super) fn send_frame(
        &mut self,
        link: &mut impl Transmit,
        (to, ether_type): (Mac, u16),
        length: usize,
        offload: Option<Offload>,
        build: impl FnOnce(&mut [u8]),
    ) -> bool {
        let header_bytes = usize::from(self.ethernet_header_bytes());
        let sent = link.transmit(header_bytes + length, offload, |frame| {
            let (header, payload) = frame.split_at_mut(header_bytes);
            header[..6].copy_from_slice(&to);
            header[6..12].copy_from_slice(&self.mac);
            if let Some(vlan) = self.subnet.vlan {
                header[12..14].copy_from_slice(&ETHER_TYPE_VLAN.to_be_bytes());
                header[14..16].copy_from_slice(&vlan.to_be_bytes());
            }
            header[header_bytes - 2..].copy_from_slice(&ether_type.to_be_bytes());
            build(payload);
        });
        self.counters.frames_out += u64::from(sent);
        self.counters.ring_full += u64::from(!sent);
        sent
    }

    /// Sends a UDP or TCP packet of `length` bytes that `build` writes, all but its checksums.
    #[inline]
    pub(super) fn send_segment(
        &mut self,
        link: &mut impl Transmit,
        to: Mac,
        protocol: IpProtocol,
        length: usize,
        build: impl FnOnce(&mut [u8]),
    ) -> bool {
        let tcp = protocol == IpProtocol::Tcp;
        let ip_offset = self.ethernet_header_bytes();
        let offload = (link.offloads_checksums()).then_some(Offload { ip_offset, tcp });
        self.send_frame(link, (to, ETHER_TYPE_IPV4), length, offload, |packet| {
            build(packet);
            let (header, segment) = packet.split_at_mut(IP_HEADER_BYTES);
            let mut ip = Ipv4Packet::new_unchecked(&mut *header);
            ip.set_checksum(0);
            let length = segment.len() as u32;
            let mut sum =
                checksum::pseudo_header_v4(&ip.src_addr(), &ip.dst_addr(), protocol, length);
            let field = if tcp { 16..18 } else { 6..8 };
            if offload.is_none() {
                fill_sum(header, IP_CHECKSUM_OFFSET);
                segment[field.clone()].fill(0);
                sum = !checksum::combine(&[sum, checksum::data(segment)]);
                // To UDP, zero means that there is no checksum.
                if sum == 0 && !tcp {
                    sum = 0xffff;
                }
            }
            segment[field].copy_from_slice(&sum.to_be_bytes());
        })
    }

    /// The header, without its checksum, of a packet of `length` bytes in all.
    #[inline]
    pub(super) fn ip_header(
        &self,
        to: Ipv4Addr,
        protocol: IpProtocol,
        length: usize,
    ) -> [u8; IP_HEADER_BYTES] {
        let mut ip = Ipv4Packet::new_unchecked([0; IP_HEADER_BYTES]);
        ip.set_version(4);
        ip.set_header_len(IP_HEADER_BYTES as u8);
        ip.set_total_len(length as u16);
        ip.set_dont_frag(true);
        ip.set_hop_limit(match to.is_multicast() {
            true => self.multicast_hops,
            false => UNICAST_HOPS,
        });
        ip.set_next_header(protocol);
        ip.set_src_addr(self.address);
        ip.set_dst_addr(to);
        ip.into_inner()
    }

    #[inline]
    fn ethernet_header_bytes(&self) -> u8 {
        if self.subnet.vlan.is_some() { 18 } else { 14 }
    }
}
