//! The things that `wire` compares. Each is a server, for one core, and its client, for another.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use insidequote_feed::Size;
use insidequote_member::Member;
use insidequote_protocols::ouch5::{Accepted, Canceled, Options};
use insidequote_protocols::soup::LoginRequest;
use insidequote_protocols::wire::Message;
use insidequote_transport::{Config, Event, Kernel, SocketId, Transport};
use insidequote_venue::config::Carrier;
use insidequote_venue::{Clock, Shard};

use crate::venue::messages::{BID, OFFER, Quoter, cancel, plain_order};
use crate::venue::{Plan, door};

/// Between samples, so that each finds the server idle.
pub(super) const PAUSE: Duration = Duration::from_micros(2);
const PATIENCE: Duration = Duration::from_secs(10);

/// Serves until the flag is set.
pub(super) type Server = Box<dyn FnMut(&AtomicBool) + Send>;

pub(super) trait Client: Send {
    /// Does whatever is not timed, before a round.
    fn prepare(&mut self) -> Result<()>;

    /// From just before a request is made to just after its reply is read.
    fn round_trip(&mut self) -> Result<Duration>;
}

/// A member that trades, with the same stack as the venue, and others that only stay logged in.
pub(super) struct Trader<T> {
    transport: T,
    member: Member,
    idle: Vec<Member>,
    start: Instant,
    feed: (SocketId, SocketAddrV4),
    quoter: Quoter,
    quotes: u64,
    pub(super) last_number: u32,
}

/// A venue on `near`, and a member of its port for `carrier` on `far`.
pub(super) fn venue<V: Transport + Send + 'static, T: Transport>(
    plan: &Plan,
    carrier: Carrier,
    near: impl FnOnce(&Config) -> Result<V>,
    mut far: T,
) -> Result<(Server, Trader<T>)> {
    let (dir, mut clock, start) = (tempfile::tempdir()?, Clock::default(), Instant::now());
    let config = plan.config(dir.path(), "")?;
    let mut shard = Shard::open(&config, near(&config.transport())?, clock.now())?;
    let mut connect = |name: &str, carrier| {
        let door = door(name, &config, &shard)?;
        log_in(&mut far, door, carrier, start, || _ = shard.turn(clock.now()))
    };
    let idle = (0..plan.idle_ports)
        .map(|index| connect(&format!("idle{index}"), Carrier::Tcp))
        .collect::<Result<_>>()?;
    let member = connect(if carrier == Carrier::Tcp { "tcp" } else { "udp" }, carrier)?;
    let feed = shard.feed_addresses().next().context("a feed")?;
    let trader = Trader { idle, ..Trader::new(far, member, start, feed)? };
    // A tuple drops in order, so the shard lets go of the folder first.
    let mut owned = (shard, dir);
    let server = move |stop: &AtomicBool| {
        let (shard, _) = &mut owned;
        shard.run(&mut clock, stop);
    };
    Ok((Box::new(server), trader))
}

/// `venue_turn` is called while the login is awaited.
pub(super) fn log_in(
    transport: &mut impl Transport,
    (address, login): (SocketAddrV4, LoginRequest),
    carrier: Carrier,
    start: Instant,
    mut venue_turn: impl FnMut(),
) -> Result<Member> {
    let mut member = match carrier {
        Carrier::Tcp => Member::tcp(transport, address, &login, start.elapsed())?,
        Carrier::Udp => Member::udp(transport, address, &login, start.elapsed())?,
    };
    while !member.is_logged_in() {
        let now = start.elapsed();
        member.poll(transport, now)?;
        transport.flush(now);
        venue_turn();
        transport.receive(now, |event| drop(member.receive(now, event, |_, _| {})));
    }
    Ok(member)
}

/// On loopback, with ITCH going to the member's own socket so that nothing is multicast.
pub(super) fn kernel_venue(carrier: Carrier) -> Result<(Server, Trader<Kernel>)> {
    let mut far = Kernel::new(&Config::new(Ipv4Addr::LOCALHOST))?;
    let itch = SocketAddrV4::new(Ipv4Addr::LOCALHOST, far.bind(0)?.port());
    let plan = Plan { address: Ipv4Addr::LOCALHOST, itch, ..Plan::default() };
    venue(&plan, carrier, |config| Ok(Kernel::new(config)?), far)
}

