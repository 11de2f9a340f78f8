//! One TCP connection: a smoltcp socket, and where it stands with the caller.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use smoltcp::iface::{SocketHandle, SocketSet, SocketStorage};
use smoltcp::socket::tcp::{Socket, SocketBuffer};
use smoltcp::time::Instant;

use super::device::span;
use crate::{Config, ListenerId};

/// Data is handed on as it arrives, so this bounds only what is in flight.
const RECEIVE_WINDOW_BYTES: usize = 32 * 1024;
/// Long enough for a reply to carry the acknowledgement, and short enough not to hold up a peer
/// that uses Nagle's algorithm.
const ACK_DELAY: Duration = Duration::from_millis(1);

/// Tells connections apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Flow {
    pub(super) local_port: u16,
    pub(super) peer: SocketAddrV4,
}

impl std::hash::Hash for Flow {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let ports = u64::from(self.local_port) << 16 | u64::from(self.peer.port());
        state.write_u64(ports << 32 | u64::from(self.peer.ip().to_bits()));
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Free,
    /// Half open, and unknown to the caller.
    Accepting(ListenerId),
    Connecting,
    Open,
    /// We closed, and wait for the peer to.
    Closing,
    /// The peer closed and the caller was told; only the queue is left to deliver.
    Draining,
    /// Over, but the caller has yet to be told.
    Ended,
}

pub(super) struct Connection {
    /// A set of one, because smoltcp visits every socket of a set for each packet.
    pub(super) set: SocketSet<'static>,
    handle: SocketHandle,
    pub(super) flow: Flow,
    pub(super) phase: Phase,
    /// When a handshake or a linger runs out. The first flush of the phase sets it.
    pub(super) deadline: Option<Instant>,
}

impl Connection {
    pub(super) fn new(config: &Config) -> Self {
        // Filled with ones, so that the pages are mapped now.
        let buffer = |bytes| SocketBuffer::new(vec![1; bytes]);
        let mut socket =
            Socket::new(buffer(RECEIVE_WINDOW_BYTES), buffer(config.send_buffer_bytes));
        socket.set_nagle_enabled(false);
        socket.set_keep_alive(Some(span(config.keep_alive_interval())));
        socket.set_timeout(Some(span(config.peer_timeout)));
        let mut set = SocketSet::new(vec![SocketStorage::EMPTY]);
        Self {
            handle: set.add(socket),
            set,
            flow: Flow { local_port: 0, peer: SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, 0) },
            phase: Phase::Free,
            deadline: None,
        }
    }

    #[inline]
    pub(super) fn socket(&self) -> &Socket<'static> {
        self.set.get(self.handle)
    }

    #[inline]
    pub(super) fn socket_mut(&mut self) -> &mut Socket<'static> {
        self.set.get_mut(self.handle)
    }

    pub(super) fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.deadline = None;
        // Only an open connection has replies for an acknowledgement to wait for.
        let delay = (phase == Phase::Open).then(|| span(ACK_DELAY));
        self.socket_mut().set_ack_delay(delay);
        if let Phase::Closing | Phase::Draining = phase {
            self.socket_mut().close();
        }
    }

    /// The end of the current phase, if it has one.
    #[inline]
    pub(super) fn deadline(&mut self, now: Instant, config: &Config) -> Option<Instant> {
        let limit = match self.phase {
            Phase::Accepting(_) | Phase::Connecting => config.handshake_timeout,
            Phase::Closing | Phase::Draining => config.linger,
            Phase::Free | Phase::Open | Phase::Ended => return None,
        };
        Some(*self.deadline.get_or_insert(now + span(limit)))
    }
}
