//! A venue and its members in one process, joined by a real driver. `demo` and `replay` use it.
//!
//! Every call that sends waits until the venue has taken the message, so the venue sees orders
//! and quotes in the order of the calls and loses none.

mod floor;
mod host;
mod mix;
mod plan;
mod review;
mod subscriber;
mod summary;
mod wire;

pub(crate) use host::{Host, Inline, Threaded};
pub(crate) use mix::{Mix, Target};
pub(crate) use plan::Plan;
pub(crate) use summary::{Latency, Summary};
pub(crate) use wire::Driver;

use std::fs;
use std::net::SocketAddrV4;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use insidequote_feed::sip::{self, SizeUnit};
use insidequote_feed::{Encode, Quote, UnixNanos, Venue, mold, opra, uqdf};
use insidequote_matching::{PortId, Timestamp};
use insidequote_protocols::ouch5::{CancelOrder, Options, UserRefNum};
use insidequote_protocols::wire::{Alpha, Sequence, Shares};
use insidequote_transport::{MAX_DATAGRAM_BYTES, Transport};
use insidequote_venue::{Clock, Counter, Counters, Engine, Now, Shard};

use self::floor::Floor;
use self::review::Review;
use self::subscriber::Subscriber;
use self::summary::Stopwatch;
use self::wire::Wire;
use crate::output::Format;
use crate::ticket::Ticket;

/// How long the venue may leave a message untaken.
const PATIENCE: Duration = Duration::from_secs(30);
/// A step of the monotonic clock that makes the shard look at its timers.
const TIMER_STEP: Duration = Duration::from_millis(1);

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Arguments {
    /// What carries the packets
    #[arg(long, value_enum, default_value_t = Driver::DEFAULT)]
    driver: Driver,
    /// A new or empty folder for the journal [default: a fresh temporary folder]
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    /// Save the ITCH that was received in a new file, each message after its length
    #[arg(long, value_name = "FILE")]
    itch: Option<PathBuf>,
    /// Decides all that is generated
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub(crate) seed: u64,
    #[command(flatten)]
    pub(crate) format: Format,
}

impl Arguments {
    fn state_dir(&self) -> Result<PathBuf> {
        let Some(dir) = &self.state else {
            let dir = tempfile::Builder::new().prefix("insidequote-").tempdir();
            return Ok(dir.context("cannot make a temporary folder: give --state")?.keep());
        };
        let entries = fs::create_dir_all(dir).and_then(|()| fs::read_dir(dir));
        let is_empty = entries.with_context(|| dir.display().to_string())?.next().is_none();
        ensure!(is_empty, "{} is not empty: give --state a new folder", dir.display());
        Ok(dir.clone())
    }
}

pub(crate) struct Sandbox<H> {
    host: H,
    floor: Floor,
    counters: Arc<Counters>,
    uqdf: (SocketAddrV4, mold::PacketBuilder),
    opra: (SocketAddrV4, opra::BlockBuilder),
    stopwatch: Stopwatch,
    driver: Driver,
    state: PathBuf,
}

impl Sandbox<Threaded> {
    pub(crate) fn threaded(arguments: &Arguments, plan: &Plan) -> Result<Self> {
        Self::open(arguments, plan, Clock::default().now().wall, Threaded::new)
    }

    /// The venue's and the members', if they are pinned.
    pub(crate) fn cores(&self) -> Option<[usize; 2]> {
        self.host.cores
    }

    /// From handing an order to the driver until its answer is read, by carrier.
    pub(crate) fn latency(&self) -> Latency {
        self.stopwatch.latency()
    }
}

impl Sandbox<Inline> {
    pub(crate) fn inline(arguments: &Arguments, plan: &Plan, start: Timestamp) -> Result<Self> {
        Self::open(arguments, plan, start, |shard, clock| Ok(Inline::new(shard, clock, start)))
    }

    pub(crate) fn engine(&self) -> &Engine {
        self.host.shard.engine()
    }

