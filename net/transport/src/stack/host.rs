//! Our identity on the wire, and the headers that carry it.

use std::net::Ipv4Addr;
use std::time::Duration;

use smoltcp::wire::IpProtocol;

use super::Subnet;
use super::checksum::Sum;
use super::frame::{ETHER_TYPE_IPV4, ETHER_TYPE_VLAN, IP_HEADER_BYTES};
use super::neighbours::Neighbours;
use crate::{Counters, Mac, Offload, Transmit};

const UNICAST_HOPS: u8 = 64;
const DONT_FRAGMENT: u16 = 0x4000;
pub(super) const IP_CHECKSUM_OFFSET: usize = 10;
const UDP_CHECKSUM_OFFSET: usize = 6;
const TCP_CHECKSUM_OFFSET: usize = 16;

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
    #[inline(always)]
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

    /// Sends a UDP or TCP packet of `length` bytes. `build` is given all of it to write the segment
    /// in, and whether it is to return the segment's sum. The IP header and checksums are added.
    #[inline(always)]
    pub(super) fn send_segment(
        &mut self,
        link: &mut impl Transmit,
        (mac, to): (Mac, Ipv4Addr),
        protocol: IpProtocol,
        length: usize,
        build: impl FnOnce(&mut [u8], bool) -> Sum,
    ) -> bool {
        let tcp = protocol == IpProtocol::Tcp;
        let ip_offset = self.ethernet_header_bytes();
        let offload = (link.offloads_checksums()).then_some(Offload { ip_offset, tcp });
        // Summed from the fields: reading back bytes that were just stored stalls the processor.
        let (ends, fields) = ([self.address, to], self.ip_fields(to, protocol, length));
        let ip_sum =
            fields.iter().fold(Sum::of_addresses(ends), |sum, &it| sum + Sum::of_field(it));
        let pseudo = Sum::of_pseudo_header(ends, protocol, length - IP_HEADER_BYTES);
        self.send_frame(link, (mac, ETHER_TYPE_IPV4), length, offload, |packet| {
            let segment = build(packet, offload.is_none());
            let (ip_sum, sum) = match !(pseudo + segment).fold() {
                _ if offload.is_some() => (0, pseudo.fold()),
                // To UDP, zero means that there is no checksum.
                0 if !tcp => (!ip_sum.fold(), 0xffff),
                sum => (!ip_sum.fold(), sum),
            };
            write_ip_header(fields, ip_sum, ends, packet);
            let field =
                IP_HEADER_BYTES + if tcp { TCP_CHECKSUM_OFFSET } else { UDP_CHECKSUM_OFFSET };
            packet[field..][..2].copy_from_slice(&sum.to_be_bytes());
        })
    }

    /// The header, without its checksum, of a packet of `length` bytes in all.
    pub(super) fn ip_header(
        &self,
        to: Ipv4Addr,
        protocol: IpProtocol,
        length: usize,
    ) -> [u8; IP_HEADER_BYTES] {
        let mut header = [0; IP_HEADER_BYTES];
        write_ip_header(self.ip_fields(to, protocol, length), 0, [self.address, to], &mut header);
        header
    }

    /// ```text
    /// version, header length, service | length | identification | flags | hops, protocol
    /// ```
    #[inline(always)]
    fn ip_fields(&self, to: Ipv4Addr, protocol: IpProtocol, length: usize) -> [u16; 5] {
        let hops = if to.is_multicast() { self.multicast_hops } else { UNICAST_HOPS };
        [0x4500, length as u16, 0, DONT_FRAGMENT, u16::from_be_bytes([hops, protocol.into()])]
    }

    #[inline]
    fn ethernet_header_bytes(&self) -> u8 {
        if self.subnet.vlan.is_some() { 18 } else { 14 }
    }
}

#[inline(always)]
fn write_ip_header(fields: [u16; 5], checksum: u16, [from, to]: [Ipv4Addr; 2], packet: &mut [u8]) {
    let header = &mut packet[..IP_HEADER_BYTES];
    for (bytes, field) in header.as_chunks_mut().0.iter_mut().zip(fields) {
        *bytes = field.to_be_bytes();
    }
    header[IP_CHECKSUM_OFFSET..12].copy_from_slice(&checksum.to_be_bytes());
    header[12..16].copy_from_slice(&from.octets());
    header[16..].copy_from_slice(&to.octets());
}