impl<T: Transport> Trader<T> {
    /// `start` is what the member's times are counted from, and `feed` where UQDF is heard.
    pub(super) fn new(
        mut transport: T,
        member: Member,
        start: Instant,
        feed: SocketAddrV4,
    ) -> Result<Self> {
        let (feed, quoter) = ((transport.bind(0)?, feed), Quoter::new()?);
        Ok(Self {
            transport,
            member,
            idle: Vec::new(),
            start,
            feed,
            quoter,
            quotes: 0,
            last_number: 0,
        })
    }

    pub(super) fn now(&self) -> Duration {
        self.start.elapsed()
    }

    /// Queues a message for the next [`Trader::turn`]. `false` if there is no room.
    #[inline]
    pub(super) fn send(&mut self, now: Duration, message: &[u8]) -> bool {
        self.member.send(&mut self.transport, now, message)
    }

    /// The away quote, with a new size each time so that the matcher hears of it.
    pub(super) fn quote(&mut self) -> Result<()> {
        self.quotes += 1;
        let packet = self.quoter.uqdf(BID, OFFER, Size(100 + self.quotes % 2 * 100))?;
        while !self.transport.send_to(self.feed.0, self.feed.1, packet) {
            self.transport.flush(self.start.elapsed());
        }
        Ok(())
    }

    /// Sends what is queued, and passes on what has come.
    #[inline]
    pub(super) fn turn(&mut self, now: Duration, on_message: impl FnMut(&[u8])) -> Result<()> {
        self.member.poll(&mut self.transport, now)?;
        self.transport.flush(now);
        self.listen(now, on_message)
    }

    #[inline]
    fn listen(&mut self, now: Duration, mut on_message: impl FnMut(&[u8])) -> Result<()> {
        let mut result = Ok(());
        self.transport.receive(now, |event| {
            let mut is_ours = false;
            let received = self.member.receive(now, event, |_, message| {
                is_ours = true;
                on_message(message);
            });
            let others = self
                .idle
                .iter_mut()
                .take_while(|_| !is_ours && matches!(event, Event::Data { .. }));
            if let Err(ended) = others
                .fold(received, |result, idle| result.and(idle.receive(now, event, |_, _| {})))
            {
                result = Err(ended);
            }
        });
        Ok(result?)
    }

    /// Sends `message` and waits for a reply of type `kind`.
    #[inline]
    fn ask(&mut self, message: &[u8], kind: &[u8]) -> Result<Duration> {
        let (sent, mut is_answered) = (self.now(), false);
        ensure!(self.send(sent, message), "the member is not connected");
        self.turn(sent, |reply| is_answered |= reply.starts_with(kind))?;
        // Like the echo's client it only listens, but it must resend what a socket has dropped.
        for spin in 1_u32.. {
            if is_answered {
                break;
            }
            if spin % 1_024 == 0 {
                let now = self.now();
                ensure!(now < sent + PATIENCE, "the venue did not accept the order");
                self.turn(now, |reply| is_answered |= reply.starts_with(kind))?;
            } else {
                self.listen(sent, |reply| is_answered |= reply.starts_with(kind))?;
            }
        }
        Ok(self.now() - sent)
    }

    fn pause(&mut self, time: Duration) -> Result<()> {
        let until = self.now() + time;
        while self.now() < until {
            self.listen(self.now(), |_| {})?;
        }
        Ok(())
    }
}

impl<T: Transport + Send> Client for Trader<T> {
    fn prepare(&mut self) -> Result<()> {
        let now = self.now();
        self.idle.iter_mut().try_for_each(|idle| idle.poll(&mut self.transport, now))?;
        self.quote()?;
        self.turn(now, |_| {})?;
        self.pause(Duration::from_micros(200))
    }

    /// The order rests, and is cancelled again off the clock.
    fn round_trip(&mut self) -> Result<Duration> {
        self.last_number += 1;
        let time =
            self.ask(&plain_order(self.last_number).to_bytes(&Options::NONE), Accepted::TYPE)?;
        self.ask(&cancel(self.last_number).to_bytes(&Options::NONE), Canceled::TYPE)?;
        self.pause(PAUSE)?;
        Ok(time)
    }
}
