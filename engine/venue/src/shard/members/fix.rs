//! Ports that speak FIX.

use std::time::Duration;

use insidequote_protocols::fix::{Action, Actions, Disconnect, Session, Settings};
use insidequote_transport::{ConnectionId, Transport};

use super::Rounds;
use super::desk::Desk;
use super::line::{Deframer, Line, utc};
use crate::config;
use crate::counters::Counter;
use crate::record::{FixStep, Input, Protocol};
use crate::shard::context::Context;

struct Port {
    desk: Desk,
    settings: Settings,
    /// Whether a logon or an order may ask for cancel on disconnect.
    is_pearl: bool,
    /// The connection that may add to the stream. The next that proves who it is takes over.
    holder: Option<usize>,
}

struct Connection {
    line: Line,
    port: usize,
    opened: Duration,
    has_logged_on: bool,
}

pub(super) struct FixPorts {
    ports: Vec<Port>,
    connections: Box<[Option<Connection>]>,
    deframers: Box<[Deframer]>,
    /// The connections that are over, until they have sent their last words.
    ending: Vec<usize>,
    rounds: Rounds,
}

impl Port {
    fn session(&self, opened: Duration, context: &Context) -> Session {
        Session::acceptor(
            opened,
            self.settings,
            context.sequencer.engine.expected(self.desk.port()),
        )
    }

    fn note(&self, step: FixStep, context: &mut Context) {
        if self.is_pearl {
            context.submit(&Input::Fix { port: self.desk.port(), step });
        }
    }
}

impl FixPorts {
    pub(super) fn new(connections: usize) -> Self {
        Self {
            ports: Vec::new(),
            connections: (0..connections).map(|_| None).collect(),
            deframers: (0..connections).map(|_| Deframer::new()).collect(),
            ending: Vec::with_capacity(connections),
            rounds: Rounds::default(),
        }
    }

    pub(super) fn add(&mut self, config: &config::Port) -> usize {
        let (desk, settings) = (Desk::new(config), config.fix_session());
        let is_pearl = config.protocol == Protocol::Pearl;
        self.ports.push(Port { desk, settings, is_pearl, holder: None });
        self.ports.len() - 1
    }

    pub(super) fn desk(&mut self, port: usize) -> &mut Desk {
        &mut self.ports[port].desk
    }

    /// The venue's own restart ended every logon.
    pub(super) fn restarted(&self, context: &mut Context) {
        for port in &self.ports {
            if context.sequencer.engine.matcher().open_orders(port.desk.port()) > 0 {
                port.note(FixStep::Left, context);
            }
        }
    }

    pub(super) fn accept(&mut self, port: usize, id: ConnectionId, context: &Context) {
        let (at, opened) = (&self.ports[port], context.now.monotonic);
        let line = Line::new(id, at.desk.port(), at.session(opened, context));
        self.deframers[id.index()] = Deframer::new();
        self.connections[id.index()] =
            Some(Connection { line, port, opened, has_logged_on: false });
    }

    pub(super) fn is_waiting(&self, id: ConnectionId) -> bool {
        self.connections[id.index()]
            .as_ref()
            .is_some_and(|it| it.line.id == id && !it.has_logged_on)
    }

    pub(super) fn receive(&mut self, id: ConnectionId, mut bytes: &[u8], context: &mut Context) {
        let slot = id.index();
        // Lent out, since what it yields is borrowed while any connection may change.
        let mut deframers = std::mem::take(&mut self.deframers);
        while let Some(connection) = self.live(slot, context)
            && let Some(framed) = deframers[slot].next(&mut bytes)
        {
            let (index, opened, now) = (connection.port, connection.opened, context.now.monotonic);
            let (port, Some(Connection { line, .. })) =
                (&self.ports[index], &mut self.connections[slot])
            else {
                break;
            };
            if framed.is_err() {
                context.counters.bump(Counter::MalformedMessages);
            }
            if port.holder != Some(slot) {
                // Another connection may have moved the numbers since this one opened.
                line.session = port.session(opened, context);
            }
            let actions = line.session.receive(now, utc(context), framed);
            self.act(slot, actions, context);
            let desk = &self.ports[index].desk;
            if (desk.is_flooding(context) || context.sequencer.is_shut_out(desk.port()))
                && let Some(connection) = self.live(slot, context)
            {
                let actions = connection.line.session.logout(now, "too many messages");
                self.act(slot, actions, context);
                self.end(slot, context);
            }
        }
        self.deframers = deframers;
    }

