//! The driver for ordinary kernel sockets.

mod sockets;
mod streams;

use std::io::{self, ErrorKind};
use std::net::SocketAddrV4;
use std::time::Duration;

use mio::event::Source;
use mio::net::{TcpListener, UdpSocket};
use mio::{Events, Interest, Poll, Token};

use self::streams::{Phase, Streams};
use crate::slots::WorkList;
use crate::{
    Config, ConnectionId, Counters, Error, Event, ListenerId, MAX_DATAGRAM_BYTES, SendError,
    SocketId, Transport,
};

/// Sockets served in one burst, and datagrams or connections taken from each.
const BURST: usize = 32;
/// Holds the longest datagram, so that none is cut short.
const READ_BUFFER_BYTES: usize = 64 * 1024;
/// The most that one `Data` event carries.
const STREAM_READ_BYTES: usize = 4096;
const TIMER_INTERVAL: Duration = Duration::from_millis(50);

/// A [`Transport`] on non-blocking kernel sockets. It needs no DPDK and no privilege.
pub struct Kernel {
    config: Config,
    poll: Poll,
    events: Events,
    /// Tokens not yet read dry; the poll reports only changes. Connections come first, then
    /// `endpoints`.
    ready: WorkList,
    streams: Streams,
    endpoints: Vec<Endpoint>,
    listeners: Vec<TcpListener>,
    sockets: Vec<UdpSocket>,
    buffer: Vec<u8>,
    timers_due: Duration,
    counters: Counters,
}

#[derive(Clone, Copy)]
enum Endpoint {
    Listener(ListenerId),
    Socket(SocketId),
}

impl Kernel {
    /// Allocates every connection's buffer.
    pub fn new(config: &Config) -> Result<Self, Error> {
        config.check()?;
        let poll = Poll::new()
            .map_err(|cause| Error::System { action: "create a socket poller".into(), cause })?;
        Ok(Self {
            config: config.clone(),
            poll,
            events: Events::with_capacity(4 * BURST),
            ready: WorkList::new(config.max_connections),
            streams: Streams::new(config),
            endpoints: Vec::new(),
            listeners: Vec::new(),
            sockets: Vec::new(),
            buffer: vec![1; READ_BUFFER_BYTES],
            timers_due: Duration::ZERO,
            counters: Counters::default(),
        })
    }

    fn watch(&mut self, source: &mut impl Source, endpoint: Endpoint) -> io::Result<()> {
        let token = Token(self.config.max_connections + self.endpoints.len());
        (self.poll.registry()).register(source, token, Interest::READABLE)?;
        self.ready.grow();
        self.endpoints.push(endpoint);
        Ok(())
    }

    fn open_listener(&mut self, local: SocketAddrV4) -> io::Result<ListenerId> {
        let (mut listener, port) = sockets::listen(local)?;
        let index = self.listeners.len();
        let id = ListenerId { index, port };
        self.watch(&mut listener, Endpoint::Listener(id))?;
        self.listeners.push(listener);
        Ok(id)
    }

    fn open_socket(&mut self, local: SocketAddrV4) -> io::Result<SocketId> {
        let (mut socket, port) = sockets::datagram(&self.config, local)?;
        let index = self.sockets.len();
        let id = SocketId { index, port };
        self.watch(&mut socket, Endpoint::Socket(id))?;
        self.sockets.push(socket);
        Ok(id)
    }

    fn wait(&mut self, max: Duration) {
        // Only a signal can fail this, and the next turn polls again.
        if self.poll.poll(&mut self.events, Some(max)).is_ok() {
            for event in &self.events {
                self.ready.push(event.token().0);
            }
        }
    }

