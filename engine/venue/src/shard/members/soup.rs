//! Ports that speak SoupBinTCP.

use arrayvec::ArrayVec;
use insidequote_protocols::soup::{
    Deframer, Disconnect, HEADER_LEN, LoginRequest, MAX_CONTROL_LEN, Packet, Server, ServerEvent,
    Timing,
};
use insidequote_protocols::wire::Sequence;
use insidequote_transport::{ConnectionId, Transport};

use super::Rounds;
use super::desk::Desk;
use crate::config;
use crate::counters::Counter;
use crate::engine::MAX_MESSAGE_BYTES;
use crate::shard::context::Context;

/// The longest packet that a member may send.
const MAX_PACKET_BYTES: usize = 512;
/// What one member is sent in one turn, so that a replay does not hold up the others.
const BATCH_BYTES: usize = 8 * MAX_MESSAGE_BYTES;

struct Port {
    desk: Desk,
    timing: Timing,
    /// The connection that is logged in. A new login takes the port over, since the old
    /// connection may be dead without our knowing.
    holder: Option<usize>,
}

struct Connection {
    id: ConnectionId,
    port: usize,
    server: Server,
    /// The next message to send.
    cursor: Sequence,
    /// The epoch of the stream that it logged in to.
    epoch: Option<u32>,
    /// Packets of the session itself, until they can be sent.
    control: ArrayVec<u8, { 2 * MAX_CONTROL_LEN }>,
    is_ending: bool,
    is_listed: bool,
}

pub(super) struct SoupPorts {
    /// In the order of their listeners.
    ports: Vec<Port>,
    connections: Box<[Option<Connection>]>,
    deframers: Box<[Deframer<MAX_PACKET_BYTES>]>,
    /// The connections that have control packets to send, or are to be closed.
    listed: Vec<usize>,
    rounds: Rounds,
}

impl SoupPorts {
    pub(super) fn new(connections: usize) -> Self {
        Self {
            ports: Vec::new(),
            connections: (0..connections).map(|_| None).collect(),
            deframers: (0..connections).map(|_| Deframer::new()).collect(),
            // A slot can be listed, closed, and listed again for its next connection, in one turn.
            listed: Vec::with_capacity(2 * connections),
            rounds: Rounds::default(),
        }
    }

    pub(super) fn add(&mut self, config: &config::Port) -> usize {
        let usual = Timing::default();
        let timing =
            Timing { idle_timeout: config.idle_timeout().unwrap_or(usual.idle_timeout), ..usual };
        self.ports.push(Port { desk: Desk::new(config), timing, holder: None });
        self.ports.len() - 1
    }

    pub(super) fn desk(&mut self, port: usize) -> &mut Desk {
        &mut self.ports[port].desk
    }

    pub(super) fn accept(&mut self, port: usize, id: ConnectionId, context: &Context) {
        self.deframers[id.index()] = Deframer::new();
        self.connections[id.index()] = Some(Connection {
            id,
            port,
            server: Server::new(context.now.monotonic, self.ports[port].timing),
            cursor: Sequence::FIRST,
            epoch: None,
            control: ArrayVec::new(),
            is_ending: false,
            is_listed: false,
        });
    }

    #[inline]
    pub(super) fn has(&self, id: ConnectionId) -> bool {
        self.connections[id.index()].is_some()
    }

    pub(super) fn is_waiting(&self, id: ConnectionId) -> bool {
        self.connections[id.index()].as_ref().is_some_and(|it| it.id == id && it.epoch.is_none())
    }

    #[inline]
    pub(super) fn receive(&mut self, id: ConnectionId, mut bytes: &[u8], context: &mut Context) {
        let slot = id.index();
        while !bytes.is_empty()
            && let Some(connection) = self.connections[slot].as_mut().filter(|it| !it.is_ending)
        {
            let event = match self.deframers[slot].next(&mut bytes) {
                Ok(Some(packet)) => connection.server.receive(context.now.monotonic, packet),
                Ok(None) => return,
                Err(malformed) => Err(malformed.into()),
            };
            match event {
                Ok(None) => {}
                Ok(Some(ServerEvent::Message(message))) => {
                    let desk = &self.ports[connection.port].desk;
                    if !desk.take(message, context) || desk.is_flooding(context) {
                        self.end(slot, context);
                    }
                }
                Ok(Some(ServerEvent::Login(login))) => self.log_in(slot, &login, context),
                Err(why) => {
                    if matches!(why, Disconnect::Malformed(_) | Disconnect::Unexpected(_)) {
                        context.counters.bump(Counter::MalformedMessages);
                    }
                    self.end(slot, context);
                }
            }
        }
    }

