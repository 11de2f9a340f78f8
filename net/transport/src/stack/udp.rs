//! UDP sockets, and the datagrams that wait for ARP.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use smoltcp::wire::{IpProtocol, UDP_HEADER_LEN, UdpPacket};

use super::arp::Route;
use super::checksum::Sum;
use super::frame::{Discard, IP_HEADER_BYTES, Packet};
use super::host::Host;
use super::ports;
use crate::slots::touched;
use crate::{Error, Event, MAX_DATAGRAM_BYTES, Mac, SocketId, Transmit};

const PORT_BUCKETS: usize = 1_024;
const MAX_WAITING: usize = 64;
const ARP_TIMEOUT: Duration = Duration::from_secs(3);

#[derive(Clone)]
struct Waiting {
    from_port: u16,
    to: SocketAddrV4,
    /// Set by the first flush, since a send has no time of its own.
    since: Option<Duration>,
    length: usize,
    bytes: [u8; MAX_DATAGRAM_BYTES],
}

pub(super) struct Udp {
    /// By port, then by our own address or a group's. Hashing both would cost more than the rest of
    /// a datagram's way in.
    sockets: Box<[Vec<(Ipv4Addr, SocketId)>; PORT_BUCKETS]>,
    count: usize,
    waiting: Vec<Waiting>,
}

impl Udp {
    pub(super) fn new() -> Self {
        let filler = Waiting::new(1, SocketAddrV4::new(Ipv4Addr::BROADCAST, 1), &[]);
        let sockets = Box::new([const { Vec::new() }; _]);
        Self { sockets, count: 0, waiting: touched(MAX_WAITING, filler) }
    }

    pub(super) fn bind(&mut self, local: SocketAddrV4) -> Result<SocketId, Error> {
        let is_free = |port| self.find(*local.ip(), port).is_none();
        let port = ports::claim(local.port(), is_free).ok_or(Error::InUse(local))?;
        let socket = SocketId { index: self.count, port };
        self.sockets[usize::from(port) % PORT_BUCKETS].push((*local.ip(), socket));
        self.count += 1;
        Ok(socket)
    }

    #[inline(always)]
    fn find(&self, address: Ipv4Addr, port: u16) -> Option<SocketId> {
        let mut sockets = self.sockets[usize::from(port) % PORT_BUCKETS].iter();
        sockets.find(|(ours, socket)| (*ours, socket.port) == (address, port)).map(|it| it.1)
    }

    #[inline(always)]
    pub(super) fn on_packet<'a>(
        &self,
        host: &mut Host,
        packet: &Packet<'a>,
    ) -> Result<Event<'a>, Discard> {
        let udp = UdpPacket::new_checked(packet.payload)?;
        let socket = self.find(packet.destination, udp.dst_port()).ok_or(Discard::Ignored)?;
        if udp.checksum() != 0 {
            packet.check_segment(&packet.payload[..udp.len().into()])?;
        }
        if packet.destination == host.address {
            host.learn(packet.source, packet.source_mac());
        }
        Ok(Event::Datagram {
            socket,
            from: SocketAddrV4::new(packet.source, udp.src_port()),
            bytes: udp.payload(),
        })
    }

    #[inline]
    pub(super) fn send(
        &mut self,
        host: &mut Host,
        link: &mut impl Transmit,
        from_port: u16,
        to: SocketAddrV4,
        bytes: &[u8],
    ) -> bool {
        let route = match bytes.len() <= MAX_DATAGRAM_BYTES && to.port() != 0 {
            true => host.route(link, *to.ip()),
            false => Route::Unreachable,
        };
        match route {
            Route::Unreachable => host.counters.dropped += 1,
            // A datagram must not overtake those that wait for the same host.
            Route::Via(mac) if self.waiting.iter().all(|it| it.to.ip() != to.ip()) => {
                return transmit(host, link, mac, from_port, to, bytes);
            }
            _ if self.waiting.len() == MAX_WAITING => {
                host.counters.ring_full += 1;
                return false;
            }
            _ => self.waiting.push(Waiting::new(from_port, to, bytes)),
        }
        true
    }

    #[inline]
    pub(super) fn flush(&mut self, host: &mut Host, link: &mut impl Transmit) {
        if !self.waiting.is_empty() {
            self.send_waiting(host, link);
        }
    }

    #[cold]
    fn send_waiting(&mut self, host: &mut Host, link: &mut impl Transmit) {
        let mut has_room = true;
        self.waiting.retain_mut(|waiting| {
            let since = *waiting.since.get_or_insert(host.now);
            match host.route(link, *waiting.to.ip()) {
                Route::Via(mac) => {
                    let bytes = &waiting.bytes[..waiting.length];
                    has_room =
                        has_room && transmit(host, link, mac, waiting.from_port, waiting.to, bytes);
                    !has_room
                }
                Route::Pending if host.now < since + ARP_TIMEOUT => true,
                Route::Pending | Route::Unreachable => {
                    host.counters.dropped += 1;
                    false
                }
            }
        });
    }
}

impl Waiting {
    fn new(from_port: u16, to: SocketAddrV4, payload: &[u8]) -> Self {
        let mut bytes = [0; MAX_DATAGRAM_BYTES];
        bytes[..payload.len()].copy_from_slice(payload);
        Self { from_port, to, since: None, length: payload.len(), bytes }
    }
}

#[inline]
fn transmit(
    host: &mut Host,
    link: &mut impl Transmit,
    mac: Mac,
    from_port: u16,
    to: SocketAddrV4,
    bytes: &[u8],
) -> bool {
    let udp_bytes = UDP_HEADER_LEN + bytes.len();
    let length = IP_HEADER_BYTES + udp_bytes;
    let fields = [from_port, to.port(), udp_bytes as u16];
    host.send_segment(link, (mac, *to.ip()), IpProtocol::Udp, length, |packet, wants_sum| {
        let (header, payload) = packet[IP_HEADER_BYTES..].split_at_mut(UDP_HEADER_LEN);
        let mut sum = if wants_sum { Sum::of(bytes) } else { Sum::default() };
        for (bytes, field) in header.as_chunks_mut().0.iter_mut().zip(fields) {
            (*bytes, sum) = (field.to_be_bytes(), sum + Sum::of_field(field));
        }
        payload.copy_from_slice(bytes);
        sum
    })
}
