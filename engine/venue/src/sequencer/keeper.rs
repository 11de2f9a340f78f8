//! Snapshots and retention, on a thread of their own.
//!
//! That thread restores the last snapshot into an engine of its own and runs the journal forward,
//! so the shard does no more for a snapshot than to say how far the journal has got.

use std::path::PathBuf;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use insidequote_journal::{Chore, Position, Reader, Snapshots, Worker};

use super::follower::Follower;
use super::index::SharedIndex;
use super::replica::snapshot_of;
use crate::config::Config;
use crate::engine::Engine;
use crate::error::Error;

const POLL_INTERVAL: Duration = Duration::from_millis(20);
const RETRY_INTERVAL: Duration = Duration::from_secs(10);
/// Beside one busy thread, this leaves it a tenth of the core.
#[cfg(target_os = "linux")]
const NICENESS: i32 = 10;
/// How much of the journal is run between looks at whether the venue is stopping.
const STEP_BYTES: u64 = 1 << 20;

/// How a venue's snapshots stand.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SnapshotStatus {
    /// Where the newest is in the journal.
    pub newest: Option<Position>,
    /// Why the last try failed, if it did.
    pub failure: Option<String>,
    /// How many requests have had their try.
    served: u64,
}

#[derive(Default)]
struct Shared {
    /// The end of the last input.
    end: AtomicU64,
    /// The end of what can never be taken back. No snapshot may be ahead of it.
    settled: AtomicU64,
    requests: AtomicU64,
    status: Mutex<SnapshotStatus>,
}

impl Shared {
    fn status(&self) -> MutexGuard<'_, SnapshotStatus> {
        self.status.lock().expect("a background thread panicked")
    }
}

/// Asks a running venue for snapshots, from any thread.
#[derive(Clone)]
pub struct Snapshotter(Arc<Shared>);

impl Snapshotter {
    /// Has a snapshot taken soon. This neither waits nor allocates.
    pub fn request(&self) {
        self.0.requests.fetch_add(1, Release);
    }

    /// Has a snapshot taken of all that has happened, and waits for it.
    pub fn take(&self, timeout: Duration) -> Result<Position, Error> {
        let (ticket, start) = (self.0.requests.fetch_add(1, Release) + 1, Instant::now());
        while start.elapsed() < timeout {
            match self.status() {
                SnapshotStatus { served, .. } if served < ticket => {
                    std::thread::sleep(POLL_INTERVAL)
                }
                SnapshotStatus { failure: Some(failure), .. } => return Err(Error::Setup(failure)),
                SnapshotStatus { newest, .. } => return Ok(newest.unwrap_or_default()),
            }
        }
        Err(Error::Setup(format!("the snapshot is not finished after {timeout:?}; it goes on")))
    }

    /// How they stand. It takes a lock, so it is not for the shard's thread.
    pub fn status(&self) -> SnapshotStatus {
        self.0.status().clone()
    }
}

/// The shard's end.
pub(super) struct Keeper {
    shelf: Shelf,
    worker: Worker<Work>,
}

impl Keeper {
    /// The thread inherits the caller's CPU affinity, so call this before pinning.
    pub(super) fn start(
        config: &Config,
        index: Arc<SharedIndex>,
        newest: Option<Position>,
    ) -> Result<Self, Error> {
        let (dir, host) = (config.state_dir().to_owned(), config.journal_options().host);
        let shelf = Shelf {
            snapshots: Snapshots::open(&dir)?.on(&host),
            dir,
            index,
            keep_days: config.journal.keep_days.map(|days| days.0 as usize),
            shared: Arc::default(),
        };
        shelf.shared.status().newest = newest;
        let work = Work {
            shelf: shelf.clone(),
            every_bytes: config.journal.snapshot_bytes(),
            every: config.journal.snapshot_interval.0,
            last_try: Duration::ZERO,
            job: None,
        };
        Ok(Self { shelf, worker: Worker::start(&*host, "snapshots", work).map_err(Error::Thread)? })
    }

    #[inline]
    pub(super) fn follow(&self, end: Position, settled: Position) {
        self.shelf.shared.end.store(end.offset(), Release);
        self.shelf.shared.settled.store(settled.offset(), Release);
    }

    pub(super) fn snapshotter(&self) -> Snapshotter {
        Snapshotter(Arc::clone(&self.shelf.shared))
    }