    fn log_in(&mut self, slot: usize, login: &LoginRequest, context: &mut Context) {
        let Some(connection) = &mut self.connections[slot] else { return };
        let port = connection.port;
        let stream = self.ports[port].desk.stream();
        match self.ports[port].desk.check_login(login, context) {
            Err(refusal) => {
                connection.server.reject(refusal, &mut connection.control);
                self.end(slot, context);
            }
            Ok((session, sequence)) => {
                connection.server.accept(
                    context.now.monotonic,
                    session,
                    sequence,
                    &mut connection.control,
                );
                (connection.cursor, connection.epoch) =
                    (sequence, Some(context.sequencer.outbox.epoch(stream)));
                if let Some(earlier) = self.ports[port].holder {
                    self.end(earlier, context);
                }
                self.ports[port].holder = Some(slot);
                self.list(slot);
                self.ports[port].desk.joined(context);
                context.sequencer.outbox.mark(stream);
            }
        }
    }

    /// Ends a connection's login now, and the connection itself when the turn sends.
    fn end(&mut self, slot: usize, context: &mut Context) {
        let Some(connection) = &mut self.connections[slot] else { return };
        connection.is_ending = true;
        let port = &mut self.ports[connection.port];
        if port.holder.take_if(|holder| *holder == slot).is_some() {
            port.desk.left(context);
        }
        self.list(slot);
    }

    fn list(&mut self, slot: usize) {
        if let Some(connection) = &mut self.connections[slot]
            && !std::mem::replace(&mut connection.is_listed, true)
        {
            self.listed.push(slot);
        }
    }

    pub(super) fn closed(&mut self, id: ConnectionId, context: &mut Context) {
        self.end(id.index(), context);
        self.connections[id.index()] = None;
    }

    pub(super) fn poll(&mut self, context: &mut Context) {
        let now = context.now.monotonic;
        for slot in self.rounds.slice(self.connections.len()) {
            let is_due = |it: &&mut Connection| {
                !it.is_ending && it.control.is_empty() && now >= it.server.deadline()
            };
            if let Some(connection) = self.connections[slot].as_mut().filter(is_due) {
                match connection.server.poll(now, &mut connection.control) {
                    Ok(()) => self.list(slot),
                    Err(_) => self.end(slot, context),
                }
            }
        }
    }

    #[inline]
    pub(super) fn answer(&mut self, transport: &mut impl Transport, context: &mut Context) {
        while let Some(slot) = self.listed.pop() {
            let Some(connection) = &mut self.connections[slot] else { continue };
            connection.is_listed = false;
            // Only a heartbeat can find the buffer full, and then the member has plenty to read.
            if !connection.control.is_empty() {
                transport.send(connection.id, &connection.control.take()).ok();
            }
            if connection.is_ending {
                // Replies to what came before a logout still belong to this connection.
                connection.send_stream(&self.ports[connection.port].desk, transport, context);
                transport.close(connection.id);
            }
        }
    }

    #[inline]
    pub(super) fn send(
        &mut self,
        port: usize,
        transport: &mut impl Transport,
        context: &mut Context,
    ) {
        let Port { desk, holder: Some(slot), .. } = &self.ports[port] else { return };
        let Some(connection) = &mut self.connections[*slot] else { return };
        if !connection.send_stream(desk, transport, context) {
            connection.server.end_session(&mut connection.control);
            self.end(*slot, context);
        }
    }
}

impl Connection {
    /// Returns whether it is logged in to the stream as that now runs.
    #[inline]
    fn send_stream(
        &mut self,
        desk: &Desk,
        transport: &mut impl Transport,
        context: &mut Context,
    ) -> bool {
        let (stream, outbox) = (desk.stream(), &mut context.sequencer.outbox);
        if self.epoch != Some(outbox.epoch(stream)) {
            return false;
        }
        let room = transport.send_room(self.id).min(BATCH_BYTES);
        let mut batch = ArrayVec::<u8, BATCH_BYTES>::new();
        while let Some(message) = outbox.message(stream, self.cursor) {
            if batch.len() + HEADER_LEN + message.len() > room {
                outbox.mark(stream);
                break;
            }
            if self.is_ending {
                // The session is over, and frames nothing more itself.
                Packet::Sequenced(message).encode(&mut batch);
            } else {
                self.server.send(context.now.monotonic, message, &mut batch);
            }
            self.cursor = self.cursor.next();
        }
        if !batch.is_empty() {
            transport.send(self.id, &batch).expect("there was room");
        }
        true
    }
}
