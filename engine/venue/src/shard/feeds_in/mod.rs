//! The consolidated feeds: each channel's lines, made into one stream of inputs.

mod health;
mod intake;

pub use health::{FeedHealth, FeedLine};

use std::net::SocketAddrV4;
use std::time::Duration;

use insidequote_feed::DecodeError;
use insidequote_feed::arbiter::{Arbiter, Cqs, Mold, Opra, Source};
use insidequote_transport::{SocketId, Transport};

use self::intake::Intake;
use super::context::Context;
use crate::config::{Config, Feed, FeedProtocol};
use crate::counters::Counter;
use crate::error::Error;
use crate::record::{Channel, Input};

enum Reader {
    Uqdf(Arbiter<Mold>),
    Utdf(Arbiter<Mold>),
    Cqs(Arbiter<Cqs>),
    Opra(Arbiter<Opra>),
}

struct Subscription {
    reader: Reader,
    intake: Intake,
    protocol: FeedProtocol,
    a: SocketAddrV4,
    b: Option<SocketAddrV4>,
    /// Our socket, and the server.
    rerequest: Option<(SocketId, SocketAddrV4)>,
}

impl Subscription {
    #[inline]
    fn receive(
        &mut self,
        source: Source,
        bytes: &[u8],
        context: &mut Context,
    ) -> Result<(), DecodeError> {
        let (intake, now) = (&self.intake, context.now.monotonic);
        match &mut self.reader {
            Reader::Uqdf(it) => it.receive(now, source, bytes, |event| intake.uqdf(event, context)),
            Reader::Utdf(it) => it.receive(now, source, bytes, |event| intake.utdf(event, context)),
            Reader::Cqs(it) => it.receive(now, source, bytes, |event| intake.cqs(event, context)),
            Reader::Opra(it) => it.receive(now, source, bytes, |event| intake.opra(event, context)),
        }
    }

    fn poll(&mut self, context: &mut Context) {
        let (intake, now) = (&self.intake, context.now.monotonic);
        match &mut self.reader {
            Reader::Uqdf(it) => it.poll(now, |event| intake.uqdf(event, context)),
            Reader::Utdf(it) => it.poll(now, |event| intake.utdf(event, context)),
            Reader::Cqs(it) => it.poll(now, |event| intake.cqs(event, context)),
            Reader::Opra(it) => it.poll(now, |event| intake.opra(event, context)),
        }
    }
}

pub(super) struct FeedsIn {
    feeds: Vec<Subscription>,
    /// By the socket's index.
    sources: Vec<Option<(Channel, Source)>>,
}

impl FeedsIn {
    pub(super) fn join(
        config: &Config,
        transport: &mut impl Transport,
        now: Duration,
    ) -> Result<Self, Error> {
        let mut feeds = Self { feeds: Vec::new(), sources: Vec::new() };
        for (channel, feed) in (0..=u8::MAX).map(Channel).zip(&config.feeds) {
            let intake = Intake::new(channel, feed.as_ref(), config);
            feeds.subscribe(feed.as_ref(), intake, transport, now)?;
        }
        Ok(feeds)
    }

    fn subscribe(
        &mut self,
        feed: &Feed,
        intake: Intake,
        transport: &mut impl Transport,
        now: Duration,
    ) -> Result<(), Error> {
        let mut open = |at: SocketAddrV4, source| -> Result<_, Error> {
            let is_group = at.ip().is_multicast();
            let socket = if is_group { transport.join(at)? } else { transport.bind(at.port())? };
            self.sources.resize(self.sources.len().max(socket.index() + 1), None);
            self.sources[socket.index()] = Some((intake.channel, source));
            Ok((socket, SocketAddrV4::new(*at.ip(), socket.port())))
        };
        let (_, a) = open(feed.a, Source::A)?;
        let b = feed.b.map(|b| open(b, Source::B)).transpose()?.map(|(_, b)| b);
        let any_port = SocketAddrV4::new(std::net::Ipv4Addr::UNSPECIFIED, 0);
        let rerequest = match feed.rerequest {
            Some(server) => Some((open(any_port, Source::Retransmission)?.0, server)),
            None => None,
        };
        let reader = match feed.protocol {
            FeedProtocol::Uqdf => Reader::Uqdf(Arbiter::new(now, feed.settings())),
            FeedProtocol::Utdf => Reader::Utdf(Arbiter::new(now, feed.settings())),
            FeedProtocol::Cqs => Reader::Cqs(Arbiter::new(now, feed.settings())),
            FeedProtocol::Opra => Reader::Opra(Arbiter::new(now, feed.settings())),
        };
        self.feeds.push(Subscription { reader, intake, protocol: feed.protocol, a, b, rerequest });
        Ok(())
    }

    /// The journal's quotes are from before the venue stopped.
    pub(super) fn begin(context: &mut Context) {
        if context.sequencer.engine.freshness().has_fresh(None) {
            context.submit(&Input::Stale { channel: None });
        }
    }

    pub(super) fn addresses(&self) -> impl Iterator<Item = SocketAddrV4> {
        self.feeds.iter().map(|feed| feed.a)
    }

    #[inline]
    pub(super) fn hears(&self, socket: SocketId) -> bool {
        matches!(self.sources.get(socket.index()), Some(Some(_)))
    }

    #[inline]
    pub(super) fn receive(
        &mut self,
        socket: SocketId,
        from: SocketAddrV4,
        datagram: &[u8],
        context: &mut Context,
    ) {
        let Some(&Some((channel, source))) = self.sources.get(socket.index()) else { return };
        let feed = &mut self.feeds[channel.index()];
        let is_stranger = source == Source::Retransmission
            && feed.rerequest.is_none_or(|(_, server)| server.ip() != from.ip());
        if is_stranger || feed.receive(source, datagram, context).is_err() {
            context.counters.bump(Counter::MalformedFeed);
        }
    }

    /// Gives up old gaps, notices silence, and asks for what is missing.
    pub(super) fn poll(&mut self, transport: &mut impl Transport, context: &mut Context) {
        let now = context.now.monotonic;
        for feed in &mut self.feeds {
            feed.poll(context);
            if let Some((socket, server)) = feed.rerequest
                && let Reader::Uqdf(arbiter) | Reader::Utdf(arbiter) = &mut feed.reader
                && let Some(request) = arbiter.request(now)
                && transport.send_to(socket, server, &request)
            {
                context.counters.bump(Counter::FeedRequests);
            }
        }
    }
}