    /// Returns whether the token may have more to give.
    fn serve(&mut self, token: usize, on_event: &mut impl FnMut(Event<'_>)) -> bool {
        let Some(endpoint) = token.checked_sub(self.config.max_connections) else {
            let buffer = &mut self.buffer[..STREAM_READ_BYTES];
            return (self.streams).read(token, buffer, &mut self.counters, on_event);
        };
        (0..BURST).all(|_| match self.endpoints[endpoint] {
            Endpoint::Listener(listener) => self.accept(listener, on_event),
            Endpoint::Socket(socket) => self.read_datagram(socket, on_event),
        })
    }

    fn accept(&mut self, listener: ListenerId, on_event: &mut impl FnMut(Event<'_>)) -> bool {
        let (stream, peer) = match self.listeners[listener.index].accept() {
            Ok(accepted) => accepted,
            Err(error) => return error.kind() == ErrorKind::ConnectionAborted,
        };
        match (self.streams).adopt(stream, Phase::Open, self.poll.registry()) {
            Ok(Some(connection)) => {
                on_event(Event::Accepted { listener, connection, peer: sockets::ipv4(peer) })
            }
            Ok(None) | Err(_) => self.counters.refused_connections += 1,
        }
        true
    }

    fn read_datagram(&mut self, socket: SocketId, on_event: &mut impl FnMut(Event<'_>)) -> bool {
        match self.sockets[socket.index].recv_from(&mut self.buffer) {
            Ok((length, from)) => {
                self.counters.frames_in += 1;
                on_event(Event::Datagram {
                    socket,
                    from: sockets::ipv4(from),
                    bytes: &self.buffer[..length],
                });
                true
            }
            Err(error) => error.kind() != ErrorKind::WouldBlock,
        }
    }

    fn run_timers(&mut self, now: Duration, on_event: &mut impl FnMut(Event<'_>)) {
        self.timers_due = now + TIMER_INTERVAL;
        self.streams.expire(now, on_event);
        // A listener that ran out of file descriptors is not woken again for its backlog.
        for (offset, endpoint) in self.endpoints.iter().enumerate() {
            if let Endpoint::Listener(_) = endpoint {
                self.ready.push(self.config.max_connections + offset);
            }
        }
    }
}

impl Transport for Kernel {
    fn listen(&mut self, port: u16) -> Result<ListenerId, Error> {
        let local = SocketAddrV4::new(self.config.address, port);
        (self.open_listener(local)).map_err(|cause| sockets::failure("listen on", local, cause))
    }

    fn bind(&mut self, port: u16) -> Result<SocketId, Error> {
        let local = SocketAddrV4::new(self.config.address, port);
        (self.open_socket(local)).map_err(|cause| sockets::failure("bind", local, cause))
    }

    fn join(&mut self, group: SocketAddrV4) -> Result<SocketId, Error> {
        Error::unless_group(group)?;
        if self.config.address.is_unspecified() {
            return Err(Error::Config("multicast needs the address of one interface, not 0.0.0.0"));
        }
        (self.open_socket(group)).map_err(|cause| sockets::failure("join", group, cause))
    }

    fn connect(&mut self, peer: SocketAddrV4) -> Result<ConnectionId, Error> {
        // Before the peer sees a SYN.
        if self.streams.is_full() {
            return Err(Error::TooManyConnections);
        }
        sockets::connect(&self.config, peer)
            .and_then(|stream| {
                (self.streams).adopt(stream, Phase::Connecting, self.poll.registry())
            })
            .map_err(|cause| Error::Connect { peer, cause })?
            .ok_or(Error::TooManyConnections)
    }

    fn receive(&mut self, now: Duration, mut on_event: impl FnMut(Event<'_>)) -> usize {
        let mut delivered = 0;
        let mut on_event = |event: Event<'_>| {
            delivered += 1;
            on_event(event);
        };
        if now >= self.timers_due {
            self.run_timers(now, &mut on_event);
        }
        self.wait(Duration::ZERO);
        for _ in 0..self.ready.len().min(BURST) {
            if let Some(token) = self.ready.pop()
                && self.serve(token, &mut on_event)
            {
                self.ready.push(token);
            }
        }
        delivered
    }

    fn send_room(&self, connection: ConnectionId) -> usize {
        self.streams.room(connection).unwrap_or(0)
    }

    fn send(&mut self, connection: ConnectionId, bytes: &[u8]) -> Result<(), SendError> {
        self.streams.send(connection, bytes)
    }

    fn close(&mut self, connection: ConnectionId) {
        self.streams.close(connection);
    }

    fn abort(&mut self, connection: ConnectionId) {
        self.streams.abort(connection);
    }

    fn send_to(&mut self, socket: SocketId, to: SocketAddrV4, bytes: &[u8]) -> bool {
        // Without an interface of our own, the kernel would pick one for multicast.
        let stray = to.ip().is_multicast() && self.config.address.is_unspecified();
        if stray || bytes.len() > MAX_DATAGRAM_BYTES {
            self.counters.dropped += 1;
            return true;
        }
        match self.sockets[socket.index].send_to(bytes, to.into()) {
            Ok(_) => self.counters.frames_out += 1,
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                self.counters.ring_full += 1;
                return false;
            }
            Err(_) => self.counters.dropped += 1,
        }
        true
    }

    fn flush(&mut self, _now: Duration) {
        self.streams.flush(&mut self.ready, &mut self.counters);
    }

    fn idle(&mut self, max: Duration) {
        if self.ready.len() == 0 {
            self.wait(max);
        }
    }

    fn counters(&self) -> Counters {
        self.counters
    }
}
