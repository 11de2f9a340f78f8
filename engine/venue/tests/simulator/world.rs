//! A venue and those around it, turned by hand.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use insidequote_journal::{Options, Position, Reader};
use insidequote_matching::Timestamp;
use insidequote_protocols::ouch5;
use insidequote_transport::Stack;
use insidequote_venue::config::Config;
use insidequote_venue::{Counter, Digest, Engine, Error, Follower, Now, Replica, Shard};
use tempfile::TempDir;

use crate::ledger::{Verdict, order, require};
use crate::machine::Machine;
use crate::parties::{ITCH, Market, Trader, UQDF};
use crate::wire::{Network, Plug, VENUE, address};

/// Thursday 2017-06-01, at ten in New York.
const START: Timestamp = Timestamp(1_496_325_600_000_000_000);
pub(crate) const MILLISECOND: Duration = Duration::from_millis(1);
pub(crate) const RING_BYTES: u64 = 256 << 10;
/// Where a ring's file has its published position: see `docs/journal.md`.
const PUBLISHED_OFFSET: u64 = 128;

/// `journal` is added to the `[journal]` table.
pub(crate) fn configuration(durability: &str, journal: &str) -> String {
    let ports = ["", "managed = true", "transport = 'udp'", "cancel_on_disconnect = true"];
    let port = |(number, more)| {
        format!(
            "[[port]]\nname = 'p{number}'\nfirm = 'F{number}'\nprotocol = 'ouch5'\n\
             listen = {number}\nusername = 'U{number}'\npassword = 'secret'\n{more}\n"
        )
    };
    format!(
        "[venue]\nstate_dir = 'state'\ndurability = '{durability}'\n\
         [network]\ndriver = 'kernel'\naddress = '{}'\n\
         [limits]\norders = 5000\ninstruments = 4\nports = 4\n\
         [journal]\nstall_timeout = '50ms'\n{journal}\n\
         [[equity]]\nsymbol = 'XYZ'\nrules = 'nasdaq'\n\
         [[feed]]\nprotocol = 'uqdf'\na = '{UQDF}'\n\
         [[publish]]\nprotocol = 'itch'\nto = '{ITCH}'\n{}",
        address(VENUE),
        (1..).zip(ports).map(port).collect::<String>()
    )
}

/// With a fifth port, which speaks FIX.
pub(crate) fn with_fix(configuration: &str) -> String {
    configuration.replace("ports = 4", "ports = 5")
        + "[[port]]\nname = 'p5'\nfirm = 'F5'\nprotocol = 'fix'\nlisten = 5\n\
           username = 'U5'\npassword = 'secret'\n"
}

/// How far the journal in the ring reaches at this instant.
pub(crate) fn published(state_dir: &Path) -> Option<Position> {
    let mut word = [0; 8];
    File::open(state_dir.join("journal.ring")).ok()?.read_at(&mut word, PUBLISHED_OFFSET).ok()?;
    Some(Position::from_offset(u64::from_le_bytes(word)))
}

pub(crate) struct World {
    pub(crate) venue: Option<Shard<Stack<Plug>>>,
    pub(crate) machine: Arc<Machine>,
    pub(crate) network: Network,
    pub(crate) traders: Vec<Trader>,
    pub(crate) market: Market,
    pub(crate) now: Now,
    /// The venue's threads that get no time.
    pub(crate) stalled: Vec<&'static str>,
    /// The configuration for the next start.
    pub(crate) text: String,
    // Last, so that the venue lets go of it first.
    dir: TempDir,
}

impl World {
    /// The venue has yet to be started.
    pub(crate) fn new(random: &mut Rng, text: String) -> Self {
        let network = Network::new(Rng::with_seed(random.u64(..)));
        let config = Config::parse(&text, Path::new("venue.toml")).unwrap();
        Self {
            venue: None,
            machine: Arc::new(Machine::new(Rng::with_seed(random.u64(..)))),
            traders: config.ports().map(Trader::new).collect(),
            market: Market::new(&network),
            network,
            now: Now { monotonic: Duration::ZERO, wall: START },
            stalled: Vec::new(),
            text,
            dir: TempDir::new_in("/dev/shm").unwrap(),
        }
    }

    /// A venue in calm weather, with its members logged in.
    pub(crate) fn running(durability: &str, journal: &str) -> Self {
        let mut world = Self::new(&mut Rng::with_seed(1), configuration(durability, journal));
        world.start().unwrap();
        world.until(|world| world.traders.iter().all(|trader| trader.heard.is_some()));
        world
    }

    pub(crate) fn state_dir(&self) -> PathBuf {
        self.dir.path().join("state")
    }

    pub(crate) fn shard(&self) -> &Shard<Stack<Plug>> {
        self.venue.as_ref().unwrap()
    }

