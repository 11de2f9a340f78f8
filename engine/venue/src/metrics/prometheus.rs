//! The figures in OpenMetrics text, over as much HTTP as a scrape needs.

use std::fmt;
use std::io;
use std::net::TcpListener;
use std::sync::Arc;

use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, EncodeMetric, NoLabelSet, text};
use prometheus_client::metrics::MetricType;
use prometheus_client::metrics::counter::ConstCounter;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::registry::Registry;

use super::figures::{Figures, Labels, Row, Values};
use super::histogram::Histogram;
use super::names::{FeedFigure, Figure, Gauge, PortFigure};
use crate::counters::{Counter, Counters};
use crate::service::Service;

const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// Answers `GET /metrics` until the result is dropped.
pub(crate) fn serve(
    listener: TcpListener,
    counters: Arc<Counters>,
    labels: Labels,
) -> io::Result<Service> {
    let mut registry = Registry::with_prefix("insidequote");
    registry.register_collector(Box::new(Source { counters, labels }));
    Service::start("metrics", listener.into(), b"\r\n\r\n", move |request| {
        let mut words = request.split(|byte| b" ?".contains(byte));
        let (status, kind, body) = match (words.next(), words.next()) {
            (Some(b"GET"), Some(b"/metrics")) => {
                let mut body = String::new();
                text::encode(&mut body, &registry).expect("a string takes any text");
                ("200 OK", CONTENT_TYPE, body)
            }
            _ => ("404 Not Found", "text/plain", "Only GET /metrics is served.\n".into()),
        };
        let length = body.len();
        format!(
            "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {length}\r\n\
             Connection: close\r\n\r\n{body}"
        )
    })
}

#[derive(Debug)]
struct Source {
    counters: Arc<Counters>,
    labels: Labels,
}

impl Collector for Source {
    fn encode(&self, mut out: DescriptorEncoder) -> fmt::Result {
        let (figures, out) = (Figures::read(&self.counters, &self.labels), &mut out);
        plain::<Counter>(out, &figures.shard)?;
        plain::<Gauge>(out, &figures.shard)?;
        for (name, help, label, values) in [
            ("rejects", "Orders that the rules rejected.", "reason", &figures.rejects),
            ("cancels", "Cancels, whole or in part.", "reason", &figures.cancels),
            ("reprices", "Resting orders that moved.", "basis", &figures.reprices),
        ] {
            let mut family = out.encode_descriptor(name, help, None, MetricType::Counter)?;
            for (word, &count) in &values.0 {
                ConstCounter::new(count).encode(family.encode_family(&[(label, word)])?)?;
            }
        }
        labelled::<FeedFigure>(out, "channel", &figures.feeds)?;
        labelled::<PortFigure>(out, "port", &figures.ports)?;
        latency(out, &figures.latency)
    }
}

fn metric(figure: impl Figure, values: &Values) -> Box<dyn EncodeMetric> {
    let value = values.get(figure);
    if figure.is_total() {
        Box::new(ConstCounter::new(value))
    } else {
        Box::new(ConstGauge::new(value))
    }
}

fn plain<F: Figure>(out: &mut DescriptorEncoder, values: &Values) -> fmt::Result {
    F::ALL.iter().try_for_each(|&figure| {
        let metric = metric(figure, values);
        let kind = metric.metric_type();
        metric.encode(out.encode_descriptor(figure.name(), figure.help(), None, kind)?)
    })
}

/// The library escapes the labels.
fn labelled<F: Figure>(out: &mut DescriptorEncoder, label: &str, rows: &[Row]) -> fmt::Result {
    F::ALL.iter().try_for_each(|&figure| {
        let name = format!("{label}_{}", figure.name());
        let kind = if figure.is_total() { MetricType::Counter } else { MetricType::Gauge };
        let mut family = out.encode_descriptor(&name, figure.help(), None, kind)?;
        rows.iter().try_for_each(|row| {
            metric(figure, &row.values).encode(family.encode_family(&[(label, &row.name)])?)
        })
    })
}

/// A bucket for each doubling, from a quarter of a microsecond to a second.
fn latency(out: &mut DescriptorEncoder, histogram: &Histogram) -> fmt::Result {
    let seconds = |nanos: u64| nanos as f64 / 1e9;
    let mut buckets: Vec<_> = (8..=30).map(|bit| (seconds(1 << bit), 0)).collect();
    buckets.push((f64::MAX, 0));
    for &(limit, count) in &histogram.buckets {
        let index = buckets.partition_point(|bucket| bucket.0 < seconds(limit));
        buckets[index].1 += count;
    }
    let help = "From a member's packet in to its reply out.";
    let (sum, count) = (seconds(histogram.sum_nanos), histogram.count());
    out.encode_descriptor("latency_seconds", help, None, MetricType::Histogram)?
        .encode_histogram::<NoLabelSet>(sum, count, &buckets, None)
}
