//! The servers from which an ITCH subscriber gets what it missed: MoldUDP64 retransmission, and
//! GLIMPSE snapshots.
//!
//! They have a thread and kernel sockets of their own, and read the journal. All that the shard
//! does for them is to store how far it has sent.

mod follower;
mod glimpse;
mod image;
mod released;
mod retransmitter;

pub(crate) use released::Released;

use std::fmt;
use std::net::SocketAddrV4;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use insidequote_feed::mold;
use insidequote_transport::{self as transport, Event, Kernel, SocketId, Transport};

use self::follower::Follower;
use self::glimpse::Glimpse;
use self::retransmitter::Retransmitter;
use crate::config::FeedRecovery;
use crate::engine::Engine;
use crate::error::Error;

/// The longest datagram of our feeds.
pub(crate) const DATAGRAM_BYTES: u16 = 1400;
const MAX_CONNECTIONS: usize = 16;
const MAX_WAITING_REQUESTS: usize = 1_024;
const IDLE: Duration = Duration::from_millis(1);

/// The running servers. Dropping this stops them.
pub struct FeedServers {
    rerequest: Option<SocketAddrV4>,
    glimpse: Option<SocketAddrV4>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<Result<(), Error>>>,
}

impl FeedServers {
    pub(crate) fn start(
        config: &FeedRecovery,
        state_dir: &Path,
        engine: &Engine,
        released: Arc<Released>,
    ) -> Result<Self, Error> {
        let mut network = Kernel::new(&transport::Config {
            max_connections: MAX_CONNECTIONS,
            ..transport::Config::new(config.address)
        })?;
        let socket = config.rerequest.map(|port| network.bind(port)).transpose()?;
        let listener = config.glimpse.as_ref().map(|it| network.listen(it.listen)).transpose()?;
        let worker = Worker {
            network,
            socket,
            config: config.clone(),
            released,
            follower: Follower::new(state_dir, engine)?,
            retransmitter: Retransmitter::new(state_dir)?,
            glimpse: config.glimpse.as_ref().map(|it| Glimpse::new(it.credentials())),
            requests: Vec::new(),
        };
        let stop = Arc::<AtomicBool>::default();
        let stopped = Arc::clone(&stop);
        let thread = std::thread::Builder::new().name("feed-servers".into());
        let thread = (thread.spawn(move || worker.run(&stopped)))
            .map_err(|error| Error::Setup(format!("cannot start a thread: {error}")))?;
        let at = |port| SocketAddrV4::new(config.address, port);
        Ok(Self {
            rerequest: socket.map(|socket| at(socket.port())),
            glimpse: listener.map(|listener| at(listener.port())),
            stop,
            thread: Some(thread),
        })
    }

    /// Where MoldUDP64 requests are taken.
    pub fn rerequest(&self) -> Option<SocketAddrV4> {
        self.rerequest
    }

    /// Where GLIMPSE listens.
    pub fn glimpse(&self) -> Option<SocketAddrV4> {
        self.glimpse
    }

    /// Stops the servers. An error is the one that had stopped them already.
    pub fn stop(mut self) -> Result<(), Error> {
        self.join()
    }

    fn join(&mut self) -> Result<(), Error> {
        self.stop.store(true, Ordering::Relaxed);
        let panicked = |_| Err(Error::Setup("the feed servers' thread panicked".into()));
        self.thread.take().map_or(Ok(()), |thread| thread.join().unwrap_or_else(panicked))
    }
}

impl fmt::Display for FeedServers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("feed servers:")?;
        self.rerequest.map_or(Ok(()), |at| write!(f, " rerequest={at}"))?;
        self.glimpse.map_or(Ok(()), |at| write!(f, " glimpse={at}"))
    }
}

impl Drop for FeedServers {
    fn drop(&mut self) {
        self.join().ok();
    }
}

struct Worker {
    network: Kernel,
    socket: Option<SocketId>,
    config: FeedRecovery,
    released: Arc<Released>,
    follower: Follower,
    retransmitter: Retransmitter,
    glimpse: Option<Glimpse>,
    requests: Vec<(SocketAddrV4, mold::Header)>,
}

impl Worker {
    fn run(mut self, stop: &AtomicBool) -> Result<(), Error> {
        let start = Instant::now();
        while !stop.load(Ordering::Relaxed) {
            if !self.turn(start.elapsed())? {
                self.network.idle(IDLE);
            }
        }
        Ok(())
    }

    /// Returns whether there was work.
    fn turn(&mut self, now: Duration) -> Result<bool, Error> {
        let mut is_busy = self.receive(now);
        // Read after the requests, so that it covers whatever their senders have seen.
        let mut current = None;
        if let Some((session, end)) = self.released.load() {
            is_busy |= self.follower.advance(end)?;
            if self.follower.has_reached(end) {
                current = Some((session, end));
            }
        }
        if let Some(((session, end), socket)) = current.zip(self.socket) {
            for (peer, request) in self.requests.drain(..).filter(|(_, it)| it.session == session) {
                if let Some(packet) = self.retransmitter.answer(&request, end, &self.follower) {
                    // One that finds no room is asked for again.
                    let _ = self.network.send_to(socket, peer, &packet);
                }
            }
        }
        if let Some(glimpse) = &mut self.glimpse {
            let image =
                current.and_then(|(session, end)| Some((session, self.follower.image(end)?)));
            is_busy |= glimpse.serve(now, image, &mut self.network);
        }
        self.network.flush(now);
        Ok(is_busy)
    }

    fn receive(&mut self, now: Duration) -> bool {
        let events = self.network.receive(now, |event| match (event, &mut self.glimpse) {
            (Event::Datagram { from, bytes, .. }, _) => {
                if let Ok(&request) = mold::parse_request(bytes)
                    && self.config.admits(from)
                    && self.requests.len() < MAX_WAITING_REQUESTS
                {
                    self.requests.push((from, request));
                }
            }
            (Event::Accepted { connection, peer, .. }, Some(glimpse)) => {
                glimpse.open(now, connection, self.config.admits(peer));
            }
            (Event::Data { connection, bytes }, Some(glimpse)) => {
                glimpse.receive(now, connection, bytes);
            }
            (Event::Closed { connection }, Some(glimpse)) => glimpse.forget(connection),
            _ => {}
        });
        events > 0
    }
}
