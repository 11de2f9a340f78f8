//! Measures a core's stalls: it reads the clock in a loop, and any long gap is time it lost.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fmt, thread};

use core_affinity::CoreId;
use hdrhistogram::Histogram;
use serde::Serialize;

use crate::machine::Machine;
use crate::{Core, Error, topology};

/// The size of the C library's affinity mask.
const MAX_CORES: u16 = 1024;

#[derive(Debug, Serialize)]
pub(crate) struct Jitter {
    core: Core,
    elapsed_ns: u64,
    clock_reads: u64,
    threshold_ns: u64,
    stalls: u64,
    stalled_ns: u64,
    stall_p50_ns: u64,
    stall_p99_ns: u64,
    pub(crate) longest_ns: u64,
}

pub(crate) fn measure(core: Core, length: Duration, threshold_ns: u64) -> Result<Jitter, Error> {
    topology::online_with(&Machine::at(Path::new("/"))?, &[core])?;
    // On a thread of its own, so that the caller's affinity stays as it was.
    let pinned = thread::spawn(move || {
        let id = CoreId { id: core.0.into() };
        let took = core.0 < MAX_CORES
            && core_affinity::set_for_current(id)
            && core_affinity::get_core_ids() == Some(vec![id]);
        took.then(|| {
            let start = Instant::now();
            let clock_ns = || start.elapsed().as_nanos() as u64;
            watch(core, length.as_nanos() as u64, threshold_ns, clock_ns)
        })
    });
    let jitter = pinned.join().ok().flatten();
    jitter
        .ok_or_else(|| Error::new(format!("cannot run on core {core}: see this process's cpuset")))
}

fn watch(
    core: Core,
    length_ns: u64,
    threshold_ns: u64,
    mut clock_ns: impl FnMut() -> u64,
) -> Jitter {
    // Sized in advance, since growing it would be a stall of its own.
    let mut stalls = Histogram::<u64>::new_with_max(1 << 42, 3).expect("the bounds are valid");
    let (mut clock_reads, mut stalled_ns, mut longest_ns) = (0, 0, 0);
    let start_ns = clock_ns();
    let mut last_ns = start_ns;
    while last_ns - start_ns < length_ns {
        let gap_ns = clock_ns() - last_ns;
        last_ns += gap_ns;
        clock_reads += 1;
        longest_ns = longest_ns.max(gap_ns);
        if gap_ns >= threshold_ns {
            stalls.saturating_record(gap_ns);
            stalled_ns += gap_ns;
            // Recording may touch a fresh page, which is no fault of the core's.
            last_ns = clock_ns();
        }
    }
    Jitter {
        core,
        elapsed_ns: last_ns - start_ns,
        clock_reads,
        threshold_ns,
        stalls: stalls.len(),
        stalled_ns,
        stall_p50_ns: stalls.value_at_quantile(0.5).min(longest_ns),
        stall_p99_ns: stalls.value_at_quantile(0.99).min(longest_ns),
        longest_ns,
    }
}

impl fmt::Display for Jitter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let us = |ns: u64| format!("{:.1} us", ns as f64 / 1e3);
        let (core, seconds) = (self.core, self.elapsed_ns as f64 / 1e9);
        let lost = 100.0 * self.stalled_ns as f64 / self.elapsed_ns as f64;
        writeln!(f, "core {core}: {} clock reads in {seconds:.1} s", self.clock_reads)?;
        writeln!(f, "stalls   {} of {} or more", self.stalls, us(self.threshold_ns))?;
        writeln!(f, "lost     {} ({lost:.3}%)", us(self.stalled_ns))?;
        writeln!(f, "median   {}", us(self.stall_p50_ns))?;
        writeln!(f, "p99      {}", us(self.stall_p99_ns))?;
        writeln!(f, "longest  {}", us(self.longest_ns))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_only_gaps_that_reach_the_threshold() {
        let mut times = [0, 20, 1020, 1030, 2029, 7029, 7040].into_iter();
        let jitter = watch(Core(1), 7000, 1000, || times.next().unwrap());
        assert_eq!((jitter.stalls, jitter.stalled_ns, jitter.clock_reads), (2, 6000, 4));
        assert_eq!((jitter.stall_p50_ns, jitter.longest_ns), (1000, 5000));
    }

    #[test]
    fn a_missing_core_is_an_error() {
        let error = measure(Core(u16::MAX), Duration::ZERO, 1).unwrap_err();
        assert!(error.to_string().starts_with("core 65535 does not exist"), "{error}");
    }
}
