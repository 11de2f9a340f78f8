//! Two transports, polled in turn on a made-up clock.

use std::collections::HashMap;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use insidequote_transport::{
    Config, ConnectionId, Event, Link, ListenerId, SocketId, Stack, Subnet, Transport,
};

pub(crate) const SERVER: Ipv4Addr = Ipv4Addr::new(10, 77, 0, 1);
pub(crate) const CLIENT: Ipv4Addr = Ipv4Addr::new(10, 77, 0, 2);
pub(crate) const GROUP: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(239, 129, 2, 3), 30_001);
pub(crate) const TICK: Duration = Duration::from_millis(1);

/// A transport and all that it has reported. It fails on any event out of order.
pub(crate) struct Side<T> {
    pub(crate) net: T,
    pub(crate) address: Ipv4Addr,
    pub(crate) accepted: Vec<(ListenerId, ConnectionId, SocketAddrV4)>,
    pub(crate) streams: HashMap<ConnectionId, Vec<u8>>,
    pub(crate) closed: Vec<ConnectionId>,
    pub(crate) datagrams: Vec<(SocketId, SocketAddrV4, Vec<u8>)>,
}

impl<T: Transport> Side<T> {
    pub(crate) fn new(net: T, address: Ipv4Addr) -> Self {
        Self {
            net,
            address,
            accepted: Vec::new(),
            streams: HashMap::new(),
            closed: Vec::new(),
            datagrams: Vec::new(),
        }
    }

    pub(crate) fn receive(&mut self, now: Duration) -> usize {
        let mut seen = 0;
        let delivered = self.net.receive(now, |event| {
            seen += 1;
            match event {
                Event::Accepted { listener, connection, peer } => {
                    let mut live = self.streams.keys().filter(|it| !self.closed.contains(it));
                    assert!(live.all(|it| it.index() != connection.index()));
                    assert_eq!(self.streams.insert(connection, Vec::new()), None);
                    self.accepted.push((listener, connection, peer));
                }
                Event::Connected { connection } => {
                    assert_eq!(self.streams.insert(connection, Vec::new()), None);
                }
                Event::Data { connection, bytes } => {
                    assert!(!bytes.is_empty() && !self.closed.contains(&connection));
                    self.streams.get_mut(&connection).unwrap().extend(bytes);
                }
                Event::Closed { connection } => {
                    assert!(!self.closed.contains(&connection));
                    self.closed.push(connection);
                }
                Event::Datagram { socket, from, bytes } => {
                    self.datagrams.push((socket, from, bytes.to_vec()));
                }
            }
        });
        assert_eq!(delivered, seen);
        delivered
    }

    pub(crate) fn turn(&mut self, now: Duration) -> usize {
        let delivered = self.receive(now);
        self.net.flush(now);
        delivered
    }

    pub(crate) fn at(&self, port: u16) -> SocketAddrV4 {
        SocketAddrV4::new(self.address, port)
    }
}

pub(crate) fn stack<L: Link>(link: L, address: Ipv4Addr, config: &Config) -> Side<Stack<L>> {
    let config = Config { address, ..config.clone() };
    Side::new(Stack::new(link, &config, &Subnet::default()).unwrap(), address)
}

/// Patient enough for a lossy link.
pub(crate) fn config() -> Config {
    Config {
        max_connections: 4,
        handshake_timeout: Duration::from_secs(120),
        peer_timeout: Duration::from_secs(120),
        linger: Duration::from_secs(120),
        ..Config::new(SERVER)
    }
}

/// For the client, so that it can overfill the server.
pub(crate) fn roomier(config: &Config) -> Config {
    Config { max_connections: config.max_connections + 1, ..config.clone() }
}

pub(crate) fn stacks<L: Link>(server: L, client: L, config: &Config) -> Rig<Stack<L>, Stack<L>> {
    Rig::new(stack(server, SERVER, config), stack(client, CLIENT, &roomier(config)))
}

pub(crate) struct Rig<S, C> {
    pub(crate) server: Side<S>,
    pub(crate) client: Side<C>,
    pub(crate) now: Duration,
    /// Runs whatever lies between the two.
    pub(crate) network: Box<dyn FnMut()>,
}

impl<S: Transport, C: Transport> Rig<S, C> {
    pub(crate) fn new(server: Side<S>, client: Side<C>) -> Self {
        Self {
            server,
            client,
            // A clock may start anywhere.
            now: Duration::from_secs(1_000_000),
            network: Box::new(|| {}),
        }
    }

    pub(crate) fn turn(&mut self) {
        self.now += TICK;
        (self.network)();
        if self.server.turn(self.now) + self.client.turn(self.now) == 0 {
            self.server.net.idle(TICK);
            self.client.net.idle(TICK);
        }
    }

    pub(crate) fn run(&mut self, turns: usize) {
        (0..turns).for_each(|_| self.turn());
    }

    #[track_caller]
    pub(crate) fn until(&mut self, mut done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !done(self) {
            assert!(start.elapsed() < Duration::from_secs(30), "stuck");
            self.turn();
        }
    }

    /// A new connection: the server's id and the client's.
    pub(crate) fn connect(&mut self, listener: ListenerId) -> (ConnectionId, ConnectionId) {
        let before = self.server.accepted.len();
        let client = self.client.net.connect(self.server.at(listener.port())).unwrap();
        self.until(|it| {
            it.server.accepted.len() > before && it.client.streams.contains_key(&client)
        });
        let (accepted_on, server, peer) = self.server.accepted[before];
        assert_eq!((accepted_on, *peer.ip()), (listener, self.client.address));
        (server, client)
    }

    pub(crate) fn connected(&mut self) -> (ConnectionId, ConnectionId) {
        let listener = self.server.net.listen(0).unwrap();
        self.connect(listener)
    }
}
