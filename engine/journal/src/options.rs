//! A writer's settings.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crate::host::{Host, System};

/// How a [`Writer`](crate::Writer) runs. Any of these may change from one run to the next.
#[derive(Clone, Debug)]
pub struct Options {
    /// A directory on tmpfs for the ring.
    pub ring_dir: PathBuf,
    /// The ring's size: a power of two, 256 KiB or more.
    pub ring_bytes: u64,
    /// A segment is closed once it holds this much.
    pub segment_bytes: u64,
    /// How long the archiver sleeps between looks at the ring.
    pub archive_interval: Duration,
    /// The time between fsyncs. One comes early when a quarter of the ring is waiting for it.
    /// With zero, each starts as soon as the archiver sees a record that needs it.
    pub sync_interval: Duration,
    /// Disk space kept ahead of the archive. When it cannot be had the archiver reports a full
    /// disk, and goes on writing into what it kept.
    pub reserve_bytes: u64,
    /// The machine, or a simulator.
    pub host: Arc<dyn Host>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            ring_dir: "/dev/shm".into(),
            ring_bytes: 64 << 20,
            segment_bytes: 256 << 20,
            archive_interval: Duration::from_millis(5),
            sync_interval: Duration::from_millis(100),
            reserve_bytes: 0,
            host: Arc::new(System),
        }
    }
}
