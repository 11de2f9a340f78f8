//! Ports that speak our UDP framing.

use std::net::SocketAddrV4;

use arrayvec::ArrayVec;
use insidequote_journal::Position;
use insidequote_protocols::udp::{
    self, MAX_DATAGRAM_LEN, Reply, Server, ServerEvent, Settings, Tokens,
};
use insidequote_protocols::wire::Sequence;
use insidequote_transport::{SocketId, Transport};

use super::Rounds;
use super::desk::Desk;
use crate::config;
use crate::counters::Counter;
use crate::error::Error;
use crate::record::Stream;
use crate::sequencer::Sequencer;
use crate::shard::context::Context;

/// Answers to logins and strangers in one turn. More are dropped, and their senders ask again.
const MAX_REPLIES: usize = 64;
/// What one member is sent in one turn, so that a replay does not hold up the others.
const DATAGRAMS_PER_TURN: usize = 8;

struct Port {
    desk: Desk,
    socket: SocketId,
    settings: Settings,
    server: Server<SocketAddrV4>,
    /// The epoch of the stream that its logins and offers are for.
    epoch: Option<u32>,
    is_logged_in: bool,
    receipts: Receipts,
}

pub(super) struct UdpPorts {
    /// In the order of their sockets, which were the first to be opened.
    ports: Vec<Port>,
    tokens: Tokens,
    replies: ArrayVec<(SocketId, SocketAddrV4, Reply), MAX_REPLIES>,
    rounds: Rounds,
}

/// Holds back the acknowledgement of a member's messages until their inputs are released.
#[derive(Default)]
struct Receipts {
    /// Where the member's last input ends in the journal.
    last_input: Position,
    /// The messages before this number are safe once the watermark is there.
    held: Option<(Position, Sequence)>,
    safe: Sequence,
}

struct Source<'a>(&'a mut Sequencer, Stream, &'a mut Receipts);

impl udp::Stream for Source<'_> {
    #[inline]
    fn message(&mut self, sequence: Sequence) -> Option<&[u8]> {
        self.0.outbox.message(self.1, sequence)
    }

    #[inline]
    fn acknowledge(&mut self, received: Sequence) -> Sequence {
        let (watermark, Receipts { last_input, held, safe }) = (self.0.watermark(), &mut *self.2);
        if watermark >= *last_input {
            (*held, *safe) = (None, received);
        } else {
            *safe = held.take_if(|(end, _)| *end <= watermark).map_or(*safe, |(_, next)| next);
            held.get_or_insert((*last_input, received));
        }
        *safe
    }
}

impl UdpPorts {
    pub(super) fn new() -> Result<Self, Error> {
        let mut seed = [0; 32];
        getrandom::fill(&mut seed)
            .map_err(|error| Error::Setup(format!("no randomness: {error}")))?;
        Ok(Self {
            ports: Vec::new(),
            tokens: Tokens::new(seed),
            replies: ArrayVec::new(),
            rounds: Rounds::default(),
        })
    }

    pub(super) fn add(&mut self, config: &config::Port, socket: SocketId) -> usize {
        assert_eq!(socket.index(), self.ports.len(), "members' sockets are opened first");
        let usual = Settings::default();
        let settings =
            Settings { idle_timeout: config.idle_timeout().unwrap_or(usual.idle_timeout), ..usual };
        let (desk, server) = (Desk::new(config), Server::new(settings));
        self.ports.push(Port {
            desk,
            socket,
            settings,
            server,
            epoch: None,
            is_logged_in: false,
            receipts: Receipts::default(),
        });
        socket.index()
    }

    pub(super) fn desk(&mut self, port: usize) -> &mut Desk {
        &mut self.ports[port].desk
    }

    #[inline]
    pub(super) fn receive(
        &mut self,
        socket: SocketId,
        from: SocketAddrV4,
        bytes: &[u8],
        context: &mut Context,
    ) {
        let Some(port) = self.ports.get_mut(socket.index()) else { return };
        // A flooding member's datagrams are as good as lost, so it sends them again, later.
        if !port.desk.admits(*from.ip()) || port.desk.is_flooding(context) {
            return;
        }
        let now = context.now.monotonic;
        let reply = match port.server.receive(now, from, bytes) {
            Ok(ServerEvent::Data { logged_in, messages }) => {
                if logged_in {
                    port.leave(context);
                    port.is_logged_in = true;
                    // Another client numbers its messages afresh.
                    (port.receipts.held, port.receipts.safe) = (None, Sequence::FIRST);
                    port.desk.joined(context);
                }
                for message in messages {
                    port.desk.take(message, context);
                    port.receipts.last_input = context.sequencer.end();
                }
                return context.sequencer.outbox.mark(port.desk.stream());
            }
            Ok(ServerEvent::Login(login)) => match port.desk.check_login(&login.request, context) {
                Ok((session, sequence)) => {
                    port.epoch.get_or_insert(context.sequencer.outbox.epoch(port.desk.stream()));
                    port.server.accept(now, &login, session, sequence, &mut self.tokens)
                }
                Err(refusal) => login.reject(refusal),
            },
            Ok(ServerEvent::LoggedOut(reply)) => {
                port.leave(context);
                reply
            }
            Ok(ServerEvent::Stranger(reply)) => reply,
            Ok(ServerEvent::Stale) => return,
            Err(_) => return context.counters.bump(Counter::MalformedMessages),
        };
        self.replies.try_push((socket, from, reply)).ok();
    }

    pub(super) fn poll(&mut self, context: &mut Context) {
        for port in &self.ports[self.rounds.slice(self.ports.len())] {
            if port.server.deadline().is_some_and(|deadline| deadline <= context.now.monotonic) {
                context.sequencer.outbox.mark(port.desk.stream());
            }
        }
    }

    #[inline]
    pub(super) fn answer(&mut self, transport: &mut impl Transport) {
        for (socket, to, reply) in self.replies.drain(..) {
            // A datagram that finds no room is as good as lost, which the framing recovers from.
            let _ = transport.send_to(socket, to, reply.as_bytes());
        }
    }

    #[inline]
    pub(super) fn send(
        &mut self,
        port: usize,
        transport: &mut impl Transport,
        context: &mut Context,
    ) {
        let port = &mut self.ports[port];
        let stream = port.desk.stream();
        if port.epoch.take_if(|epoch| *epoch != context.sequencer.outbox.epoch(stream)).is_some() {
            if let Some((to, reply)) = port.server.end_session() {
                let _ = transport.send_to(port.socket, to, reply.as_bytes());
            }
            port.server = Server::new(port.settings);
            return port.leave(context);
        }
        for _ in 0..DATAGRAMS_PER_TURN {
            let mut datagram = ArrayVec::<u8, MAX_DATAGRAM_LEN>::new();
            let source = &mut Source(context.sequencer, stream, &mut port.receipts);
            match port.server.transmit(context.now.monotonic, source, &mut datagram) {
                Ok(Some(to)) if transport.send_to(port.socket, to, &datagram) => {}
                Ok(Some(_)) => break,
                Ok(None) => return,
                Err(udp::TimedOut) => return port.leave(context),
            }
        }
        context.sequencer.outbox.mark(stream);
    }
}

impl Port {
    fn leave(&mut self, context: &mut Context) {
        if std::mem::take(&mut self.is_logged_in) {
            self.desk.left(context);
        }
    }
}
