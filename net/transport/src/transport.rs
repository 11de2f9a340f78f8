//! The interface that every driver offers.

use std::net::SocketAddrV4;
use std::time::Duration;

use crate::Error;

/// The longest datagram that can be sent: what one 1500-byte IP packet holds.
pub const MAX_DATAGRAM_BYTES: usize = 1472;

/// TCP and UDP over IPv4, polled by one thread.
///
/// A turn is [`receive`](Self::receive), then any number of sends, then [`flush`](Self::flush).
/// Call `flush` in every turn: acknowledgements and retransmissions leave there too.
/// Only `listen`, `bind` and `join` may allocate, and only `idle` may block.
///
/// `now` is monotonic time since any fixed start.
pub trait Transport {
    /// Accepts TCP connections on `port`. Port 0 picks a free one: see [`ListenerId::port`].
    fn listen(&mut self, port: u16) -> Result<ListenerId, Error>;

    /// Opens a UDP socket on `port`. Port 0 picks a free one: see [`SocketId::port`].
    fn bind(&mut self, port: u16) -> Result<SocketId, Error>;

    /// Opens a UDP socket that hears one multicast group and port, and nothing else.
    fn join(&mut self, group: SocketAddrV4) -> Result<SocketId, Error>;

    /// Starts a TCP connection. [`Event::Connected`] follows, or [`Event::Closed`] if it fails.
    fn connect(&mut self, peer: SocketAddrV4) -> Result<ConnectionId, Error>;

    /// Takes in one bounded burst and runs the timers. Returns how many events it delivered.
    fn receive(&mut self, now: Duration, on_event: impl FnMut(Event<'_>)) -> usize;

    /// The most that [`send`](Self::send) would take now; 0 unless the connection is open.
    fn send_room(&self, connection: ConnectionId) -> usize;

    /// Queues all of `bytes` for the next flush, or none of them.
    fn send(&mut self, connection: ConnectionId, bytes: &[u8]) -> Result<(), SendError>;

    /// Sends what is queued, then FIN; resets the connection if that outlasts
    /// [`Config::linger`](crate::Config::linger). No more data is delivered or taken.
    /// Does nothing to a connection that is closing or gone.
    fn close(&mut self, connection: ConnectionId);

    /// As [`close`](Self::close), but without waiting for the peer, so that the slot is soon free.
    /// What is queued may be lost.
    fn abort(&mut self, connection: ConnectionId) {
        self.close(connection);
    }

    /// Sends one unicast or multicast datagram, at the next flush or sooner.
    ///
    /// `false` means that there is no room now: try again in a later turn. A datagram that can
    /// never leave (over [`MAX_DATAGRAM_BYTES`], no route) counts as dropped and gives `true`.
    #[must_use = "false means that the datagram was not sent"]
    fn send_to(&mut self, socket: SocketId, to: SocketAddrV4, bytes: &[u8]) -> bool;

    /// Puts on the wire whatever is queued and the peers have room for.
    fn flush(&mut self, now: Duration);

    /// Rests after an empty turn. The kernel driver sleeps until traffic comes or `max` (rounded
    /// up to a millisecond) passes; a polled link returns at once.
    fn idle(&mut self, max: Duration);

    /// Totals since the start.
    fn counters(&self) -> Counters;
}

/// What [`Transport::receive`] found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event<'a> {
    /// A peer finished its handshake with one of our listeners.
    Accepted {
        /// Where it connected.
        listener: ListenerId,
        /// The new connection.
        connection: ConnectionId,
        /// Who connected.
        peer: SocketAddrV4,
    },
    /// A connection that we started is open.
    Connected {
        /// The id that `connect` returned.
        connection: ConnectionId,
    },
    /// The next bytes of a stream, cut anywhere. They are not offered again.
    Data {
        /// Whose stream.
        connection: ConnectionId,
        /// Never empty.
        bytes: &'a [u8],
    },
    /// The last event of a connection. It comes exactly once for every id given out by `connect`
    /// or `Accepted`, whichever side ends it, and the id's index is not reused before.
    ///
    /// - The peer sent FIN: in a later `receive` than its last data, so that data can still be
    ///   answered. What is queued by then still goes out, within the linger.
    /// - We called `close`: when the peer has closed too, or the linger is over.
    /// - A reset, a failed `connect` or a dead peer: as soon as it is known.
    Closed {
        /// Stale from now on.
        connection: ConnectionId,
    },
    /// One UDP datagram.
    Datagram {
        /// Where it arrived.
        socket: SocketId,
        /// Who sent it.
        from: SocketAddrV4,
        /// Its payload.
        bytes: &'a [u8],
    },
}

/// One TCP connection. Once that has closed, its id reaches no other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConnectionId {
    pub(crate) index: usize,
    pub(crate) generation: u64,
}

impl ConnectionId {
    /// Below [`Config::max_connections`](crate::Config::max_connections), and unique among live
    /// connections.
    pub fn index(self) -> usize {
        self.index
    }
}

/// A listening TCP port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ListenerId {
    pub(crate) index: usize,
    pub(crate) port: u16,
}

impl ListenerId {
    /// Counts up from 0 in the order of the `listen` calls.
    pub fn index(self) -> usize {
        self.index
    }

    /// The local port.
    pub fn port(self) -> u16 {
        self.port
    }
}

/// A UDP socket.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SocketId {
    pub(crate) index: usize,
    pub(crate) port: u16,
}

impl SocketId {
    /// Counts up from 0 in the order of the `bind` and `join` calls.
    pub fn index(self) -> usize {
        self.index
    }

    /// The local port.
    pub fn port(self) -> u16 {
        self.port
    }
}

/// Why [`Transport::send`] queued nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SendError {
    /// The bytes exceed [`Transport::send_room`].
    #[error("the connection's send buffer is full")]
    Full,
    /// The connection is still connecting, closing or gone.
    #[error("the connection is not open")]
    NotOpen,
}

/// A driver's totals. The kernel driver sees no frames, and counts reads and writes instead.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// Frames received, good or bad.
    pub frames_in: u64,
    /// Frames handed to the link.
    pub frames_out: u64,
    /// Frames with a bad length, checksum, source or option, and IP fragments.
    pub malformed: u64,
    /// Frames for another host, VLAN, group, port or protocol.
    pub ignored: u64,
    /// Outgoing packets given up: too long, no route, or no answer to ARP.
    pub dropped: u64,
    /// Times that a send found the ring or the socket full.
    pub ring_full: u64,
    /// Connections turned away because every slot was taken.
    pub refused_connections: u64,
}
