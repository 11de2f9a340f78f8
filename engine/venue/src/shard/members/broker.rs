//! The line to the broker: a FIX initiator that calls again for as long as the venue runs.

use std::net::SocketAddrV4;
use std::time::Duration;

use insidequote_matching::{PortId, Refusal, Timestamp};
use insidequote_protocols::fix::{Action, Actions, LogonRequest, Seconds, Session, Settings};
use insidequote_protocols::wire::Sequence;
use insidequote_transport::{ConnectionId, Event, Transport};

use super::line::{Deframer, Line, utc};
use crate::config::{BROKER_PORT, Config};
use crate::counters::Counter;
use crate::record::{Bytes, FixStep, Input, Routing, Stream};
use crate::shard::context::Context;

const REDIAL_INTERVAL: Duration = Duration::from_secs(1);

pub(super) struct Broker {
    dial: Option<Dial>,
    timeout: Duration,
    /// An order that was away when the venue stopped has its whole timeout again from here.
    started: Timestamp,
}

struct Dial {
    address: SocketAddrV4,
    settings: Settings,
    heartbeat: Seconds,
    port: PortId,
    connection: Option<ConnectionId>,
    /// From when the connection opens until we close it.
    line: Option<Line>,
    deframer: Deframer,
    next_call: Duration,
}

impl Broker {
    pub(super) fn new(config: &Config) -> Self {
        let dial = config.broker.as_ref().map(|broker| Dial {
            address: broker.address,
            settings: broker.session(),
            heartbeat: broker.heartbeat(),
            port: PortId::default(),
            connection: None,
            line: None,
            deframer: Deframer::new(),
            next_call: Duration::ZERO,
        });
        Self { dial, timeout: config.route_timeout(), started: Timestamp(0) }
    }

    /// Tells the engine whether there is a broker, and gives its port.
    pub(super) fn attach(&mut self, context: &mut Context) -> Option<PortId> {
        self.started = context.now.wall;
        let engine = &context.sequencer.engine;
        let port = self.dial.as_mut().map(|dial| {
            dial.port = engine.directory().find_port(BROKER_PORT).expect("defined");
            dial.port
        });
        if port.or(engine.broker()).is_some() {
            context.submit(&Input::Routing(Routing::Broker(port)));
        }
        port
    }

    #[inline]
    pub(super) fn owns(&self, id: ConnectionId) -> bool {
        self.dial.as_ref().is_some_and(|dial| dial.connection == Some(id))
    }

    pub(super) fn receive(&mut self, event: Event, context: &mut Context) {
        let Some(dial) = &mut self.dial else { return };
        let now = context.now.monotonic;
        match event {
            Event::Connected { connection } => dial.log_on(connection, context),
            Event::Data { mut bytes, .. } => {
                while let Some(line) = live(&mut dial.line, dial.port, context)
                    && let Some(framed) = dial.deframer.next(&mut bytes)
                {
                    let actions = line.session.receive(now, utc(context), framed);
                    act(line, dial.port, actions, context);
                }
            }
            _ => {
                dial.line.take().iter_mut().for_each(|line| end(line, dial.port, context));
                (dial.connection, dial.next_call) = (None, now + REDIAL_INTERVAL);
            }
        }
    }

    pub(super) fn poll(&mut self, context: &mut Context) {
        if let Some(dial) = &mut self.dial
            && let Some(line) = live(&mut dial.line, dial.port, context)
        {
            let actions = line.session.poll(context.now.monotonic);
            act(line, dial.port, actions, context);
        }
        if let Some((order, sent)) = context.sequencer.engine.longest_away()
            && context.now.wall.since(sent.max(self.started)) >= self.timeout
        {
            context.submit(&Input::Routing(Routing::GiveUp(order)));
            context.counters.bump(Counter::LostRoutes);
        }
    }

    /// Calls, or hangs up.
    #[inline]
    pub(super) fn answer(&mut self, transport: &mut impl Transport, context: &mut Context) {
        let Some(dial) = &mut self.dial else { return };
        if dial.connection.is_none() && context.now.monotonic >= dial.next_call {
            dial.connection = transport.connect(dial.address).ok();
            dial.next_call = context.now.monotonic + REDIAL_INTERVAL;
        }
        if dial.line.as_ref().is_some_and(Line::is_ending) {
            dial.send(transport, context);
            if let Some(line) = dial.line.take_if(|line| line.is_spent(context)) {
                transport.close(line.id);
            }
        }
    }

    pub(super) fn send(&mut self, transport: &mut impl Transport, context: &mut Context) {
        self.dial.iter_mut().for_each(|dial| dial.send(transport, context));
    }
}

impl Dial {
    fn log_on(&mut self, id: ConnectionId, context: &mut Context) {
        let engine = &context.sequencer.engine;
        let expected = engine.expected(self.port);
        let next = Sequence::new(engine.next_place(Stream::Port(self.port)).sequence);
        // Only with nothing said on either side can a reset lose nothing.
        let reset = expected.max(next) == Sequence::FIRST;
        let request =
            LogonRequest { heartbeat: self.heartbeat, reset, cancel_on_disconnect: false };
        let (session, actions) =
            Session::initiator(context.now.monotonic, self.settings, expected, request);
        self.deframer = Deframer::new();
        act(self.line.insert(Line::new(id, self.port, session)), self.port, actions, context);
    }

    fn send(&mut self, transport: &mut impl Transport, context: &mut Context) {
        if let Some(line) = &mut self.line {
            line.send(&self.settings, true, transport, context);
        }
    }
}

/// The line, unless it has ended. One from before the stream began again ends now.
fn live<'a>(
    line: &'a mut Option<Line>,
    port: PortId,
    context: &mut Context,
) -> Option<&'a mut Line> {
    let line = line.as_mut()?;
    if line.is_outdated(context) {
        end(line, port, context);
    }
    Some(line).filter(|line| !line.is_ending())
}

fn act(line: &mut Line, port: PortId, actions: Actions, context: &mut Context) {
    let goes_on = line.act(actions, context, |action, context| {
        let input = match action {
            Action::Deliver { message, .. } => {
                Input::Member { port, message: Bytes(message.as_bytes()) }
            }
            Action::Rejected(reject) => {
                Input::Fix { port, step: FixStep::Rejected(reject.ref_seq_num.get()) }
            }
            Action::LoggedOn { .. } => {
                context.counters.bump(Counter::BrokerLogons);
                Input::Fix { port, step: FixStep::LoggedOn { cancel_on_disconnect: false } }
            }
            _ => return,
        };
        if context.sequencer.submit(context.now.wall, &input) == Err(Refusal::NotAsRouted) {
            context.counters.bump(Counter::UnmatchedFills);
        }
    });
    if !goes_on {
        end(line, port, context);
    }
}

fn end(line: &mut Line, port: PortId, context: &mut Context) {
    if !line.is_ending() {
        line.end(context);
        context.submit(&Input::Fix { port, step: FixStep::Left });
    }
}
