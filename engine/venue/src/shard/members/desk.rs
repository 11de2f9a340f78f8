//! What a port does with a member, whatever carries its messages.

use std::net::Ipv4Addr;

use insidequote_matching::{Command, PortId, Reason};
use insidequote_protocols::soup::{Credentials, LoginRequest, Refusal, SessionName, resume_at};
use insidequote_protocols::wire::Sequence;

use crate::config;
use crate::counters::Counter;
use crate::engine::is_well_formed;
use crate::metrics::PortFigure;
use crate::record::{Bytes, Input, Protocol, Stream};
use crate::shard::context::Context;

pub(super) struct Desk {
    port: PortId,
    protocol: Protocol,
    credentials: Credentials,
    sources: Option<Vec<config::Source>>,
    cancel_on_disconnect: bool,
}

impl Desk {
    pub(super) fn new(config: &config::Port) -> Self {
        Self {
            port: PortId::default(),
            protocol: config.protocol,
            credentials: config.credentials(),
            sources: config.sources.clone(),
            cancel_on_disconnect: config.cancel_on_disconnect,
        }
    }

    pub(super) fn attach(&mut self, port: PortId, context: &mut Context) {
        self.port = port;
        // The venue's own restart dropped every connection.
        self.cancel_orders(context);
    }

    pub(super) fn port(&self) -> PortId {
        self.port
    }

    pub(super) fn stream(&self) -> Stream {
        Stream::Port(self.port)
    }

    /// Whether the member may be at `address`.
    #[inline]
    pub(super) fn admits(&self, address: Ipv4Addr) -> bool {
        self.sources.as_ref().is_none_or(|sources| sources.iter().any(|it| it.contains(address)))
    }

    #[inline]
    pub(super) fn is_flooding(&self, context: &Context) -> bool {
        context.sequencer.engine.is_flooding(self.port, context.now.wall)
    }

    /// The session to join and the message to start from.
    pub(super) fn check_login(
        &self,
        login: &LoginRequest,
        context: &Context,
    ) -> Result<(SessionName, Sequence), Refusal> {
        let session = context.sequencer.engine.session_name();
        let (outbox, stream) = (&context.sequencer.outbox, self.stream());
        let refusal = if login.credentials != self.credentials {
            Refusal::NotAuthorized
        } else if !login.wants(session) {
            Refusal::SessionUnavailable
        } else {
            return Ok((
                session,
                resume_at(login.sequence, outbox.end(stream)).max(outbox.first(stream)),
            ));
        };
        context.counters.bump(Counter::RefusedLogins);
        Err(refusal)
    }

    /// Returns whether it was a message at all.
    #[inline]
    pub(super) fn take(&self, message: &[u8], context: &mut Context) -> bool {
        let is_message = is_well_formed(self.protocol, message);
        if is_message {
            context.submit(&Input::Member { port: self.port, message: Bytes(message) });
        }
        context.counters.bump(if is_message {
            Counter::MemberMessages
        } else {
            Counter::MalformedMessages
        });
        is_message
    }

    /// A login has begun.
    pub(super) fn joined(&self, context: &Context) {
        context.counters.bump(Counter::Logins);
        context.counters.set_port(self.port, PortFigure::LoggedIn, 1);
    }

    /// A login has ended, for whatever reason.
    pub(super) fn left(&self, context: &mut Context) {
        context.counters.bump(Counter::Disconnects);
        context.counters.set_port(self.port, PortFigure::LoggedIn, 0);
        self.cancel_orders(context);
    }

    fn cancel_orders(&self, context: &mut Context) {
        if self.cancel_on_disconnect
            && context.sequencer.engine.matcher().open_orders(self.port) > 0
        {
            context.submit(&Input::Command(Command::CancelAll {
                port: self.port,
                reason: Reason::Disconnected,
            }));
        }
    }
}
