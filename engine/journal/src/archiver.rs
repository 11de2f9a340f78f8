//! The thread that moves the ring to disk.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicI32};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use crate::error::{At, Error, Result};
use crate::options::Options;
use crate::ring_file::RingFile;
use crate::segments::Segments;

#[derive(Default)]
struct Signals {
    stop: AtomicBool,
    /// Why the last pass failed, or zero.
    errno: AtomicI32,
}

pub(crate) struct Archiver {
    signals: Arc<Signals>,
    thread: JoinHandle<Result<()>>,
}

impl Archiver {
    pub(crate) fn spawn(ring: Arc<RingFile>, segments: Segments, options: Options) -> Result<Self> {
        let signals = Arc::new(Signals::default());
        let path = ring.path().to_owned();
        let work = Work { ring, segments, options, signals: Arc::clone(&signals) };
        let thread =
            thread::Builder::new().name("archiver".into()).spawn(|| work.run()).at(&path)?;
        Ok(Self { signals, thread })
    }

    pub(crate) fn failure(&self) -> Option<io::Error> {
        let errno = self.signals.errno.load(Relaxed);
        (errno != 0).then(|| io::Error::from_raw_os_error(errno))
    }

    /// Ends the thread. On success everything published is on disk.
    pub(crate) fn finish(self) -> Result<()> {
        self.signals.stop.store(true, Release);
        self.thread.thread().unpark();
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

struct Work {
    ring: Arc<RingFile>,
    segments: Segments,
    options: Options,
    signals: Arc<Signals>,
}

impl Work {
    fn run(mut self) -> Result<()> {
        let mut last_sync = Instant::now();
        let mut failed = false;
        loop {
            if failed || !self.is_pressed() {
                thread::park_timeout(self.options.archive_interval);
            }
            if self.signals.stop.load(Acquire) {
                self.pass(true)?;
                return self.segments.sync_with_head();
            }
            // After a failure only a whole pass, sync included, shows that the disk is well.
            let sync =
                failed || self.is_pressed() || last_sync.elapsed() >= self.options.sync_interval;
            if sync {
                last_sync = Instant::now();
            }
            let errno = match self.pass(sync) {
                Ok(()) => 0,
                Err(Error::Io { cause, .. }) => cause.raw_os_error().unwrap_or(nix::libc::EIO),
                Err(_) => nix::libc::EIO,
            };
            // Stored only on a change, to leave the line in the writer's cache.
            if errno != self.signals.errno.load(Relaxed) {
                self.signals.errno.store(errno, Relaxed);
            }
            failed = errno != 0;
        }
    }

    fn is_pressed(&self) -> bool {
        let unsynced = self.ring.ring().published().bytes_since(self.segments.synced());
        unsynced >= self.options.ring_bytes / 4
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
