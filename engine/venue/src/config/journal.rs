//! `[journal]`, and what an answer must survive before it is sent.

use std::path::PathBuf;
use std::time::Duration;

use insidequote_journal::{Options, Position};
use serde::Deserialize;

use super::Config;
use super::values::{Bounded, Period};

/// With `disk`, answers wait for the archiver, which the shard has no cheap way to wake.
const EAGER_ARCHIVE_INTERVAL: Duration = Duration::from_micros(100);

/// Where an input must be before anyone is told of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Durability {
    /// In shared memory, which outlives the venue's process.
    #[default]
    Process,
    /// Synced to disk.
    Disk,
    /// Held by two of a cluster's three nodes.
    Quorum,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Journal {
    pub(crate) ring_dir: Option<PathBuf>,
    ring_mib: Bounded<8, 65_536>,
    segment_mib: Bounded<1, 65_536>,
    snapshot_mib: Bounded<1, 1_048_576>,
    pub(crate) snapshot_interval: Period,
    pub(crate) stall_timeout: Period,
    pub(crate) keep_days: Option<Bounded<1, 100_000>>,
    accept_loss_after: Option<u64>,
    #[serde(skip)]
    replacement: Option<Options>,
}

impl Default for Journal {
    fn default() -> Self {
        Self {
            ring_dir: None,
            ring_mib: Bounded(64),
            segment_mib: Bounded(64),
            snapshot_mib: Bounded(256),
            snapshot_interval: Period(Duration::from_mins(15)),
            stall_timeout: Period(Duration::from_secs(2)),
            keep_days: None,
            accept_loss_after: None,
            replacement: None,
        }
    }
}

impl Journal {
    pub(crate) fn snapshot_bytes(&self) -> u64 {
        u64::from(self.snapshot_mib.0) << 20
    }

    pub(crate) fn accepts_loss_after(&self, end: Position) -> bool {
        self.accept_loss_after == Some(end.offset())
    }
}

impl Config {
    /// How the journal will run.
    pub fn journal_options(&self) -> Options {
        if let Some(options) = &self.journal.replacement {
            return options.clone();
        }
        let ring_bytes = u64::from(self.journal.ring_mib.0) << 20;
        let mut options = Options {
            ring_bytes,
            segment_bytes: u64::from(self.journal.segment_mib.0) << 20,
            // As much as the ring keeps for a stalled archiver, so that one set of rations fits.
            reserve_bytes: ring_bytes / 2,
            ..Options::default()
        };
        options.ring_dir = self.journal.ring_dir.clone().unwrap_or(options.ring_dir);
        if self.venue.durability == Durability::Disk {
            options.archive_interval = EAGER_ARCHIVE_INTERVAL;
            options.sync_interval = Duration::ZERO;
        }
        options
    }

    /// Runs the journal in a way that the file cannot ask for, such as on a simulated host.
    pub fn set_journal_options(&mut self, options: Options) {
        self.journal.replacement = Some(options);
    }
}
