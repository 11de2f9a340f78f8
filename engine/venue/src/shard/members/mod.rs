//! Members' logins and connections. What they say goes to the engine, and what they are told
//! comes from their port's stream, so a connection holds nothing that its loss could lose.

mod broker;
mod desk;
mod fix;
mod line;
mod lobby;
mod soup;
mod udp;

use insidequote_matching::PortId;
use insidequote_transport::{ConnectionId, Event, Transport};

use self::broker::Broker;
use self::desk::Desk;
use self::fix::FixPorts;
use self::lobby::{Lobby, Visitor};
use self::soup::SoupPorts;
use self::udp::UdpPorts;
use super::context::Context;
use crate::config::{Carrier, Config};
use crate::counters::Counter;
use crate::error::Error;
use crate::record::Name;

/// Which table a port is in, and where.
#[derive(Clone, Copy)]
enum Door {
    Soup(usize),
    Udp(usize),
    Fix(usize),
    Broker,
}

pub(super) struct Members {
    soup: SoupPorts,
    udp: UdpPorts,
    fix: FixPorts,
    broker: Broker,
    lobby: Lobby,
    /// In the order of their listeners, which are the first to be opened.
    listeners: Vec<Door>,
    /// In the configuration's order, with the numbers that they listen on.
    configured: Vec<(Name<32>, Door, u16)>,
    /// By port id. A port that is no longer configured has none.
    doors: Vec<Option<Door>>,
}

impl Members {
    pub(super) fn listen(config: &Config, transport: &mut impl Transport) -> Result<Self, Error> {
        let connections = config.transport().max_connections;
        let (mut soup, mut fix) = (SoupPorts::new(connections), FixPorts::new(connections));
        let (mut udp, mut configured, mut listeners) = (UdpPorts::new()?, Vec::new(), Vec::new());
        for port in config.ports() {
            let (door, number) = match port.transport {
                Carrier::Tcp => {
                    let listener = transport.listen(port.listen)?;
                    let door = if port.protocol.is_fix() {
                        Door::Fix(fix.add(port))
                    } else {
                        Door::Soup(soup.add(port))
                    };
                    listeners.push(door);
                    (door, listener.port())
                }
                Carrier::Udp => {
                    let socket = transport.bind(port.listen)?;
                    (Door::Udp(udp.add(port, socket)), socket.port())
                }
            };
            configured.push((port.name, door, number));
        }
        let (broker, lobby) = (Broker::new(config), Lobby::new(connections, listeners.len()));
        Ok(Self { soup, udp, fix, broker, lobby, listeners, configured, doors: Vec::new() })
    }

    /// Ties each port to its id, once the engine has defined them all.
    pub(super) fn attach(&mut self, context: &mut Context) {
        self.doors = vec![None; context.sequencer.engine.directory().ports().len()];
        for index in 0..self.configured.len() {
            let (name, door, _) = self.configured[index];
            let port =
                context.sequencer.engine.directory().find_port(name.as_str()).expect("defined");
            self.desk(door).attach(port, context);
            self.doors[port.index()] = Some(door);
        }
        self.fix.restarted(context);
        if let Some(port) = self.broker.attach(context) {
            self.doors[port.index()] = Some(Door::Broker);
        }
    }

    fn desk(&mut self, door: Door) -> &mut Desk {
        match door {
            Door::Soup(index) => self.soup.desk(index),
            Door::Udp(index) => self.udp.desk(index),
            Door::Fix(index) => self.fix.desk(index),
            Door::Broker => unreachable!("the broker does not listen"),
        }
    }

    pub(super) fn listening(&self) -> impl Iterator<Item = (&str, u16)> {
        self.configured.iter().map(|(name, _, number)| (name.as_str(), *number))
    }

    #[inline]
    pub(super) fn receive(&mut self, event: Event, context: &mut Context) {
        match event {
            Event::Accepted { listener, connection, peer } => {
                let (listener, address) = (listener.index(), *peer.ip());
                self.accept(Visitor { id: connection, listener, address }, context)
            }
            Event::Connected { connection }
            | Event::Data { connection, .. }
            | Event::Closed { connection }
                if self.broker.owns(connection) =>
            {
                self.broker.receive(event, context)
            }
            Event::Data { connection, bytes } if self.soup.has(connection) => {
                self.soup.receive(connection, bytes, context)
            }
            Event::Data { connection, bytes } => self.fix.receive(connection, bytes, context),
            Event::Closed { connection } => self.forget(connection, context),
            Event::Datagram { socket, from, bytes } => {
                self.udp.receive(socket, from, bytes, context)
            }
            Event::Connected { .. } => {}
        }
    }

    fn accept(&mut self, visitor: Visitor, context: &mut Context) {
        let door = self.listeners[visitor.listener];
        let unwanted = if self.desk(door).admits(visitor.address) {
            match door {
                Door::Soup(index) => self.soup.accept(index, visitor.id, context),
                Door::Fix(index) => self.fix.accept(index, visitor.id, context),
                Door::Udp(_) | Door::Broker => {}
            }
            self.lobby.admit(visitor, |id| self.soup.is_waiting(id) || self.fix.is_waiting(id))
        } else {
            Some(visitor.id)
        };
        if let Some(id) = unwanted {
            self.forget(id, context);
            self.lobby.turn_away(id);
            context.counters.bump(Counter::DroppedConnections);
        }
    }

    fn forget(&mut self, id: ConnectionId, context: &mut Context) {
        self.soup.closed(id, context);
        self.fix.closed(id, context);
    }

    /// Heartbeats, timeouts and retransmissions.
    pub(super) fn poll(&mut self, context: &mut Context) {
        self.soup.poll(context);
        self.udp.poll(context);
        self.fix.poll(context);
        self.broker.poll(context);
    }

    /// Sends what is not part of any stream: answers to logins, heartbeats, goodbyes.
    #[inline]
    pub(super) fn answer(&mut self, transport: &mut impl Transport, context: &mut Context) {
        self.soup.answer(transport, context);
        self.udp.answer(transport);
        self.fix.answer(transport, context);
        self.broker.answer(transport, context);
        self.lobby.answer(transport);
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
            Some(&Some(Door::Fix(index))) => self.fix.send(index, transport, context),
            Some(Some(Door::Broker)) => self.broker.send(transport, context),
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
