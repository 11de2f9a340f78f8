//! The table of TCP connections. smoltcp runs the protocol, and is shown one connection at a time.

mod connection;
mod device;
mod inbound;
mod outbound;
mod timers;

use std::hash::{BuildHasher, RandomState};
use std::net::SocketAddrV4;

use foldhash::{HashMap, HashMapExt};
use smoltcp::iface::{self, Interface};
use smoltcp::wire::{HardwareAddress, IpCidr};

use self::connection::{Connection, Flow, Phase};
use self::device::{Device, instant};
use self::timers::{NEVER, Timers};
use super::host::Host;
use super::ports;
use crate::slots::{Slots, WorkList};
use crate::{Config, ConnectionId, Error, ListenerId, SendError, Transmit};

pub(super) struct Tcp {
    config: Config,
    interface: Interface,
    listeners: HashMap<u16, ListenerId>,
    slots: Slots,
    connections: Vec<Connection>,
    flows: HashMap<Flow, usize>,
    /// Those that the next flush visits.
    active: WorkList,
    /// Those that the next receive may report closed.
    endings: WorkList,
    timers: Timers,
    secret: RandomState,
}

impl Tcp {
    pub(super) fn new(config: &Config, host: &mut Host, link: &mut impl Transmit) -> Self {
        let count = config.max_connections;
        Self {
            config: config.clone(),
            interface: interface(host, link, 0),
            listeners: HashMap::new(),
            slots: Slots::new(count),
            connections: (0..count).map(|_| Connection::new(config)).collect(),
            // A map that stays under half full clears its tombstones in place, without growing.
            flows: HashMap::with_capacity(2 * count + 2),
            active: WorkList::new(count),
            endings: WorkList::new(count),
            timers: Timers::new(count),
            secret: RandomState::new(),
        }
    }

    pub(super) fn listen(&mut self, port: u16) -> Result<ListenerId, Error> {
        let port = ports::claim(port, |port| !self.listeners.contains_key(&port))
            .ok_or(Error::InUse(SocketAddrV4::new(self.config.address, port)))?;
        let index = self.listeners.len();
        let listener = ListenerId { index, port };
        self.listeners.insert(port, listener);
        Ok(listener)
    }

    pub(super) fn connect(
        &mut self,
        host: &mut Host,
        link: &mut impl Transmit,
        peer: SocketAddrV4,
    ) -> Result<ConnectionId, Error> {
        if peer.port() == 0 || host.next_hop(*peer.ip()).is_none() {
            return Err(Error::NoRoute(peer));
        }
        let flow = |local_port| Flow { local_port, peer };
        let is_free =
            |port| !self.listeners.contains_key(&port) && !self.flows.contains_key(&flow(port));
        let port = ports::ephemeral(is_free).ok_or(Error::InUse(peer))?;
        let id = (self.open(host, link, flow(port), Phase::Connecting))
            .ok_or(Error::TooManyConnections)?;
        (self.connections[id.index].socket_mut())
            .connect(self.interface.context(), peer, (host.address, port))
            .expect("a free socket is closed, and both ends are checked");
        Ok(id)
    }

    #[inline]
    pub(super) fn room(&self, id: ConnectionId) -> Option<usize> {
        let socket = self.current(id).filter(|it| it.phase == Phase::Open)?.socket();
        (socket.may_send()).then(|| socket.send_capacity() - socket.send_queue())
    }

    #[inline]
    pub(super) fn send(&mut self, id: ConnectionId, bytes: &[u8]) -> Result<(), SendError> {
        if bytes.len() > self.room(id).ok_or(SendError::NotOpen)? {
            return Err(SendError::Full);
        }
        self.active.push(id.index);
        let queued = self.connections[id.index].socket_mut().send_slice(bytes);
        queued.map(drop).map_err(|_| SendError::NotOpen)
    }

    pub(super) fn close(&mut self, id: ConnectionId) {
        if let Some(Phase::Connecting | Phase::Open) = self.current(id).map(|it| it.phase) {
            self.connections[id.index].enter(Phase::Closing);
            self.active.push(id.index);
        }
    }

    pub(super) fn abort(&mut self, id: ConnectionId) {
        self.close(id);
        if self.current(id).is_some_and(|it| it.phase == Phase::Closing) {
            self.connections[id.index].deadline = Some(smoltcp::time::Instant::ZERO);
            self.active.push(id.index);
        }
    }

    #[inline]
    fn current(&self, id: ConnectionId) -> Option<&Connection> {
        (self.slots.is_current(id)).then(|| &self.connections[id.index])
    }

    fn open(
        &mut self,
        host: &mut Host,
        link: &mut impl Transmit,
        flow: Flow,
        phase: Phase,
    ) -> Option<ConnectionId> {
        let id = self.slots.take()?;
        // smoltcp's generator can be predicted from its output, so each initial sequence number
        // gets a secret seed of its own. An interface holds no other state that we use.
        self.interface = interface(host, link, self.secret.hash_one(id));
        self.connections[id.index].flow = flow;
        self.connections[id.index].enter(phase);
        self.flows.insert(flow, id.index);
        self.active.push(id.index);
        Some(id)
    }

    /// Takes a connection off the wire. Its slot is kept until the caller has been told.
    fn end(&mut self, index: usize) {
        let connection = &mut self.connections[index];
        connection.socket_mut().abort();
        self.flows.remove(&connection.flow);
        self.timers.set(index, NEVER);
        if let Phase::Accepting(_) | Phase::Draining = connection.phase {
            self.release(index);
        } else {
            connection.enter(Phase::Ended);
            self.endings.push(index);
        }
    }

    fn release(&mut self, index: usize) {
        self.connections[index].enter(Phase::Free);
        self.slots.release(index);
    }
}

fn interface(host: &mut Host, link: &mut impl Transmit, seed: u64) -> Interface {
    let mut config = iface::Config::new(HardwareAddress::Ip);
    config.random_seed = seed;
    let (address, now) = (IpCidr::new(host.address.into(), 32), instant(host.now));
    let mut device = Device { host, link, peer: None, incoming: None };
    let mut interface = Interface::new(config, &mut device, now);
    interface.update_ip_addrs(|addresses| addresses.extend([address]));
    interface
}
