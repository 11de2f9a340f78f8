//! Every figure of a shard, read at one time.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;

use insidequote_matching::{Basis, Reason};
use serde::{Deserialize, Serialize};

use super::histogram::{BUCKETS, Histogram};
use super::names::{FeedFigure, Figure, Gauge, PortFigure};
use super::store::{CANCELS, GAUGES, LATENCY, REJECTS, REPRICES, feed_row, port_row};
use crate::counters::{Counter, Counters};

/// What the rows are called.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Labels {
    pub(crate) feeds: Vec<String>,
    /// By id.
    pub(crate) ports: Vec<String>,
}

impl Labels {
    pub(super) fn cell_count(&self) -> usize {
        port_row(self.feeds.len(), self.ports.len())
    }
}

/// Figures by name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Values(pub BTreeMap<String, u64>);

impl Values {
    /// One figure, or zero if this release of the venue lacks it.
    pub fn get(&self, figure: impl Figure) -> u64 {
        self.0.get(figure.name()).copied().unwrap_or(0)
    }

    /// All of them together.
    pub fn sum(&self) -> u64 {
        self.0.values().sum()
    }
}

/// The figures of one port or feed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Row {
    /// Its name.
    pub name: String,
    /// Its [`PortFigure`] or [`FeedFigure`] values.
    #[serde(flatten)]
    pub values: Values,
}

/// A shard's figures. Totals count from the process's start.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Figures {
    /// Each [`Counter`] and [`Gauge`].
    pub shard: Values,
    /// Orders that the rules rejected, by reason.
    pub rejects: Values,
    /// Cancels, whole or in part, by reason.
    pub cancels: Values,
    /// Reprices, by what set the new price.
    pub reprices: Values,
    /// From packet in to reply out.
    pub latency: Histogram,
    /// In the configuration's order.
    pub feeds: Vec<Row>,
    /// In the order in which they were first configured.
    pub ports: Vec<Row>,
}

fn names<F: Figure>() -> impl Iterator<Item = &'static str> {
    F::ALL.iter().map(|figure| figure.name())
}

impl Figures {
    pub(crate) fn read(counters: &Counters, labels: &Labels) -> Self {
        const { assert!(GAUGES == Counter::ALL.len(), "the gauges follow the counters") };
        let from =
            |start: usize| counters.cells[start..].iter().map(|cell| cell.load(Ordering::Acquire));
        let values = |start, names: &mut dyn Iterator<Item = &str>| {
            Values(names.map(String::from).zip(from(start)).collect())
        };
        let reasons = || Reason::ALL.iter().map(|reason| reason.word());
        let feeds = labels.feeds.iter().enumerate().map(|(index, name)| Row {
            name: name.clone(),
            values: values(feed_row(index), &mut names::<FeedFigure>()),
        });
        let ports = labels.ports.iter().enumerate().map(|(index, name)| Row {
            name: name.clone(),
            values: values(port_row(labels.feeds.len(), index), &mut names::<PortFigure>()),
        });
        Self {
            shard: values(0, &mut names::<Counter>().chain(names::<Gauge>())),
            rejects: values(REJECTS, &mut reasons()),
            cancels: values(CANCELS, &mut reasons()),
            reprices: values(REPRICES, &mut Basis::ALL.iter().map(|basis| basis.word())),
            latency: Histogram::new(from(LATENCY).take(1).sum(), from(LATENCY + 1).take(BUCKETS)),
            feeds: feeds.collect(),
            ports: ports.collect(),
        }
    }
}
