//! One spell as the leader.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use insidequote_journal::Position;
use insidequote_replication::Tenure;
use insidequote_transport::Transport;
use rustix::thread::{sched_getaffinity, sched_setaffinity};

use super::{Part, shipper};
use crate::config::Driver;
use crate::error::Error;
use crate::sequencer::Sequencer;
use crate::shard::{Clock, MetricsPort, Shard, TIMER_INTERVAL, serve};

/// How long a leader that is stepping down waits for its last inputs to be committed.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(1);
/// The kernel driver would sleep for a millisecond, and a commit does not wake it.
const COMMIT_POLL_INTERVAL: Duration = Duration::from_micros(20);

impl Part<'_> {
    /// Serves members until the tenure ends, and leaves the standby with what was committed.
    pub(super) fn lead(&mut self, tenure: &Tenure, transport: impl Transport) -> Result<(), Error> {
        let (config, settled, start) = (self.config, self.settled, self.standby.position());
        if start.offset() != tenure.committed().0 {
            return Err(Error::Differs(start));
        }
        let (metrics, now) = (MetricsPort::bind(config)?, self.clock.now());
        let mut shard = Shard::around(config, transport, now, |notices| {
            let mut sequencer = self.standby.promote(now.wall)?;
            sequencer.lead(tenure.clone(), config);
            notices.append(&mut self.standby.notices);
            Ok(sequencer)
        })?;
        let end = AtomicU64::new(shard.sequencer.end().offset());
        let cores = sched_getaffinity(None);
        let served = thread::scope(|scope| {
            let ship = || {
                let shipped = shipper::ship(config.state_dir(), tenure, &end, settled);
                tenure.end();
                shipped
            };
            let shipper = thread::Builder::new().name("shipper".into()).spawn_scoped(scope, ship);
            let shipper = shipper.map_err(Error::Thread)?;
            let served = self.serve(&mut shard, metrics, tenure, &end);
            tenure.end();
            shipper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(served)
        });
        // Or the threads that start from now on would share the shard's core.
        cores.and_then(|cores| sched_setaffinity(None, &cores)).ok();
        let committed = Position::from_offset(tenure.end().0);
        // This closes the members' connections.
        let sequencer = shard.into_sequencer();
        served?;
        settled.set(committed)?;
        (self.say)(&format!("no longer leading, at {committed}"));
        if self.stop.load(Ordering::Relaxed) {
            self.hand_over();
        }
        if sequencer.end() == committed {
            self.standby.keep(sequencer);
            return Ok(());
        }
        drop(sequencer);
        self.standby.recover(committed)
    }

    fn serve<T: Transport>(
        &mut self,
        shard: &mut Shard<T>,
        metrics: MetricsPort,
        tenure: &Tenure,
        end: &AtomicU64,
    ) -> Result<(), Error> {
        // Even the session's name may be new, so nobody logs in before that is committed.
        while shard.awaits_commit() && !tenure.is_wanted_back() {
            if self.stop.load(Ordering::Relaxed) {
                return Ok(());
            }
            let now = self.clock.now();
            shard.sequencer.takes_input(now.monotonic, now.wall);
            end.store(shard.sequencer.end().offset(), Ordering::Release);
            thread::sleep(TIMER_INTERVAL);
        }
        if tenure.is_wanted_back() {
            return Ok(());
        }
        let now = self.clock.now();
        let feed_servers = serve::begin(self.config, shard, metrics, now, "leading", self.say)?;
        shard.run_as_leader(&mut self.clock, self.stop, tenure, end, self.config.driver());
        feed_servers.map_or(Ok(()), crate::FeedServers::stop)
    }
}

impl<T: Transport> Shard<T> {
    fn into_sequencer(self) -> Sequencer {
        self.sequencer
    }

    #[inline]
    fn awaits_commit(&self) -> bool {
        self.sequencer.watermark() < self.sequencer.end()
    }

    fn run_as_leader(
        &mut self,
        clock: &mut Clock,
        stop: &AtomicBool,
        tenure: &Tenure,
        end: &AtomicU64,
        driver: Driver,
    ) {
        let mut told = self.sequencer.end();
        while !stop.load(Ordering::Relaxed) && !tenure.is_wanted_back() {
            // Before the turn, so that a commit that comes during it is not slept on.
            let was_waiting = self.awaits_commit();
            let had_input = self.turn(clock.now());
            if told != self.sequencer.end() {
                told = self.sequencer.end();
                end.store(told.offset(), Ordering::Release);
            } else if !had_input && was_waiting && driver == Driver::Kernel {
                thread::sleep(COMMIT_POLL_INTERVAL);
            } else if !had_input {
                self.transport.idle(TIMER_INTERVAL);
            }
        }
        let start = Instant::now();
        while self.awaits_commit() && !tenure.is_over() && start.elapsed() < DRAIN_TIMEOUT {
            thread::sleep(TIMER_INTERVAL);
        }
        self.send(clock.now());
    }
}
