//! Timing on a machine that is doing other things.

use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

/// The processor time that this thread spends on `work`, which leaves out other threads' turns.
pub(crate) fn cpu_time(work: impl FnOnce()) -> Duration {
    let now = || Duration::try_from(clock_gettime(ClockId::ThreadCPUTime)).unwrap_or_default();
    let start = now();
    work();
    now().saturating_sub(start)
}

/// The nanoseconds that one thing took in each round.
#[derive(Default)]
pub(crate) struct Rounds(Vec<f64>);

impl Rounds {
    /// Adds a round in which `count` things took `time` together.
    pub(crate) fn push(&mut self, time: Duration, count: usize) {
        self.0.push(time.as_secs_f64() * 1e9 / count.max(1) as f64);
    }

    pub(crate) fn median_ns(&self) -> f64 {
        median(self.0.clone())
    }

    /// How many times longer than `other` it took: the median over the rounds that both ran.
    pub(crate) fn ratio_to(&self, other: &Self) -> f64 {
        median(self.0.iter().zip(&other.0).map(|(ours, theirs)| ours / theirs).collect())
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}
