//! The shard's two clocks.

use std::time::{Duration, Instant, SystemTime};

use insidequote_matching::Timestamp;

/// One reading of both clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Now {
    /// Since any fixed start. Timeouts use this.
    pub monotonic: Duration,
    /// What messages are stamped with. If it steps back, the venue's time waits for it.
    pub wall: Timestamp,
}

/// The system's time, at the cost of one clock reading.
#[derive(Debug)]
pub struct Clock {
    start: Instant,
    /// The last time that both clocks were read.
    synced: Now,
}

const SYNC_INTERVAL: Duration = Duration::from_secs(1);

fn wall() -> Timestamp {
    Timestamp(0) + SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

impl Default for Clock {
    fn default() -> Self {
        Self { start: Instant::now(), synced: Now { monotonic: Duration::ZERO, wall: wall() } }
    }
}

impl Clock {
    /// The time. The wall clock is read once a second, to follow its corrections.
    #[inline]
    pub fn now(&mut self) -> Now {
        let monotonic = self.start.elapsed();
        if monotonic >= self.synced.monotonic + SYNC_INTERVAL {
            self.synced = Now { monotonic, wall: wall() };
        }
        Now { monotonic, wall: self.synced.wall + (monotonic - self.synced.monotonic) }
    }
}
