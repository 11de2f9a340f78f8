//! Where a sandbox's venue runs: between the members' turns, or on a thread of its own.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::{Result, anyhow};
use insidequote_matching::Timestamp;
use insidequote_venue::{Clock, Engine, Now, Shard, pin_to_core};

use super::wire::Wire;

/// How long a thread polls for an answer before it gives its core away.
const SPIN: Duration = Duration::from_micros(300);
const NAP: Duration = Duration::from_millis(1);

pub(crate) trait Host {
    fn now(&mut self) -> Now;

    /// The members have sent what they had. Returns whether the venue is known to have worked.
    fn give_way(&mut self, members_have_sent: bool) -> bool;

    /// Nothing has happened for `quiet`.
    fn rest(&self, quiet: Duration);

    fn close(self) -> Result<Engine>;
}

/// The venue takes turns with its members, at the time that it is told. No result depends on
/// the machine's speed, and the books can be read between any two messages.
pub(crate) struct Inline {
    pub(super) shard: Shard<Wire>,
    clock: Clock,
    pub(super) wall: Timestamp,
    /// Added to the monotonic clock.
    pub(super) skew: Duration,
}

impl Inline {
    pub(super) fn new(shard: Shard<Wire>, clock: Clock, wall: Timestamp) -> Self {
        Self { shard, clock, wall, skew: Duration::ZERO }
    }
}

impl Host for Inline {
    fn now(&mut self) -> Now {
        Now { monotonic: self.clock.now().monotonic + self.skew, wall: self.wall }
    }

    fn give_way(&mut self, _: bool) -> bool {
        let now = self.now();
        self.shard.turn(now)
    }

    fn rest(&self, quiet: Duration) {
        if quiet > SPIN {
            thread::sleep(NAP);
        }
    }

    fn close(mut self) -> Result<Engine> {
        let now = self.now();
        Ok(self.shard.close(now)?)
    }
}

/// The venue has a thread and the real time. Each side wakes the other after it sends, so that
/// neither has to spin on a core that the other, or anyone else, is waiting for.
pub(crate) struct Threaded {
    venue: JoinHandle<Result<Engine, insidequote_venue::Error>>,
    stop: Stop,
    clock: Clock,
    spin: Duration,
    /// The venue's and the members'.
    pub(super) cores: Option<[usize; 2]>,
}

/// Stops the venue also when the members give up.
struct Stop(Arc<AtomicBool>);

impl Drop for Stop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Threaded {
    pub(super) fn new(mut shard: Shard<Wire>, mut clock: Clock) -> Result<Self> {
        let allowed = core_affinity::get_core_ids().unwrap_or_default();
        let cores = allowed.last_chunk().map(|[members, venue]| [venue.id, members.id]);
        let spin = if cores.is_some() { SPIN } else { Duration::ZERO };
        let (stop, members) = (Stop(Arc::default()), thread::current());
        let stopped = Arc::clone(&stop.0);
        let venue = thread::Builder::new().name("venue".into()).spawn(move || {
            cores.map_or(Ok(()), |[core, _]| pin_to_core(core))?;
            let mut last_work = Duration::ZERO;
            while !stopped.load(Ordering::Relaxed) {
                let now = clock.now();
                if shard.turn(now) {
                    last_work = now.monotonic;
                    members.unpark();
                } else if now.monotonic >= last_work + spin {
                    thread::park_timeout(NAP);
                }
            }
            shard.close(clock.now())
        })?;
        cores.map_or(Ok(()), |[_, core]| pin_to_core(core))?;
        Ok(Self { venue, stop, clock: Clock::default(), spin, cores })
    }
}

impl Host for Threaded {
    fn now(&mut self) -> Now {
        self.clock.now()
    }

    fn give_way(&mut self, members_have_sent: bool) -> bool {
        if members_have_sent {
            self.venue.thread().unpark();
        }
        false
    }

    fn rest(&self, quiet: Duration) {
        if quiet >= self.spin {
            thread::park_timeout(NAP);
        }
    }

    fn close(self) -> Result<Engine> {
        drop(self.stop);
        Ok(self.venue.join().map_err(|_| anyhow!("the venue's thread panicked"))??)
    }
}
