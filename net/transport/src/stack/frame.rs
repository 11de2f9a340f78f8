//! Checks incoming frames where they lie.

use std::net::Ipv4Addr;

use smoltcp::wire::{IpProtocol, Ipv4Packet};

use super::checksum::Sum;
use crate::Mac;

pub(super) const ETHER_TYPE_IPV4: u16 = 0x0800;
pub(super) const ETHER_TYPE_ARP: u16 = 0x0806;
pub(super) const ETHER_TYPE_VLAN: u16 = 0x8100;
pub(super) const IP_HEADER_BYTES: usize = 20;

/// Why a frame went no further.
#[derive(Clone, Copy)]
pub(super) enum Discard {
    Malformed,
    Ignored,
}

impl From<smoltcp::wire::Error> for Discard {
    fn from(_: smoltcp::wire::Error) -> Self {
        Self::Malformed
    }
}

/// ```text
/// destination 6 | source 6 | [0x8100 | priority and VLAN 2] | type 2 | payload
/// ```
pub(super) struct Ethernet<'a> {
    pub(super) destination: Mac,
    pub(super) source: Mac,
    /// Zero when untagged, as in a tag that carries only a priority.
    pub(super) vlan: u16,
    pub(super) ether_type: u16,
    pub(super) payload: &'a [u8],
}

impl<'a> Ethernet<'a> {
    #[inline(always)]
    pub(super) fn parse(mut bytes: &'a [u8]) -> Result<Self, Discard> {
        let destination = take(&mut bytes)?;
        let source = take(&mut bytes)?;
        let mut ether_type = u16::from_be_bytes(take(&mut bytes)?);
        let mut vlan = 0;
        if ether_type == ETHER_TYPE_VLAN {
            vlan = u16::from_be_bytes(take(&mut bytes)?) & 0x0fff;
            ether_type = u16::from_be_bytes(take(&mut bytes)?);
        }
        Ok(Self { destination, source, vlan, ether_type, payload: bytes })
    }
}

/// A whole IPv4 packet with a sound header.
pub(super) struct Packet<'a> {
    pub(super) source: Ipv4Addr,
    pub(super) destination: Ipv4Addr,
    pub(super) protocol: IpProtocol,
    /// Header and payload, without Ethernet's padding.
    pub(super) bytes: &'a [u8],
    pub(super) payload: &'a [u8],
    source_mac: Mac,
    checksums_verified: bool,
}

impl<'a> Packet<'a> {
    #[inline(always)]
    pub(super) fn parse(frame: &Ethernet<'a>, checksums_verified: bool) -> Result<Self, Discard> {
        let ip = Ipv4Packet::new_checked(frame.payload)?;
        let bytes = &frame.payload[..ip.total_len().into()];
        let (header, payload) = bytes.split_at(ip.header_len().into());
        let (source, protocol) = (ip.src_addr(), ip.next_header());
        // IGMP alone has a use for an option (Router Alert) and for the source 0.0.0.0 (a switch).
        let sound = match protocol {
            IpProtocol::Igmp => header.len() >= IP_HEADER_BYTES,
            _ => header.len() == IP_HEADER_BYTES && is_host(source),
        };
        let fragment = ip.more_frags() || ip.frag_offset() != 0;
        if !sound || fragment || ip.version() != 4 || is_group(frame.source) {
            return Err(Discard::Malformed);
        }
        if !checksums_verified {
            check_sum(header)?;
        }
        Ok(Self {
            source,
            destination: ip.dst_addr(),
            protocol,
            bytes,
            payload,
            source_mac: frame.source,
            checksums_verified,
        })
    }

    /// The sender, or the router that it came through.
    pub(super) fn source_mac(&self) -> Mac {
        self.source_mac
    }

    /// Checks the UDP or TCP checksum of `segment`, unless the device has.
    #[inline(always)]
    pub(super) fn check_segment(&self, segment: &[u8]) -> Result<(), Discard> {
        if self.checksums_verified {
            return Ok(());
        }
        let ends = [self.source, self.destination];
        let sum = Sum::of_pseudo_header(ends, self.protocol, segment.len()) + Sum::of(segment);
        sum.is_good().then_some(()).ok_or(Discard::Malformed)
    }
}

/// Checks bytes that hold their own checksum.
#[inline(always)]
pub(super) fn check_sum(bytes: &[u8]) -> Result<(), Discard> {
    Sum::of(bytes).is_good().then_some(()).ok_or(Discard::Malformed)
}

/// Writes the checksum of `bytes` into its field at `offset`.
#[inline]
pub(super) fn fill_sum(bytes: &mut [u8], offset: usize) {
    bytes[offset..offset + 2].fill(0);
    let sum = !Sum::of(bytes).fold();
    bytes[offset..offset + 2].copy_from_slice(&sum.to_be_bytes());
}

/// Cuts the next `N` bytes off the front.
#[inline]
pub(super) fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], Discard> {
    let (field, rest) = bytes.split_first_chunk().ok_or(Discard::Malformed)?;
    *bytes = rest;
    Ok(*field)
}

#[inline]
pub(super) fn is_host(address: Ipv4Addr) -> bool {
    !(address.is_unspecified() || address.is_multicast() || address.is_broadcast())
}

/// Multicast or broadcast.
#[inline]
pub(super) fn is_group(mac: Mac) -> bool {
    mac[0] & 1 == 1
}

#[inline]
pub(super) fn group_mac(group: Ipv4Addr) -> Mac {
    let [_, second, third, fourth] = group.octets();
    [0x01, 0x00, 0x5e, second & 0x7f, third, fourth]
}
