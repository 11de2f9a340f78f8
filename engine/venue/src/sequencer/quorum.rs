//! The sequencer of a cluster's node: it leads under a tenure, or repeats the leader's inputs.

use insidequote_journal::{Position, footprint};
use insidequote_matching::Timestamp;
use insidequote_replication::Tenure;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Sequencer;
use super::log::Journal;
use super::pressure::Pressure;
use super::recorder::{Log, Recorder};
use super::replica::Replica;
use crate::config::Config;
use crate::error::Error;
use crate::record::Input;

/// What one input and its effects came to in the journal. Nodes that agree have the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    pub(crate) bytes: u64,
    hash: [u8; 4],
}

impl Fingerprint {
    pub(crate) fn add(&mut self, record: &[u8]) {
        let hash = xxh3_64_with_seed(record, u32::from_le_bytes(self.hash).into());
        self.hash = (hash as u32).to_le_bytes();
        self.bytes += footprint(record.len()) as u64;
    }
}

struct Fingerprinted<'a>(&'a mut Journal, Fingerprint);

impl Log for Fingerprinted<'_> {
    fn append(&mut self, record: &[u8]) {
        self.1.add(record);
        self.0.append(record);
    }
}

impl Sequencer {
    /// A follower's journal has only what is committed.
    #[inline]
    pub(super) fn committed(&self) -> Position {
        let committed = |tenure: &Tenure| Position::from_offset(tenure.committed().0);
        self.tenure.as_ref().map_or_else(|| self.journal.writer.published(), committed)
    }

    pub(crate) fn lead(&mut self, tenure: Tenure, config: &Config) {
        self.pressure = Pressure::new(config, &self.engine);
        self.tenure = Some(tenure);
    }

    /// Everything so far must be committed.
    pub(crate) fn follow(&mut self) {
        self.tenure = None;
    }

    /// Journals and carries out an input that the leader took. Unlike a leader, a follower may
    /// wait for its disk.
    pub(crate) fn repeat(&mut self, time: Timestamp, input: &Input) -> Result<Fingerprint, Error> {
        if !self.has_room() {
            self.journal.sync()?;
        }
        let mut log = Fingerprinted(&mut self.journal, Fingerprint::default());
        let mut recorder = Recorder::new(&mut self.record, &mut log, Some(&mut self.outbox));
        // The leader refused it too, or the fingerprints differ.
        self.engine.apply(time, input, &mut recorder).ok();
        recorder.finish();
        Ok(log.1)
    }

    /// Replaces the journal, which must be closed, with one that begins at another node's snapshot.
    pub(crate) fn transplant(config: &Config, start: Position, state: &[u8]) -> Result<(), Error> {
        let mut replica = Replica::from_snapshot(start, state)?;
        // That node's earlier messages do not come with it.
        replica.index.forget_before(start);
        let state = replica.snapshot().expect("it came from one");
        Ok(insidequote_journal::begin_at(config.state_dir(), start, &state)?)
    }
}