    pub(crate) fn count(&self, counter: Counter) -> u64 {
        self.venue.as_ref().map_or(0, |venue| venue.counters().get(counter))
    }

    pub(crate) fn start(&mut self) -> Result<(), Error> {
        let mut config = Config::parse(&self.text, &self.dir.path().join("venue.toml")).unwrap();
        config.set_journal_options(Options {
            ring_dir: self.dir.path().into(),
            ring_bytes: RING_BYTES,
            reserve_bytes: RING_BYTES / 2,
            segment_bytes: 16 << 10,
            host: Arc::<Machine>::clone(&self.machine),
            ..config.journal_options()
        });
        self.machine.state().is_dead = false;
        self.network.0.borrow_mut().is_venue_dead = false;
        // Deaths during a start are the disk's to deal: there is no ring yet to mark the instant.
        let fuse = self.network.0.borrow_mut().fuse.take();
        let stack = self.network.plug_in(VENUE, &config.transport());
        let opened = Shard::open(&config, stack, self.now);
        self.network.0.borrow_mut().fuse = fuse;
        self.venue = Some(opened?);
        Ok(())
    }

    pub(crate) fn stop(&mut self) -> Result<Engine, Error> {
        self.venue.take().unwrap().close(self.now)
    }

    /// `kill -9`. With `at`, it fell earlier in the last turn, when the journal ended there.
    pub(crate) fn kill(&mut self, at: Option<Position>) {
        self.machine.state().is_dead = true;
        self.venue = None;
        if let Some(at) = at {
            let ring = File::options().write(true).open(self.state_dir().join("journal.ring"));
            ring.unwrap().write_all_at(&at.offset().to_le_bytes(), PUBLISHED_OFFSET).unwrap();
        }
    }

    pub(crate) fn tick(&mut self, step: Duration) -> Verdict {
        self.now = Now { monotonic: self.now.monotonic + step, wall: self.now.wall + step };
        let now = self.now.monotonic;
        self.network.0.borrow_mut().now = now;
        self.traders.iter_mut().try_for_each(|trader| trader.turn(&self.network, self.now))?;
        self.market.turn(now)?;
        for thread in ["archiver", "history", "snapshots"] {
            if !self.stalled.contains(&thread) {
                self.machine.step(thread, now);
            }
        }
        if let Some(venue) = self.venue.as_mut().filter(|_| !self.machine.state().is_dead) {
            venue.turn(self.now);
        }
        Ok(())
    }

    /// Lets up to a minute pass.
    pub(crate) fn wait(&mut self, mut done: impl FnMut(&mut Self) -> bool) -> Verdict<bool> {
        for tick in 0..3_400 {
            if done(self) {
                return Ok(true);
            }
            self.tick(MILLISECOND * if tick < 400 { 1 } else { 20 })?;
        }
        Ok(false)
    }

    #[track_caller]
    pub(crate) fn until(&mut self, done: impl FnMut(&mut Self) -> bool) {
        assert!(self.wait(done).unwrap(), "it never happened");
    }

    pub(crate) fn pass(&mut self, milliseconds: u32) {
        (0..milliseconds).for_each(|_| self.tick(MILLISECOND).unwrap());
    }

    /// Has a member send an order, and returns its number.
    pub(crate) fn send(&mut self, trader: usize, side: u8, shares: u32, cents: u64) -> u32 {
        self.traders[trader].enter(|it| order(it, side, shares, cents), &ouch5::Options::NONE)
    }

    /// The same, and waits for the answer. Returns its number if it was accepted.
    #[track_caller]
    pub(crate) fn enter(
        &mut self,
        trader: usize,
        side: u8,
        shares: u32,
        cents: u64,
    ) -> Option<u32> {
        let rejected = self.traders[trader].ledger.rejected;
        let number = self.send(trader, side, shares, cents);
        self.until(|world| world.traders[trader].ledger.open.contains_key(&number));
        (self.traders[trader].ledger.rejected == rejected).then_some(number)
    }

    /// The live engine, the newest snapshot and its tail, and the whole journal must agree.
    pub(crate) fn check_digests(&self) -> Verdict<Digest> {
        let rebuild = || -> Result<_, Error> {
            let mut follower = Follower::open(&self.state_dir(), None)?;
            follower.advance(None)?;
            let (mut reader, mut replica) = (Reader::open(&self.state_dir())?, Replica::default());
            while let Some(record) = reader.next_record()? {
                replica.apply(record)?;
            }
            Ok([follower.engine(), replica.engine()].map(|engine| engine.map(Engine::digest)))
        };
        let (live, rebuilt) = (self.shard().engine().digest(), rebuild());
        let rebuilt = rebuilt.map_err(|error| error.to_string())?;
        require!(rebuilt == [Some(live); 2], "the engine is {live:?}, and rebuilt {rebuilt:?}");
        Ok(live)
    }
}
