//! Sends the venue's own feeds: ITCH in MoldUDP64, and Top of Market in MACH.

use std::net::SocketAddrV4;
use std::num::NonZeroU8;
use std::sync::Arc;
use std::time::Duration;

use arrayvec::ArrayVec;
use insidequote_feed::{mach, mold};
use insidequote_protocols::wire::{Sequence, Sink};
use insidequote_transport::{SocketId, Transport};

use super::Shard;
use super::context::Context;
use crate::config::{Config, PublishProtocol};
use crate::error::Error;
use crate::feed_servers::{DATAGRAM_BYTES, FeedServers, Released};
use crate::record::{Place, Stream};
use crate::sequencer::Sequencer;

const HEARTBEAT_INTERVAL: Duration = Duration::from_secs(1);
/// A long run of messages, such as the reference data, must not hold up the members.
const DATAGRAMS_PER_TURN: usize = 8;

enum Framer {
    Mold(mold::PacketBuilder),
    Mach(mach::PacketBuilder),
}

/// Both builders have the same methods, but no trait in common.
macro_rules! framer {
    ($framer:expr, $builder:ident => $call:expr) => {
        match $framer {
            Framer::Mold($builder) => $call,
            Framer::Mach($builder) => $call,
        }
    };
}

impl Framer {
    fn new(stream: Stream, first: Sequence, sequencer: &Sequencer) -> Self {
        if stream == Stream::Itch {
            Self::Mold(mold::PacketBuilder::new(
                sequencer.engine.session_name(),
                first,
                DATAGRAM_BYTES,
            ))
        } else {
            Self::Mach(mach::PacketBuilder::new(mach_session(sequencer), first, DATAGRAM_BYTES))
        }
    }
}

fn mach_session(sequencer: &Sequencer) -> mach::Session {
    mach::Session(NonZeroU8::MIN.saturating_add((sequencer.outbox.epoch(Stream::Tom) % 255) as u8))
}

struct Publication {
    stream: Stream,
    socket: SocketId,
    to: SocketAddrV4,
    /// `None` until the first send.
    epoch: Option<u32>,
    framer: Framer,
    /// A datagram that is ready, or that found no room.
    unsent: ArrayVec<u8, { DATAGRAM_BYTES as usize }>,
    last_sent: Duration,
}

pub(super) struct FeedsOut {
    publications: Vec<Publication>,
    released: Arc<Released>,
}

impl<T> Shard<T> {
    /// Starts the servers of `[publish.recovery]`, if there is one. Their thread inherits the
    /// caller's CPU affinity, so call this before pinning.
    pub fn start_feed_servers(&self, config: &Config) -> Result<Option<FeedServers>, Error> {
        let recovery = config.publications.iter().find_map(|it| it.as_ref().recovery.as_ref());
        let (engine, released) = (&self.sequencer.engine, Arc::clone(&self.feeds_out.released));
        recovery.map(|it| FeedServers::start(it, config.state_dir(), engine, released)).transpose()
    }
}

impl FeedsOut {
    /// After a restart each feed carries on from the journal's end. A subscriber that missed the
    /// last messages before it sees a gap.
    pub(super) fn bind(
        config: &Config,
        transport: &mut impl Transport,
        sequencer: &mut Sequencer,
    ) -> Result<Self, Error> {
        let mut publications = Vec::new();
        for publish in config.publications.iter().map(AsRef::as_ref) {
            let stream = match publish.protocol {
                PublishProtocol::Itch => Stream::Itch,
                PublishProtocol::Tom => Stream::Tom,
            };
            sequencer.outbox.keep(stream);
            let first = sequencer.outbox.end(stream);
            publications.push(Publication {
                stream,
                socket: transport.bind(0)?,
                to: publish.to,
                epoch: (first > Sequence::FIRST).then(|| sequencer.outbox.epoch(stream)),
                framer: Framer::new(stream, first, sequencer),
                unsent: ArrayVec::new(),
                last_sent: Duration::ZERO,
            });
        }
        let released = Arc::<Released>::default();
        for publication in publications.iter().filter(|it| it.stream == Stream::Itch) {
            released.begin(sequencer.engine.session_name());
            publication.release(&released);
        }
        Ok(Self { publications, released })
    }

    pub(super) fn poll(&mut self, context: &mut Context) {
        for publication in &mut self.publications {
            let is_due = context.now.monotonic >= publication.last_sent + HEARTBEAT_INTERVAL;
            if is_due && publication.unsent.is_empty() && publication.epoch.is_some() {
                framer!(&publication.framer, builder => publication.unsent.put(&builder.heartbeat()));
                context.sequencer.outbox.mark(publication.stream);
            }
        }
    }

    /// Returns whether `stream` is published.
    #[inline]
    pub(super) fn send(
        &mut self,
        stream: Stream,
        transport: &mut impl Transport,
        context: &mut Context,
    ) -> bool {
        let Some(publication) = self.publications.iter_mut().find(|it| it.stream == stream) else {
            return false;
        };
        for _ in 0..DATAGRAMS_PER_TURN {
            if publication.unsent.is_empty()
                && !publication.prepare(context.sequencer, &self.released)
            {
                return true;
            }
            // Before it leaves, so that a request for it can never be early.
            publication.release(&self.released);
            if !transport.send_to(publication.socket, publication.to, &publication.unsent) {
                break;
            }
            publication.unsent.clear();
            publication.last_sent = context.now.monotonic;
        }
        context.sequencer.outbox.mark(stream);
        true
    }
}

impl Publication {
    /// Lets the feed servers give out what has been put into datagrams.
    #[inline]
    fn release(&self, released: &Released) {
        if let (Framer::Mold(builder), Some(epoch)) = (&self.framer, self.epoch) {
            released.advance(Place { epoch, sequence: builder.next_sequence().get() });
        }
    }

    /// Makes the next datagram, if there is anything to put in it.
    #[inline]
    fn prepare(&mut self, sequencer: &mut Sequencer, released: &Released) -> bool {
        let epoch = sequencer.outbox.epoch(self.stream);
        if self.epoch.is_some_and(|ours| ours != epoch) {
            framer!(&self.framer, builder => self.unsent.put(&builder.end_of_session()));
            self.epoch = None;
            return true;
        }
        if self.epoch.replace(epoch).is_none() {
            match &mut self.framer {
                Framer::Mold(builder) => {
                    builder.restart(sequencer.engine.session_name());
                    released.begin(sequencer.engine.session_name());
                }
                Framer::Mach(builder) => {
                    builder.restart(mach_session(sequencer));
                    self.unsent.put(&builder.start_of_session());
                    return true;
                }
            }
        }
        framer!(&mut self.framer, builder => {
            while let Some(message) = sequencer.outbox.message(self.stream, builder.next_sequence()) {
                if builder.push(message).is_err() {
                    break;
                }
            }
            self.unsent.put(builder.flush().unwrap_or_default());
        });
        !self.unsent.is_empty()
    }
}
