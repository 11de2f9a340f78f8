//! Members' logins and connections. What they say goes to the engine, and what they are told
//! comes from their port's stream, so a connection holds nothing that its loss could lose.

mod desk;
mod soup;
mod udp;

use insidequote_matching::PortId;
use insidequote_transport::{Event, Transport};

use self::desk::Desk;
use self::soup::SoupPorts;
use self::udp::UdpPorts;
use super::context::Context;
use crate::config::{Carrier, Config};
use crate::error::Error;
use crate::record::Name;

/// Which table a port is in, and where.
#[derive(Clone, Copy)]
enum Door {
    Soup(usize),
    Udp(usize),
}

pub(super) struct Members {
    soup: SoupPorts,
    udp: UdpPorts,
    /// In the configuration's order, with the numbers that they listen on.
    configured: Vec<(Name<32>, Door, u16)>,
    /// By port id. A port that is no longer configured has none.
    doors: Vec<Option<Door>>,
}

impl Members {
    pub(super) fn listen(config: &Config, transport: &mut impl Transport) -> Result<Self, Error> {
        let (mut soup, mut udp) =
            (SoupPorts::new(config.transport().max_connections), UdpPorts::new()?);
        let mut configured = Vec::new();
        for port in config.ports() {
            let (door, number) = match port.transport {
                Carrier::Tcp => {
                    let listener = transport.listen(port.listen)?;
                    (Door::Soup(soup.add(port)), listener.port())
                }
                Carrier::Udp => {
                    let socket = transport.bind(port.listen)?;
                    (Door::Udp(udp.add(port, socket)), socket.port())
                }
            };
            configured.push((port.name, door, number));
        }
        Ok(Self { soup, udp, configured, doors: Vec::new() })
    }

    /// Ties each port to its id, once the engine has defined them all.
    pub(super) fn attach(&mut self, context: &mut Context) {
        self.doors = vec![None; context.sequencer.engine.directory().ports().len()];
        for &(name, door, _) in &self.configured {
            let port =
                context.sequencer.engine.directory().find_port(name.as_str()).expect("defined");
            let desk: &mut Desk = match door {
                Door::Soup(index) => self.soup.desk(index),
                Door::Udp(index) => self.udp.desk(index),
            };
            desk.attach(port, context);
            self.doors[port.index()] = Some(door);
        }
    }

    pub(super) fn listening(&self) -> impl Iterator<Item = (&str, u16)> {
        self.configured.iter().map(|(name, _, number)| (name.as_str(), *number))
    }

    #[inline]
    pub(super) fn receive(&mut self, event: Event, context: &mut Context) {
        match event {
            Event::Accepted { listener, connection, .. } => {
                self.soup.accept(listener.index(), connection, context)
            }
            Event::Data { connection, bytes } => self.soup.receive(connection, bytes, context),
            Event::Closed { connection } => self.soup.closed(connection, context),
            Event::Datagram { socket, from, bytes } => {
                self.udp.receive(socket, from, bytes, context)
            }
            Event::Connected { .. } => {}
        }
    }

    /// Heartbeats, timeouts and retransmissions.
    pub(super) fn poll(&mut self, context: &mut Context) {
        self.soup.poll(context);
        self.udp.poll(context);
    }

    /// Sends what is not part of any stream: answers to logins, heartbeats, goodbyes.
    #[inline]
    pub(super) fn answer(&mut self, transport: &mut impl Transport, context: &mut Context) {
        self.soup.answer(transport, context);
        self.udp.answer(transport);
    }

    /// Sends a port's member as much of its stream as it has room for.
    #[inline]
    pub(super) fn send(
        &mut self,
        port: PortId,
        transport: &mut impl Transport,
        context: &mut Context,
    ) {
        match self.doors.get(port.index()) {
            Some(&Some(Door::Soup(index))) => self.soup.send(index, transport, context),
            Some(&Some(Door::Udp(index))) => self.udp.send(index, transport, context),
            _ => {}
        }
    }
}

/// Visits a table a slice at a time, so that no one turn pays for every idle member.
#[derive(Default)]
struct Rounds {
    next: usize,
}

impl Rounds {
    /// The polls that it takes to go all the way round.
    const POLLS: usize = 16;

    fn slice(&mut self, len: usize) -> std::ops::Range<usize> {
        let start = if self.next < len { self.next } else { 0 };
        self.next = (start + len.div_ceil(Self::POLLS)).min(len);
        start..self.next
    }
}
