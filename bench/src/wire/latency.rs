//! Latency histograms, in nanoseconds.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use hdrhistogram::Histogram;
use hdrhistogram::serialization::V2DeflateSerializer;
use hdrhistogram::serialization::interval_log::{IntervalLogWriterBuilder, Tag};

use crate::report::Report;

pub(super) fn histogram() -> Histogram<u64> {
    Histogram::new_with_bounds(1, 60_000_000_000, 3).expect("sound bounds")
}

pub(super) fn record(histogram: &mut Histogram<u64>, time: Duration) {
    histogram.saturating_record(time.as_nanos() as u64);
}

#[derive(Clone, Copy)]
pub(super) struct Percentiles {
    pub(super) samples: u64,
    pub(super) p50_ns: u64,
    pub(super) p99_ns: u64,
    pub(super) p999_ns: u64,
}

impl Percentiles {
    pub(super) fn of(histogram: &Histogram<u64>) -> Self {
        let [p50_ns, p99_ns, p999_ns] =
            [0.5, 0.99, 0.999].map(|quantile| histogram.value_at_quantile(quantile));
        Self { samples: histogram.len(), p50_ns, p99_ns, p999_ns }
    }

    pub(super) fn report(&self, name: &str, report: &mut Report) {
        let figures = [
            ("samples", self.samples),
            ("p50_ns", self.p50_ns),
            ("p99_ns", self.p99_ns),
            ("p999_ns", self.p999_ns),
        ];
        figures.into_iter().for_each(|(key, count)| report.count(&format!("{name}_{key}"), count));
    }
}

/// In HdrHistogram's interval log format, one tagged interval each.
pub(super) fn write_log(path: &Path, histograms: &[(String, Histogram<u64>)]) -> Result<()> {
    let mut file = BufWriter::new(File::create(path).with_context(|| path.display().to_string())?);
    let mut serializer = V2DeflateSerializer::new();
    let mut log = IntervalLogWriterBuilder::new()
        .add_comment("Nanoseconds")
        .begin_log_with(&mut file, &mut serializer)?;
    for (name, histogram) in histograms {
        log.write_histogram(histogram, Duration::ZERO, Duration::ZERO, Tag::new(name))
            .map_err(|error| anyhow!("{error:?}"))?;
    }
    Ok(file.flush()?)
}