    /// A connection that has not ended. One from before the stream began again ends now.
    fn live(&mut self, slot: usize, context: &mut Context) -> Option<&mut Connection> {
        if self.connections[slot].as_ref()?.line.is_outdated(context) {
            self.end(slot, context);
        }
        self.connections[slot].as_mut().filter(|it| !it.line.is_ending())
    }

    fn act(&mut self, slot: usize, actions: Actions, context: &mut Context) {
        let Some(index) = self.connections[slot].as_ref().map(|it| it.port) else { return };
        // A session adds nothing to the stream until the CompIDs and the password are right.
        let is_proven = actions.iter().any(|action| !matches!(action, Action::Disconnect(_)));
        if is_proven && self.ports[index].holder != Some(slot) {
            self.ports[index].holder.into_iter().for_each(|earlier| self.end(earlier, context));
            self.ports[index].holder = Some(slot);
        }
        let timed_out = actions.contains(&Action::Disconnect(Disconnect::LogonTimeout));
        let Some(Connection { line, has_logged_on, .. }) = &mut self.connections[slot] else {
            return;
        };
        let port = &self.ports[index];
        let goes_on = line.act(actions, context, |action, context| match action {
            Action::Deliver { message, .. } => {
                port.desk.take(message.as_bytes(), context);
            }
            Action::LoggedOn { cancel_on_disconnect } => {
                *has_logged_on = true;
                port.note(FixStep::LoggedOn { cancel_on_disconnect }, context);
                port.desk.joined(context);
            }
            _ => {}
        });
        if !goes_on {
            if !*has_logged_on && !timed_out {
                context.counters.bump(Counter::RefusedLogins);
            }
            self.end(slot, context);
        }
    }

    /// Ends a connection's logon now, and the connection itself once it has sent its Logout.
    fn end(&mut self, slot: usize, context: &mut Context) {
        let connection = self.connections[slot].as_mut();
        let Some(connection) = connection.filter(|it| !it.line.is_ending()) else { return };
        connection.line.end(context);
        self.ending.push(slot);
        let port = &mut self.ports[connection.port];
        if port.holder.take_if(|holder| *holder == slot).is_some() && connection.has_logged_on {
            port.note(FixStep::Left, context);
            port.desk.left(context);
        }
    }

    pub(super) fn closed(&mut self, id: ConnectionId, context: &mut Context) {
        self.end(id.index(), context);
        if self.connections[id.index()].take().is_some() {
            self.ending.retain(|&slot| slot != id.index());
        }
    }

    pub(super) fn poll(&mut self, context: &mut Context) {
        let now = context.now.monotonic;
        for slot in self.rounds.slice(self.connections.len()) {
            if let Some(connection) = self.live(slot, context)
                && now >= connection.line.session.deadline()
            {
                let actions = connection.line.session.poll(now);
                self.act(slot, actions, context);
            }
        }
    }

    #[inline]
    pub(super) fn answer(&mut self, transport: &mut impl Transport, context: &mut Context) {
        if self.ending.is_empty() {
            return;
        }
        self.ending.retain(|&slot| {
            let Some(Connection { line, port, .. }) = &mut self.connections[slot] else {
                return false;
            };
            line.send(&self.ports[*port].settings, false, transport, context);
            let is_spent = line.is_spent(context);
            if is_spent {
                transport.close(line.id);
            }
            !is_spent
        });
    }

    pub(super) fn send(
        &mut self,
        port: usize,
        transport: &mut impl Transport,
        context: &mut Context,
    ) {
        if let Port { settings, holder: Some(slot), .. } = &self.ports[port]
            && let Some(connection) = &mut self.connections[*slot]
        {
            connection.line.send(settings, false, transport, context);
        }
    }
}
