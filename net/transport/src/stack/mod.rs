//! Our own Ethernet, ARP, IPv4, ICMP, IGMP, UDP and TCP.

mod arp;
mod checksum;
mod frame;
mod host;
mod icmp;
mod igmp;
mod neighbours;
mod ports;
mod subnet;
mod tcp;
mod udp;

use std::net::SocketAddrV4;
use std::time::Duration;

use smoltcp::wire::IpProtocol;

use self::frame::{Discard, ETHER_TYPE_ARP, ETHER_TYPE_IPV4, Ethernet, Packet, is_group};
use self::host::Host;
use self::igmp::Groups;
use self::neighbours::Neighbours;
pub use self::subnet::Subnet;
use self::tcp::Tcp;
use self::udp::Udp;
use crate::{
    Config, ConnectionId, Counters, Error, Event, Frame, Link, ListenerId, SendError, SocketId,
    Transmit, Transport,
};

/// A [`Transport`] that speaks the protocols itself, over any [`Link`].
pub struct Stack<L> {
    link: L,
    layers: Layers,
}

struct Layers {
    host: Host,
    groups: Groups,
    udp: Udp,
    tcp: Tcp,
}

impl<L: Link> Stack<L> {
    /// Allocates every connection's buffers, and announces our address by ARP.
    pub fn new(mut link: L, config: &Config, subnet: &Subnet) -> Result<Self, Error> {
        config.check()?;
        subnet.check(config.address)?;
        let mut host = Host {
            mac: link.mac(),
            address: config.address,
            subnet: *subnet,
            multicast_hops: config.multicast_hops,
            neighbours: Neighbours::new(),
            now: Duration::ZERO,
            counters: Counters::default(),
        };
        host.announce(&mut link);
        let layers = Layers {
            tcp: Tcp::new(config, &mut host, &mut link),
            udp: Udp::new(),
            groups: Groups::new(),
            host,
        };
        Ok(Self { link, layers })
    }
}

impl Layers {
    #[inline]
    fn on_frame(
        &mut self,
        link: &mut impl Transmit,
        frame: Frame<'_>,
        on_event: &mut impl FnMut(Event<'_>),
    ) -> Result<(), Discard> {
        let host = &mut self.host;
        let ethernet = Ethernet::parse(frame.bytes)?;
        let our_vlan = ethernet.vlan == 0 || host.subnet.vlan.is_none_or(|it| it == ethernet.vlan);
        if !our_vlan || !(ethernet.destination == host.mac || is_group(ethernet.destination)) {
            return Err(Discard::Ignored);
        }
        let packet = match ethernet.ether_type {
            ETHER_TYPE_IPV4 => Packet::parse(&ethernet, frame.checksums_verified)?,
            ETHER_TYPE_ARP => return host.on_arp(link, ethernet.payload),
            _ => return Err(Discard::Ignored),
        };
        let to_us = packet.destination == host.address;
        match packet.protocol {
            IpProtocol::Udp => self.udp.on_packet(host, &packet).map(on_event),
            IpProtocol::Tcp if to_us => self.tcp.on_packet(host, link, &packet, on_event),
            IpProtocol::Icmp if to_us => icmp::on_packet(host, link, &packet),
            IpProtocol::Igmp => self.groups.on_packet(host.now, &packet),
            _ => Err(Discard::Ignored),
        }
    }
}

impl<L: Link> Transport for Stack<L> {
    fn listen(&mut self, port: u16) -> Result<ListenerId, Error> {
        self.layers.tcp.listen(port)
    }

    fn bind(&mut self, port: u16) -> Result<SocketId, Error> {
        let local = SocketAddrV4::new(self.layers.host.address, port);
        self.layers.udp.bind(local)
    }

    fn join(&mut self, group: SocketAddrV4) -> Result<SocketId, Error> {
        Error::unless_group(group)?;
        let Layers { groups, udp, .. } = &mut self.layers;
        self.link.set_multicast(&groups.macs_with(*group.ip()))?;
        groups.join(*group.ip());
        udp.bind(group)
    }

    fn connect(&mut self, peer: SocketAddrV4) -> Result<ConnectionId, Error> {
        let Layers { host, tcp, .. } = &mut self.layers;
        tcp.connect(host, &mut self.link, peer)
    }

    #[inline]
    fn receive(&mut self, now: Duration, mut on_event: impl FnMut(Event<'_>)) -> usize {
        let mut delivered = 0;
        let mut on_event = |event: Event<'_>| {
            delivered += 1;
            on_event(event);
        };
        let layers = &mut self.layers;
        layers.host.now = now;
        layers.tcp.run_timers(now);
        layers.tcp.report_endings(&mut on_event);
        self.link.receive(|link, frame| {
            layers.host.counters.frames_in += 1;
            match layers.on_frame(link, frame, &mut on_event) {
                Ok(()) => {}
                Err(Discard::Malformed) => layers.host.counters.malformed += 1,
                Err(Discard::Ignored) => layers.host.counters.ignored += 1,
            }
        });
        delivered
    }

    #[inline]
    fn send_room(&self, connection: ConnectionId) -> usize {
        self.layers.tcp.room(connection).unwrap_or(0)
    }

    #[inline]
    fn send(&mut self, connection: ConnectionId, bytes: &[u8]) -> Result<(), SendError> {
        self.layers.tcp.send(connection, bytes)
    }

    fn close(&mut self, connection: ConnectionId) {
        self.layers.tcp.close(connection);
    }

    fn abort(&mut self, connection: ConnectionId) {
        self.layers.tcp.abort(connection);
    }

    #[inline]
    fn send_to(&mut self, socket: SocketId, to: SocketAddrV4, bytes: &[u8]) -> bool {
        let Layers { host, udp, .. } = &mut self.layers;
        udp.send(host, &mut self.link, socket.port, to, bytes)
    }

    #[inline]
    fn flush(&mut self, now: Duration) {
        let layers = &mut self.layers;
        layers.host.now = now;
        layers.tcp.flush(&mut layers.host, &mut self.link);
        layers.udp.flush(&mut layers.host, &mut self.link);
        layers.groups.flush(&mut layers.host, &mut self.link);
        self.link.flush();
    }

    /// Not even a spin hint, which would be added to the next packet's wait.
    #[inline]
    fn idle(&mut self, _max: Duration) {}

    fn counters(&self) -> Counters {
        self.layers.host.counters
    }
}
