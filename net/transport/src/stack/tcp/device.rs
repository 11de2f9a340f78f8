//! Shows smoltcp a network of one peer, and a clock.

use std::net::Ipv4Addr;
use std::time::Duration;

use smoltcp::phy::{self, ChecksumCapabilities, DeviceCapabilities, Medium};
use smoltcp::time::Instant;
use smoltcp::wire::IpProtocol;

use crate::stack::checksum::Sum;
use crate::stack::frame::IP_HEADER_BYTES;
use crate::stack::host::Host;
use crate::{Mac, Transmit};

/// smoltcp never retransmits sooner than after one of its seconds. Running its clock fast makes
/// that 250 ms, close to Linux.
const CLOCK_RATE: u64 = 4;
const MTU_BYTES: usize = 1500;

#[inline]
pub(super) fn span(duration: Duration) -> smoltcp::time::Duration {
    let micros = duration.as_secs() * 1_000_000 + u64::from(duration.subsec_micros());
    smoltcp::time::Duration::from_micros(micros * CLOCK_RATE)
}

#[inline]
pub(super) fn instant(now: Duration) -> Instant {
    Instant::ZERO + span(now)
}

/// Carries IP packets between smoltcp and the link, without a copy.
pub(super) struct Device<'a, T> {
    pub(super) host: &'a mut Host,
    pub(super) link: &'a mut T,
    /// `None` until ARP answers.
    pub(super) peer: Option<(Mac, Ipv4Addr)>,
    pub(super) incoming: Option<&'a [u8]>,
}

pub(super) struct Incoming<'a>(&'a [u8]);

pub(super) struct Outgoing<'a, T> {
    host: &'a mut Host,
    link: &'a mut T,
    peer: (Mac, Ipv4Addr),
}

impl<T: Transmit> Device<'_, T> {
    #[inline]
    fn outgoing(&mut self) -> Option<Outgoing<'_, T>> {
        Some(Outgoing { host: self.host, link: self.link, peer: self.peer? })
    }
}

impl<T: Transmit> phy::Device for Device<'_, T> {
    type RxToken<'a>
        = Incoming<'a>
    where
        Self: 'a;
    type TxToken<'a>
        = Outgoing<'a, T>
    where
        Self: 'a;

    #[inline]
    fn receive(&mut self, _: Instant) -> Option<(Incoming<'_>, Outgoing<'_, T>)> {
        Some((Incoming(self.incoming.take()?), self.outgoing()?))
    }

    #[inline]
    fn transmit(&mut self, _: Instant) -> Option<Outgoing<'_, T>> {
        if !self.link.has_room() {
            self.host.counters.ring_full += 1;
            return None;
        }
        self.outgoing()
    }

    #[inline]
    fn capabilities(&self) -> DeviceCapabilities {
        let mut capabilities = DeviceCapabilities::default();
        capabilities.medium = Medium::Ip;
        capabilities.max_transmission_unit = MTU_BYTES;
        // The stack or the NIC does them.
        capabilities.checksum = ChecksumCapabilities::ignored();
        capabilities
    }
}

impl phy::RxToken for Incoming<'_> {
    #[inline]
    fn consume<R, F: FnOnce(&[u8]) -> R>(self, read: F) -> R {
        read(self.0)
    }
}

impl<T: Transmit> phy::TxToken for Outgoing<'_, T> {
    #[inline]
    fn consume<R, F: FnOnce(&mut [u8]) -> R>(self, length: usize, build: F) -> R {
        // Only a reset or a bare acknowledgement can find the ring full, and TCP bears their loss.
        if !self.link.has_room() {
            self.host.counters.ring_full += 1;
            return build(&mut [0; MTU_BYTES][..length]);
        }
        let mut result = None;
        (self.host).send_segment(
            self.link,
            self.peer,
            IpProtocol::Tcp,
            length,
            |packet, wants_sum| {
                // With checksums turned off, smoltcp leaves the field zero.
                result = Some(build(packet));
                if wants_sum { Sum::of(&packet[IP_HEADER_BYTES..]) } else { Sum::default() }
            },
        );
        result.expect("the link promised room")
    }
}
