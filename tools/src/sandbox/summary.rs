//! What a sandbox has to show for its run.

use std::fmt;
use std::time::Duration;

use anyhow::Result;
use hdrhistogram::Histogram;
use insidequote_venue::config::Carrier;
use serde::Serialize;

use super::review::Activity;
use super::{Driver, PATIENCE, subscriber};
use crate::audit;
use crate::output::{Format, Outcome, Output};

#[derive(Serialize)]
pub(crate) struct Summary {
    pub(super) passed: bool,
    pub(crate) driver: Driver,
    #[serde(flatten)]
    pub(super) activity: Activity,
    pub(super) audit: audit::Report,
    pub(super) itch: subscriber::Report,
    pub(super) journal: String,
}

/// A summary, with what one command adds to it.
#[derive(Serialize)]
struct Whole<'a, T> {
    #[serde(skip)]
    heading: &'a str,
    #[serde(flatten)]
    summary: &'a Summary,
    #[serde(flatten)]
    more: T,
}

impl Summary {
    /// A failed check is the outcome even if nobody reads the output.
    pub(crate) fn print(
        &self,
        format: Format,
        heading: &str,
        more: impl fmt::Display + Serialize,
    ) -> Result<Outcome> {
        let mut output = Output::new(format);
        let printed = output.print(&Whole { heading, summary: self, more });
        let printed = printed.and_then(|()| output.flush());
        if self.passed { printed.map(|()| Outcome::Done) } else { Ok(Outcome::CheckFailed) }
    }
}

impl<T: fmt::Display> fmt::Display for Whole<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { heading, summary: Summary { activity, audit, itch, journal, .. }, more } = self;
        write!(f, "{heading}\n\n{activity}\n\n{more}\n\n{audit}\n{itch}\n")?;
        write!(f, "Journal: {}", journal.escape_debug())
    }
}

pub(super) struct Stopwatch {
    tcp: Histogram<u64>,
    udp: Histogram<u64>,
}

impl Stopwatch {
    pub(super) fn new() -> Result<Self> {
        let tcp = Histogram::new_with_max(PATIENCE.as_nanos() as u64, 3)?;
        Ok(Self { udp: tcp.clone(), tcp })
    }

    pub(super) fn record(&mut self, carrier: Carrier, time: Duration) {
        let histogram = if carrier == Carrier::Tcp { &mut self.tcp } else { &mut self.udp };
        histogram.saturating_record(time.as_nanos() as u64);
    }

    pub(super) fn latency(&self) -> Latency {
        let [tcp, udp] = [&self.tcp, &self.udp].map(|histogram| {
            let [p50_ns, p90_ns, p99_ns, p999_ns, max_ns] =
                [0.5, 0.9, 0.99, 0.999, 1.0].map(|share| histogram.value_at_quantile(share));
            Percentiles { orders: histogram.len(), p50_ns, p90_ns, p99_ns, p999_ns, max_ns }
        });
        Latency { tcp, udp }
    }
}

#[derive(Serialize)]
struct Percentiles {
    orders: u64,
    p50_ns: u64,
    p90_ns: u64,
    p99_ns: u64,
    p999_ns: u64,
    max_ns: u64,
}

#[derive(Serialize)]
pub(crate) struct Latency {
    tcp: Percentiles,
    udp: Percentiles,
}

impl fmt::Display for Latency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Order to ack, µs    orders      p50      p90      p99    p99.9      max")?;
        for (name, row) in [("OUCH on TCP", &self.tcp), ("OUCH on UDP", &self.udp)] {
            write!(f, "\n{name:17}{:9}", row.orders)?;
            for nanos in [row.p50_ns, row.p90_ns, row.p99_ns, row.p999_ns, row.max_ns] {
                write!(f, "{:9.1}", nanos as f64 / 1e3)?;
            }
        }
        Ok(())
    }
}
