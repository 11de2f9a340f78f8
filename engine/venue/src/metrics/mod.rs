//! A shard's counters, gauges and latencies. The shard only stores to them, in shared memory.

#[allow(unsafe_code)]
mod cells;
mod figures;
mod histogram;
mod names;
pub(crate) mod prometheus;
mod shared;
mod store;

pub(crate) use cells::Cells;
pub(crate) use figures::Labels;
pub use figures::{Figures, Row, Values};
pub use histogram::Histogram;
pub use names::{FeedFigure, Figure, Gauge, PortFigure};
pub(crate) use shared::SharedFile;
