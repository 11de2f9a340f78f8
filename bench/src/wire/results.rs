//! What `wire` found: figures, and files for the docs.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use hdrhistogram::Histogram;

use super::chart::Chart;
use super::latency::{self, Percentiles};
use super::open_loop::Load;
use crate::report::Report;

pub(super) type Lanes = Vec<(&'static str, Histogram<u64>)>;

pub(super) fn figures(lanes: &Lanes, loads: &[(Load, Histogram<u64>)], report: &mut Report) {
    let figures: BTreeMap<_, _> =
        lanes.iter().map(|(name, histogram)| (*name, Percentiles::of(histogram))).collect();
    for (name, _) in lanes {
        figures[name].report(&name.replace('-', "_"), report);
    }
    for (load, _) in loads {
        let name = format!("load_{}", load.offered);
        report.count(&format!("{name}_achieved"), load.achieved);
        load.latency.report(&name, report);
    }
    let [echo, udp, tcp, idle] = ["echo", "udp", "tcp", "tcp-500-idle"].map(|name| figures[name]);
    let ratios = [
        ("udp_p50_ratio", udp.p50_ns, echo.p50_ns),
        ("udp_p99_ratio", udp.p99_ns, echo.p99_ns),
        ("tcp_p50_ratio", tcp.p50_ns, echo.p50_ns),
        ("tcp_p99_ratio", tcp.p99_ns, echo.p99_ns),
        ("idle_members_ratio", idle.p50_ns, tcp.p50_ns),
    ];
    for (key, time, floor) in ratios {
        report.figure(key, time as f64 / floor as f64);
    }
}

pub(super) fn write_files(
    dir: &Path,
    lanes: &Lanes,
    loads: &[(Load, Histogram<u64>)],
) -> Result<()> {
    std::fs::create_dir_all(dir)?;
    let closed = lanes.iter().map(|(name, histogram)| (name.to_string(), histogram.clone()));
    let open = loads
        .iter()
        .map(|(load, histogram)| (format!("udp-at-{}", load.offered), histogram.clone()));
    latency::write_log(&dir.join("latency.hlog"), &closed.chain(open).collect::<Vec<_>>())?;

    // Across, each step is another nine.
    let by_nines = |histogram: &Histogram<u64>| {
        let nines = (0..=80).map(|step| f64::from(step) / 20.0);
        nines.map(|nines| (nines, histogram.value_at_quantile(1.0 - 0.1_f64.powf(nines)))).collect()
    };
    let by_percentile = Chart {
        title: "Order to acknowledgement, one at a time",
        across: "Percentile",
        marks: (0..)
            .map(f64::from)
            .zip(["0", "90", "99", "99.9", "99.99"].map(String::from))
            .collect(),
        lines: lanes.iter().map(|(name, histogram)| (*name, by_nines(histogram))).collect(),
    };
    std::fs::write(dir.join("latency-by-percentile.svg"), by_percentile.to_string())?;

    let across = |load: &Load| (load.offered as f64).log10();
    let line = |pick: fn(&Percentiles) -> u64| {
        loads.iter().map(|(load, _)| (across(load), pick(&load.latency))).collect()
    };
    let by_load = Chart {
        title: "Order to acknowledgement over UDP, from when each order was due",
        across: "Millions of messages a second offered",
        marks: loads
            .iter()
            .map(|(load, _)| (across(load), (load.offered as f64 / 1e6).to_string()))
            .collect(),
        lines: vec![
            ("p50", line(|it| it.p50_ns)),
            ("p99", line(|it| it.p99_ns)),
            ("p99.9", line(|it| it.p999_ns)),
        ],
    };
    Ok(std::fs::write(dir.join("latency-by-load.svg"), by_load.to_string())?)
}