    /// Moves the venue's clock forward, and lets what falls due happen before the next message.
    pub(crate) fn advance_to(&mut self, time: Timestamp) -> Result<()> {
        if time <= self.host.wall {
            return Ok(());
        }
        self.host.wall = time;
        self.host.skew += TIMER_STEP;
        // A turn that waits for the journal does not run the timers.
        let mut waits = self.counters.get(Counter::JournalWaits);
        self.until("keep time", |this| {
            let before = std::mem::replace(&mut waits, this.counters.get(Counter::JournalWaits));
            waits == before
        })
    }

    /// Compares the book that ITCH gives with the matcher's.
    pub(crate) fn compare_books(&mut self) -> Result<()> {
        if self.floor.subscriber.report.passed() {
            // Only a heartbeat proves that a difference is not just messages on their way.
            let heartbeats = self.floor.subscriber.heartbeats;
            let mut comparison = Ok(0);
            self.until("publish", |this| {
                comparison = this.floor.subscriber.compare(this.engine());
                comparison.is_ok() || this.floor.subscriber.heartbeats > heartbeats + 1
            })?;
            self.floor.subscriber.record(comparison);
        }
        Ok(())
    }
}

impl<H: Host> Sandbox<H> {
    fn open(
        arguments: &Arguments,
        plan: &Plan,
        wall: Timestamp,
        host: impl FnOnce(Shard<Wire>, Clock) -> Result<H>,
    ) -> Result<Self> {
        let driver = arguments.driver;
        let [venue, mut wire] = driver.connect(plan.port_count() + 1)?;
        let (state, socket) = (arguments.state_dir()?, wire.bind(0)?);
        let subscriber = Subscriber::new(arguments.itch.as_deref())?;
        let config = plan.config(driver, &state, socket.port())?;
        let shard = Shard::open(&config, venue, Now { monotonic: Duration::ZERO, wall })?;
        let numbers: Vec<_> = shard.listening().map(|(_, number)| number).collect();
        let feeds: Vec<_> = shard.feed_addresses().collect();
        let session = Alpha::new("SANDBOX")?;
        let packets = mold::PacketBuilder::new(session, Sequence::FIRST, MAX_DATAGRAM_BYTES as u16);
        let mut sandbox = Self {
            counters: shard.counters(),
            host: host(shard, Clock::default())?,
            floor: Floor { wire, seats: Vec::new(), socket, subscriber },
            uqdf: (feeds[0], packets),
            opra: (feeds[1], opra::BlockBuilder::default()),
            stopwatch: Stopwatch::new()?,
            driver,
            state,
        };
        sandbox.floor.log_in(&config, &numbers, sandbox.host.now().monotonic)?;
        let is_full = |this: &mut Self| this.floor.seats.iter().all(|it| it.member.is_logged_in());
        sandbox.until("accept the logins", is_full).map(|()| sandbox)
    }

    /// Sends a new order under its port's next number, which it returns.
    pub(crate) fn enter(&mut self, port: PortId, ticket: &Ticket) -> Result<UserRefNum> {
        let mut order = ticket.order;
        order.user_ref_num = self.next_number(port);
        let message = order.to_bytes(&ticket.options);
        // What is left of the last answer must not be timed as part of this one.
        while self.turn()? {}
        let start = Instant::now();
        self.queue(port, &message)?;
        let mut end = None;
        self.until("answer an order", |this| {
            end = this.floor.seats[port.index()].answered.filter(|it| it.0 == order.user_ref_num);
            end.is_some()
        })?;
        let carrier = self.floor.seats[port.index()].carrier;
        end.inspect(|&(_, end)| self.stopwatch.record(carrier, end - start));
        Ok(order.user_ref_num)
    }

    /// Replaces the order that has the ticket's number, and gives the ticket the new one.
    pub(crate) fn replace(&mut self, port: PortId, ticket: &mut Ticket) -> Result<()> {
        let original = std::mem::replace(&mut ticket.order.user_ref_num, self.next_number(port));
        self.send(port, &ticket.replacing(original).to_bytes(&Options::NONE))
    }

    pub(crate) fn cancel(&mut self, port: PortId, order: UserRefNum, leave: Shares) -> Result<()> {
        let cancel = CancelOrder { user_ref_num: order, quantity: leave };
        self.send(port, &cancel.to_bytes(&Options::NONE))
    }

