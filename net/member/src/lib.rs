//! A member's end of an order-entry connection, over SoupBinTCP or our UDP framing, on any driver.
//!
//! Each turn, pass every transport event to [`Member::receive`], [`Member::send`] what there is to
//! send, call [`Member::poll`], and flush the transport. Several members may share a transport.

use std::net::SocketAddrV4;
use std::time::Duration;

use arrayvec::ArrayVec;
use insidequote_protocols::soup::{self, Deframer, LoginRequest, Timing};
use insidequote_protocols::udp;
use insidequote_protocols::wire::Sequence;
use insidequote_transport::{ConnectionId, Event, SocketId, Transport};

const MAX_PACKET_BYTES: usize = 1024;

/// Why a member is no longer connected.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Ended {
    /// The TCP connection failed or was closed.
    #[error("the connection closed")]
    Closed,
    /// The SoupBinTCP session ended.
    #[error(transparent)]
    Soup(#[from] soup::Disconnect),
    /// The UDP session ended.
    #[error(transparent)]
    Udp(#[from] udp::Closed),
}

struct Tcp {
    connection: ConnectionId,
    client: soup::Client,
    deframer: Deframer<MAX_PACKET_BYTES>,
    /// The login, until the connection is open.
    unsent: ArrayVec<u8, { soup::MAX_CONTROL_LEN }>,
}

struct Udp {
    socket: SocketId,
    venue: SocketAddrV4,
    client: udp::Client,
}

enum Link {
    Tcp(Box<Tcp>),
    Udp(Box<Udp>),
}

/// One login on one port. It allocates only as it connects.
pub struct Member(Link);

impl Member {
    /// Starts to log in over SoupBinTCP.
    pub fn tcp(
        transport: &mut impl Transport,
        venue: SocketAddrV4,
        login: &LoginRequest,
        now: Duration,
    ) -> Result<Self, insidequote_transport::Error> {
        let mut unsent = ArrayVec::new();
        let client = soup::Client::new(now, Timing::default(), login, &mut unsent);
        let connection = transport.connect(venue)?;
        Ok(Self(Link::Tcp(Box::new(Tcp { connection, client, deframer: Deframer::new(), unsent }))))
    }

    /// Starts to log in over UDP.
    pub fn udp(
        transport: &mut impl Transport,
        venue: SocketAddrV4,
        login: &LoginRequest,
        now: Duration,
    ) -> Result<Self, insidequote_transport::Error> {
        let socket = transport.bind(0)?;
        // The id need only differ from other clients', which the socket's number also sees to.
        let id = udp::ClientId::new(getrandom::u64().unwrap_or(socket.port().into()));
        let client = udp::Client::new(now, udp::Settings::default(), id, login);
        Ok(Self(Link::Udp(Box::new(Udp { socket, venue, client }))))
    }

    /// Whether the venue has accepted the login, and it still stands.
    pub fn is_logged_in(&self) -> bool {
        match &self.0 {
            Link::Tcp(tcp) => tcp.client.is_logged_in(),
            Link::Udp(udp) => udp.client.is_logged_in(),
        }
    }

    /// Passes on the venue's messages, each once and in order. Others' events are ignored.
    #[inline]
    pub fn receive(
        &mut self,
        now: Duration,
        event: Event,
        mut on_message: impl FnMut(Sequence, &[u8]),
    ) -> Result<(), Ended> {
        match (&mut self.0, event) {
            (Link::Tcp(tcp), Event::Data { connection, mut bytes })
                if connection == tcp.connection =>
            {
                while !bytes.is_empty()
                    && let Some(packet) =
                        tcp.deframer.next(&mut bytes).map_err(soup::Disconnect::from)?
                {
                    if let Some(soup::ClientEvent::Sequenced(sequence, message)) =
                        tcp.client.receive(now, packet)?
                    {
                        on_message(sequence, message);
                    }
                }
            }
            (Link::Tcp(tcp), Event::Closed { connection }) if connection == tcp.connection => {
                return Err(Ended::Closed);
            }
            (Link::Udp(udp), Event::Datagram { socket, from, bytes })
                if (socket, from) == (udp.socket, udp.venue) =>
            {
                match udp.client.receive(now, bytes) {
                    Ok(udp::ClientEvent::Data(messages)) => {
                        let first = messages.sequence();
                        messages
                            .zip(0..)
                            .for_each(|(message, index)| on_message(first.plus(index), message));
                    }
                    Ok(udp::ClientEvent::Closed(why)) => return Err(why.into()),
                    // A damaged datagram is as good as lost, which the framing recovers from.
                    Ok(_) | Err(_) => {}
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Queues a message of up to [`udp::MAX_MESSAGE_LEN`] bytes. `false` means that the member is
    /// not logged in, or that there is no room until a later turn.
    #[inline]
    #[must_use = "false means that the message was not sent"]
    pub fn send(&mut self, transport: &mut impl Transport, now: Duration, message: &[u8]) -> bool {
        if !self.is_logged_in() || message.len() > udp::MAX_MESSAGE_LEN {
            return false;
        }
        match &mut self.0 {
            Link::Tcp(tcp) => {
                let mut packet = ArrayVec::<u8, MAX_PACKET_BYTES>::new();
                tcp.client.send(now, message, &mut packet);
                transport.send(tcp.connection, &packet).is_ok()
            }
            Link::Udp(udp) => udp.client.send(message).is_ok(),
        }
    }

    /// Sends the login, heartbeats, and over UDP whatever is queued or due again.
    #[inline]
    pub fn poll(&mut self, transport: &mut impl Transport, now: Duration) -> Result<(), Ended> {
        match &mut self.0 {
            Link::Tcp(tcp) => {
                if tcp.unsent.is_empty() || !tcp.client.is_logged_in() {
                    tcp.client.poll(now, &mut tcp.unsent)?;
                }
                if !tcp.unsent.is_empty() && transport.send(tcp.connection, &tcp.unsent).is_ok() {
                    tcp.unsent.clear();
                }
            }
            Link::Udp(udp) => {
                let mut datagram = ArrayVec::<u8, { udp::MAX_DATAGRAM_LEN }>::new();
                while udp.client.transmit(now, &mut datagram)?
                    && transport.send_to(udp.socket, udp.venue, &datagram)
                {
                    datagram.clear();
                }
            }
        }
        Ok(())
    }

    /// Says goodbye. Keep turning until [`Ended`] to be sure that the venue heard it.
    pub fn logout(&mut self, transport: &mut impl Transport) {
        match &mut self.0 {
            Link::Tcp(tcp) => {
                let mut packet = ArrayVec::<u8, { soup::MAX_CONTROL_LEN }>::new();
                tcp.client.logout(&mut packet);
                transport.send(tcp.connection, &packet).ok();
                transport.close(tcp.connection);
            }
            Link::Udp(udp) => udp.client.logout(),
        }
    }
}
