//! How far a replay is, on standard error.

use std::io::{self, IsTerminal};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::output::warn;

/// A shorter replay is over before anyone wonders.
const MIN_ROWS_FOR_LINES: u64 = 10_000;

/// A bar on a terminal, and otherwise a line at each quarter.
pub(super) struct Progress {
    bar: Option<ProgressBar>,
    total: u64,
}

impl Progress {
    pub(super) fn new(total: u64) -> Result<Self> {
        let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} rows, {eta}")?;
        let bar =
            || ProgressBar::new(total).with_style(style).with_finish(ProgressFinish::AndClear);
        Ok(Self { bar: io::stderr().is_terminal().then(bar), total })
    }

    pub(super) fn reach(&self, rows: u64) {
        let total = self.total;
        if let Some(bar) = &self.bar {
            bar.set_position(rows);
        } else if total >= MIN_ROWS_FOR_LINES && 4 * rows / total > 4 * (rows - 1) / total {
            warn(format_args!("replayed {rows} of {total} rows"));
        }
    }
}
