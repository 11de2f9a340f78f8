//! A whole shard, journal included, fed from memory in place of a network.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::net::SocketAddrV4;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use insidequote_member::Member;
use insidequote_protocols::soup::Packet;
use insidequote_transport::{
    Config, ConnectionId, Counters, Error, Event, ListenerId, MemoryLink, SendError, SocketId,
    Stack, Subnet, Transport,
};
use insidequote_venue::{Clock, Counter, Shard};
use tempfile::TempDir;

use super::{OUTSIDE, Plan, door};

/// What a NIC hands over at once.
const BURST: usize = 32;

/// Who a packet is from.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    Fast,
    Managed,
    Uqdf,
    Opra,
}

#[derive(Default)]
struct Script {
    /// Until then the real stack runs, so that members can log in.
    is_playing: bool,
    connections: Vec<ConnectionId>,
    sockets: Vec<SocketId>,
    bytes: Vec<u8>,
    packets: VecDeque<(Source, std::ops::Range<usize>)>,
    /// Where each feed is heard.
    feed_ports: Vec<u16>,
}

/// Plays a script's packets to the shard, and drops what the shard sends.
struct Player {
    stack: Stack<MemoryLink>,
    script: Rc<RefCell<Script>>,
}

impl Player {
    fn is_playing(&self) -> bool {
        self.script.borrow().is_playing
    }
}

impl Transport for Player {
    fn listen(&mut self, port: u16) -> Result<ListenerId, Error> {
        self.stack.listen(port)
    }

    fn bind(&mut self, port: u16) -> Result<SocketId, Error> {
        self.stack.bind(port).inspect(|&socket| self.script.borrow_mut().sockets.push(socket))
    }

    fn join(&mut self, group: SocketAddrV4) -> Result<SocketId, Error> {
        self.stack.join(group)
    }

    fn connect(&mut self, peer: SocketAddrV4) -> Result<ConnectionId, Error> {
        self.stack.connect(peer)
    }

    fn receive(&mut self, now: Duration, mut on_event: impl FnMut(Event<'_>)) -> usize {
        let Script { is_playing, connections, sockets, bytes, packets, feed_ports } =
            &mut *self.script.borrow_mut();
        if !*is_playing {
            return self.stack.receive(now, |event| {
                if let Event::Accepted { connection, .. } = event {
                    connections.push(connection);
                }
                on_event(event);
            });
        }
        let feed = |index: usize| {
            sockets.iter().copied().find(|socket| socket.port() == feed_ports[index])
        };
        let (feeds, from) =
            ([0, 1].map(|index| feed(index).expect("bound")), SocketAddrV4::new(OUTSIDE, 1));
        let burst = packets.len().min(BURST);
        for (source, range) in packets.drain(..burst) {
            let bytes = &bytes[range];
            on_event(match source {
                Source::Fast => Event::Data { connection: connections[0], bytes },
                Source::Managed => Event::Data { connection: connections[1], bytes },
                Source::Uqdf => Event::Datagram { socket: feeds[0], from, bytes },
                Source::Opra => Event::Datagram { socket: feeds[1], from, bytes },
            });
        }
        burst
    }

    fn send_room(&self, connection: ConnectionId) -> usize {
        if self.is_playing() { usize::MAX } else { self.stack.send_room(connection) }
    }

    fn send(&mut self, connection: ConnectionId, bytes: &[u8]) -> Result<(), SendError> {
        if self.is_playing() { Ok(()) } else { self.stack.send(connection, bytes) }
    }

    fn close(&mut self, connection: ConnectionId) {
        self.stack.close(connection);
    }

    fn send_to(&mut self, socket: SocketId, to: SocketAddrV4, bytes: &[u8]) -> bool {
        self.is_playing() || self.stack.send_to(socket, to, bytes)
    }

    fn flush(&mut self, now: Duration) {
        if !self.is_playing() {
            self.stack.flush(now);
        }
    }

    fn idle(&mut self, _: Duration) {}

    fn counters(&self) -> Counters {
        self.stack.counters()
    }
}

pub(crate) struct Fed {
    shard: Shard<Player>,
    script: Rc<RefCell<Script>>,
    clock: Clock,
    _dir: TempDir,
}

impl Fed {
    /// The journal's threads share the caller's cores.
    pub(crate) fn start() -> Result<Self> {
        let (dir, mut clock) = (tempfile::tempdir()?, Clock::default());
        let config = Plan { ring_mib: 256, ..Plan::default() }.config(dir.path(), "")?;
        let ((near, far), script) = (MemoryLink::pair(), Rc::<RefCell<Script>>::default());
        let stack = Stack::new(near, &config.transport(), &Subnet::default())?;
        let mut shard =
            Shard::open(&config, Player { stack, script: Rc::clone(&script) }, clock.now())?;
        let mut outside = Stack::new(far, &Config::new(OUTSIDE), &Subnet::default())?;
        for port in ["tcp", "managed"] {
            let (address, login) = door(port, &config, &shard)?;
            let mut member = Member::tcp(&mut outside, address, &login, clock.now().monotonic)?;
            while !member.is_logged_in() {
                let now = clock.now();
                member.poll(&mut outside, now.monotonic)?;
                outside.flush(now.monotonic);
                shard.turn(now);
                outside.receive(now.monotonic, |event| {
                    drop(member.receive(now.monotonic, event, |_, _| {}))
                });
            }
        }
        script.borrow_mut().feed_ports =
            shard.feed_addresses().map(|address| address.port()).collect();
        script.borrow_mut().is_playing = true;
        Ok(Self { shard, script, clock, _dir: dir })
    }

    /// Queues a feed's datagram, or an OUCH message in its own TCP segment.
    pub(crate) fn queue(&mut self, source: Source, message: &[u8]) {
        let script = &mut *self.script.borrow_mut();
        let start = script.bytes.len();
        match source {
            Source::Fast | Source::Managed => {
                Packet::Unsequenced(message).encode(&mut script.bytes)
            }
            Source::Uqdf | Source::Opra => script.bytes.extend(message),
        }
        script.packets.push_back((source, start..script.bytes.len()));
    }

    /// Runs what is queued, to the last reply, and says how long it took.
    pub(crate) fn play(&mut self) -> Result<Duration> {
        for source in [Source::Fast, Source::Managed] {
            let script = &mut *self.script.borrow_mut();
            let start = script.bytes.len();
            Packet::ClientHeartbeat.encode(&mut script.bytes);
            script.packets.push_back((source, start..script.bytes.len()));
        }
        let start = Instant::now();
        while self.shard.turn(self.clock.now()) || !self.script.borrow().packets.is_empty() {}
        let elapsed = start.elapsed();
        self.script.borrow_mut().bytes.clear();
        let counters = self.shard.counters();
        let faults = [Counter::MalformedMessages, Counter::MalformedFeed, Counter::Disconnects];
        ensure!(
            faults.iter().all(|&fault| counters.get(fault) == 0),
            "the venue refused the benchmark's packets"
        );
        Ok(elapsed)
    }

    pub(crate) fn reprices(&self) -> u64 {
        self.shard.counters().reprices()
    }

    /// How many orders a port has open.
    pub(crate) fn open_orders(&self, port: &str) -> Result<usize> {
        let engine = self.shard.engine();
        Ok(engine
            .matcher()
            .open_orders(engine.directory().find_port(port).context("no such port")?))
    }
}