    /// Sends any OUCH message, whether or not it has an answer.
    pub(crate) fn send(&mut self, port: PortId, message: &[u8]) -> Result<()> {
        let taken = self.counters.get(Counter::MemberMessages);
        self.queue(port, message)?;
        self.until("take a message", |this| this.counters.get(Counter::MemberMessages) > taken)
    }

    /// Says `event` on UQDF.
    pub(crate) fn announce(&mut self, event: sip::Event) -> Result<()> {
        let update = sip::Update { time: UnixNanos(self.host.now().wall.0), event };
        let format = uqdf::QuoteFormat::Current;
        self.send_uqdf(&uqdf::Message::from_update(&update, SizeUnit::Shares, format)?)
    }

    pub(crate) fn send_uqdf(&mut self, message: &(impl Encode + ?Sized)) -> Result<()> {
        self.uqdf.1.push(message)?;
        let packet = self.uqdf.1.flush().unwrap_or_default().to_vec();
        self.feed(self.uqdf.0, &packet)
    }

    pub(crate) fn quote_option(
        &mut self,
        key: opra::SeriesKey,
        by: Venue,
        quote: Quote,
    ) -> Result<()> {
        self.opra.1.push(key, by, quote)?;
        let block =
            self.opra.1.flush(UnixNanos(self.host.now().wall.0)).unwrap_or_default().to_vec();
        self.feed(self.opra.0, &block)
    }

    /// Stops the venue, and checks its journal and its last books.
    pub(crate) fn close(mut self) -> Result<Summary> {
        while self.turn()? {}
        let Self { mut host, mut floor, driver, state, .. } = self;
        let now = host.now().monotonic;
        let engine = host.close()?;
        let Review { activity, audit, itch_messages, .. } = Review::of(&state)?;
        floor.seats.clear();
        let start = Instant::now();
        while floor.subscriber.report.passed() && floor.subscriber.report.messages < itch_messages {
            if !floor.receive(now)? && start.elapsed() > PATIENCE {
                floor.subscriber.fail("the last messages never came");
            }
        }
        let mut subscriber = floor.subscriber;
        subscriber.record(subscriber.compare(&engine));
        let (audit, itch) = (audit.into_report(), subscriber.finish()?);
        let (passed, journal) = (audit.passed() && itch.passed(), state.display().to_string());
        Ok(Summary { passed, driver, activity, audit, itch, journal })
    }

    fn next_number(&mut self, port: PortId) -> UserRefNum {
        let last = &mut self.floor.seats[port.index()].last_number;
        *last = UserRefNum::new(last.get() + 1);
        *last
    }

    fn queue(&mut self, port: PortId, message: &[u8]) -> Result<()> {
        let mut send = |this: &mut Self| {
            let (floor, now) = (&mut this.floor, this.host.now().monotonic);
            floor.seats[port.index()].member.send(&mut floor.wire, now, message)
        };
        if send(self) { Ok(()) } else { self.until("make room", &mut send) }
    }

    fn feed(&mut self, to: SocketAddrV4, packet: &[u8]) -> Result<()> {
        let count = |this: &Self| this.counters.get(Counter::FeedMessages);
        let taken = count(self);
        let mut send = |this: &mut Self| this.floor.wire.send_to(this.floor.socket, to, packet);
        if !send(self) {
            self.until("make room", &mut send)?;
        }
        self.host.give_way(true);
        self.until("take a quote", |this| count(this) > taken)
    }

    /// Turns at least once, and until `done`.
    fn until(&mut self, what: &str, mut done: impl FnMut(&mut Self) -> bool) -> Result<()> {
        let start = Instant::now();
        loop {
            let is_busy = self.turn()?;
            if done(self) {
                return Ok(());
            }
            let waited = start.elapsed();
            ensure!(waited < PATIENCE, "the venue did not {what} within {PATIENCE:?}");
            if !is_busy {
                self.host.rest(waited);
            }
        }
    }

    fn turn(&mut self) -> Result<bool> {
        let now = self.host.now().monotonic;
        let has_sent = self.floor.send(now)?;
        Ok(self.host.give_way(has_sent) | self.floor.receive(now)?)
    }
}
