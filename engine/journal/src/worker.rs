//! Runs a chore in the background.

use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use crate::host::{Chore, Host};

/// A chore and the thread that steps it. Dropping it ends the thread.
pub struct Worker<C> {
    chore: Arc<Mutex<C>>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl<C: Chore + 'static> Worker<C> {
    /// The thread inherits the caller's CPU affinity, so call this before pinning.
    pub fn start(host: &dyn Host, name: &'static str, chore: C) -> io::Result<Self> {
        let mut worker =
            Self { chore: Arc::new(Mutex::new(chore)), stop: Arc::default(), thread: None };
        let (chore, stop) = (Arc::clone(&worker.chore), Arc::clone(&worker.stop));
        if !host.adopt(name, Arc::<Mutex<C>>::downgrade(&chore)) {
            let thread = thread::Builder::new().name(name.into());
            worker.thread = Some(thread.spawn(move || run(&chore, &stop))?);
        }
        Ok(worker)
    }
}

impl<C> Worker<C> {
    /// The chore, once the step in progress is over.
    pub(crate) fn lock(&self) -> MutexGuard<'_, C> {
        lock(&self.chore)
    }

    /// Ends the thread, once the step in progress is over.
    pub fn stop(&mut self) {
        if let Some(thread) = self.thread.take() {
            self.stop.store(true, Relaxed);
            thread.thread().unpark();
            // A panic has been printed, and has poisoned the lock.
            thread.join().ok();
        }
    }
}

impl<C> Drop for Worker<C> {
    fn drop(&mut self) {
        self.stop();
    }
}

fn lock<C>(chore: &Mutex<C>) -> MutexGuard<'_, C> {
    chore.lock().expect("a background thread panicked")
}

fn run(chore: &Mutex<impl Chore>, stop: &AtomicBool) {
    lock(chore).settle_in();
    let start = Instant::now();
    loop {
        let rest = lock(chore).rest();
        if !rest.is_zero() {
            thread::park_timeout(rest);
        }
        if stop.load(Relaxed) {
            return;
        }
        lock(chore).step(start.elapsed());
    }
}
