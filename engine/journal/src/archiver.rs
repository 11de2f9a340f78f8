//! The chore that moves the ring to disk.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crate::error::{At, Error, Result};
use crate::host::Chore;
use crate::options::Options;
use crate::ring_file::RingFile;
use crate::segments::Segments;
use crate::worker::Worker;

const RETRY_INTERVAL: Duration = Duration::from_millis(5);

pub(crate) struct Archiver {
    /// Why the last pass failed, or zero.
    errno: Arc<AtomicI32>,
    worker: Worker<Work>,
}

impl Archiver {
    pub(crate) fn spawn(
        ring: Arc<RingFile>,
        segments: Segments,
        options: &Options,
    ) -> Result<Self> {
        let (errno, path) = (Arc::<AtomicI32>::default(), ring.path().to_owned());
        let work = Work {
            ring,
            segments,
            options: options.clone(),
            errno: Arc::clone(&errno),
            last_sync: Duration::ZERO,
        };
        Ok(Self { errno, worker: Worker::start(&*options.host, "archiver", work).at(&path)? })
    }

    #[inline]
    pub(crate) fn failure(&self) -> Option<io::Error> {
        let errno = self.errno.load(Relaxed);
        (errno != 0).then(|| io::Error::from_raw_os_error(errno))
    }

    /// On success everything published is on disk.
    pub(crate) fn sync(&self) -> Result<()> {
        self.worker.lock().pass(true)
    }

    /// Ends the thread and syncs.
    pub(crate) fn finish(mut self) -> Result<()> {
        self.worker.stop();
        self.sync()?;
        self.worker.lock().segments.close()
    }
}

struct Work {
    ring: Arc<RingFile>,
    segments: Segments,
    options: Options,
    errno: Arc<AtomicI32>,
    last_sync: Duration,
}

impl Chore for Work {
    fn step(&mut self, now: Duration) {
        // After a failure only a whole pass, sync included, shows that the disk is well.
        let sync = self.has_failed()
            || self.is_pressed()
            || now.saturating_sub(self.last_sync) >= self.options.sync_interval;
        if sync {
            self.last_sync = now;
        }
        let errno = match self.pass(sync).and(self.segments.top_up(self.options.reserve_bytes)) {
            Ok(()) => 0,
            Err(Error::Io { cause, .. }) => cause.raw_os_error().unwrap_or(nix::libc::EIO),
            Err(_) => nix::libc::EIO,
        };
        // Stored only on a change, to leave the line in the writer's cache.
        if errno != self.errno.load(Relaxed) {
            self.errno.store(errno, Relaxed);
        }
    }

    fn rest(&self) -> Duration {
        if self.has_failed() {
            self.options.archive_interval.max(RETRY_INTERVAL)
        } else if self.is_pressed() {
            Duration::ZERO
        } else {
            self.options.archive_interval
        }
    }
}

impl Work {
    fn has_failed(&self) -> bool {
        self.errno.load(Relaxed) != 0
    }

    fn is_pressed(&self) -> bool {
        let unsynced = self.ring.ring().published().bytes_since(self.segments.synced());
        let is_awaited = self.options.sync_interval.is_zero() && unsynced > 0;
        is_awaited || unsynced >= self.options.ring_bytes / 4
    }

    fn pass(&mut self, sync: bool) -> Result<()> {
        let ring = self.ring.ring();
        let published = ring.published();
        if published == self.segments.synced() {
            return Ok(());
        }
        let copied = self.segments.copy(&self.ring, published);
        self.ring.advance_archived(self.segments.written());
        // What did fit on a full disk is still worth syncing.
        let synced = if sync { self.segments.sync() } else { Ok(()) };
        ring.release(self.segments.synced());
        copied.and(synced)
    }
}