    /// Ends the thread, and takes a last snapshot from the shard's own engine.
    pub(super) fn close(mut self, engine: &Engine, end: Position) -> Result<(), Error> {
        self.worker.stop();
        let Shelf { dir, snapshots, index, shared, .. } = &self.shelf;
        let before = shared.status().newest;
        if before == Some(end) {
            return Ok(());
        }
        index.lock().catch_up(&mut Reader::open(dir)?, usize::MAX)?;
        snapshots.write(end, &snapshot_of(engine, &index.lock()))?;
        self.shelf.retire(before.unwrap_or_default())
    }
}

#[derive(Clone)]
struct Shelf {
    dir: PathBuf,
    snapshots: Snapshots,
    index: Arc<SharedIndex>,
    keep_days: Option<usize>,
    shared: Arc<Shared>,
}

impl Shelf {
    /// Deletes what is too old, but nothing that recovery from the snapshot at `fallback` needs.
    fn retire(&self, fallback: Position) -> Result<(), Error> {
        if let Some(day) = self.keep_days.and_then(|days| self.index.lock().day_before(days)) {
            self.index.forget_before(day.min(fallback));
            self.snapshots.retire_before(day.min(fallback))?;
        }
        Ok(())
    }
}

struct Job {
    /// `None` until the first step.
    follower: Option<Follower>,
    base: Position,
    target: Position,
    requests: u64,
}

struct Work {
    shelf: Shelf,
    every_bytes: u64,
    every: Duration,
    last_try: Duration,
    job: Option<Job>,
}

impl Chore for Work {
    /// A late snapshot only lengthens the next start, so whatever shares its core goes first.
    #[cfg(target_os = "linux")]
    fn settle_in(&self) {
        rustix::process::nice(NICENESS).ok();
    }

    fn step(&mut self, now: Duration) {
        let Some(mut job) = self.job.take().or_else(|| self.due(now)) else { return };
        let result = self.advance(&mut job);
        if matches!(result, Ok(false)) {
            self.job = Some(job);
            return;
        }
        self.last_try = now;
        let mut status = self.shelf.shared.status();
        status.served = job.requests;
        status.failure = result.err().map(|error| error.to_string());
    }

    fn rest(&self) -> Duration {
        let reached =
            self.job.as_ref().and_then(|job| job.follower.as_ref()).map(Follower::position);
        let has_work = reached.is_some_and(|reached| reached < self.settled());
        if has_work { Duration::ZERO } else { POLL_INTERVAL }
    }
}

impl Work {
    fn settled(&self) -> Position {
        Position::from_offset(self.shelf.shared.settled.load(Acquire))
    }

    fn due(&self, now: Duration) -> Option<Job> {
        let shared = &self.shelf.shared;
        let (requests, status) = (shared.requests.load(Acquire), shared.status());
        let target = Position::from_offset(shared.end.load(Relaxed));
        let bytes = target.bytes_since(status.newest.unwrap_or_default());
        let waited = now.saturating_sub(self.last_try);
        let is_due = match status.failure {
            Some(_) => waited >= RETRY_INTERVAL.min(self.every),
            None => bytes >= self.every_bytes || (bytes > 0 && waited >= self.every),
        };
        let job = Job { follower: None, base: Position::START, target, requests };
        (is_due || requests > status.served).then_some(job)
    }

    /// Returns whether the job is done.
    fn advance(&self, job: &mut Job) -> Result<bool, Error> {
        let Shelf { dir, snapshots, index, shared, .. } = &self.shelf;
        let follower = match &mut job.follower {
            Some(follower) => follower,
            none => {
                let follower = none.insert(Follower::open(dir, Some(job.target))?);
                job.base = follower.position();
                follower
            }
        };
        let step = Position::from_offset(follower.position().offset() + STEP_BYTES);
        follower.advance(Some(step.min(job.target).min(self.settled())))?;
        if follower.position() < job.target {
            return Ok(false);
        }
        index.adopt(follower.replica.index.clone());
        // Before writing, since this may be what makes room.
        self.shelf.retire(job.base)?;
        if let Some(snapshot) = follower.replica.snapshot().filter(|_| job.base < job.target) {
            snapshots.write(job.target, &snapshot)?;
            shared.status().newest = Some(job.target);
        }
        Ok(true)
    }
}
