//! Latencies in buckets an eighth of a doubling wide, so that a percentile is at most 12.5% high.

use std::time::Duration;

use serde::{Deserialize, Serialize};

const STEP_BITS: u32 = 3;
/// The last bucket takes everything from about a minute up.
pub(super) const BUCKETS: usize = 34 << STEP_BITS;

#[inline]
pub(super) fn bucket(nanos: u64) -> usize {
    let shift = (nanos | 1 << STEP_BITS).ilog2() - STEP_BITS;
    (((shift as usize) << STEP_BITS) + (nanos >> shift) as usize).min(BUCKETS - 1)
}

/// The least time that is too long for a bucket.
fn limit(bucket: usize) -> Duration {
    let shift = (bucket >> STEP_BITS).saturating_sub(1);
    Duration::from_nanos((bucket + 1 - (shift << STEP_BITS)) as u64 * (1 << shift))
}

/// How long members' messages took, from packet in to reply out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Histogram {
    pub(super) sum_nanos: u64,
    /// Each bucket that is in use: its limit in nanoseconds, and its count.
    pub(super) buckets: Vec<(u64, u64)>,
}

impl Histogram {
    pub(super) fn new(sum_nanos: u64, counts: impl Iterator<Item = u64>) -> Self {
        let used = counts.enumerate().filter(|&(_, count)| count > 0);
        let buckets = used.map(|(index, count)| (limit(index).as_nanos() as u64, count)).collect();
        Self { sum_nanos, buckets }
    }

    /// How many messages were timed.
    pub fn count(&self) -> u64 {
        self.buckets.iter().map(|&(_, count)| count).sum()
    }

    /// The time that this share of them, from 0 to 1, stayed under.
    pub fn quantile(&self, share: f64) -> Option<Duration> {
        let (wanted, mut seen) = ((self.count() as f64 * share).ceil() as u64, 0);
        let found = self.buckets.iter().find(|&&(_, count)| {
            seen += count;
            seen >= wanted
        });
        found.map(|&(limit, _)| Duration::from_nanos(limit))
    }

    /// What was added after `earlier` was read.
    pub fn since(&self, earlier: &Self) -> Self {
        let before = |limit| earlier.buckets.iter().find(|it| it.0 == limit).map_or(0, |it| it.1);
        let added = |&(limit, count): &(u64, u64)| (limit, count.saturating_sub(before(limit)));
        Self {
            sum_nanos: self.sum_nanos.wrapping_sub(earlier.sum_nanos),
            buckets: self.buckets.iter().map(added).filter(|&(_, count)| count > 0).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(times: impl Iterator<Item = u64>) -> Histogram {
        let mut counts = [0; BUCKETS];
        times.for_each(|nanos| counts[bucket(nanos)] += 1);
        Histogram::new(0, counts.into_iter())
    }

    #[test]
    fn a_bucket_ends_just_above_its_times() {
        for nanos in (0..5_000).chain((12..36).flat_map(|bit| [(1 << bit) - 1, 1 << bit])) {
            let limit = limit(bucket(nanos)).as_nanos() as u64;
            assert!(nanos < limit && limit <= nanos + nanos / 8 + 1, "{nanos} under {limit}");
        }
        assert_eq!(bucket(u64::MAX), BUCKETS - 1);
    }

    #[test]
    fn percentiles_follow_a_window() {
        let (earlier, later) = (of(0..1_000), of(0..2_000));
        assert_eq!(earlier.quantile(0.5), Some(Duration::from_nanos(512)));
        assert_eq!(later.since(&earlier).quantile(0.5), Some(Duration::from_nanos(1_536)));
        assert_eq!(later.since(&later).quantile(0.5), None);
    }
}
