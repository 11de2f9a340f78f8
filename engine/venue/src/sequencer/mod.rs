//! The one way into the engine. Each input and its effects are journaled before any message of
//! theirs can be sent. `docs/durability.md` states the promise.

mod follower;
mod history;
mod index;
mod keeper;
mod log;
mod outbox;
mod pressure;
mod quorum;
mod rations;
mod recorder;
mod recovery;
mod replica;
mod ring;

pub use follower::Follower;
pub use keeper::{SnapshotStatus, Snapshotter};
pub(crate) use outbox::Outbox;
pub(crate) use quorum::Fingerprint;
pub use replica::Replica;

use std::sync::Arc;

use insidequote_journal::{Position, Reader, Writer};
use insidequote_matching::{Refusal, Timestamp};

use self::history::History;
use self::index::SharedIndex;
use self::keeper::Keeper;
use self::log::Journal;
use self::pressure::Pressure;
use self::recorder::Recorder;
use self::recovery::Recovered;
use crate::config::{Config, Durability};
use crate::engine::Engine;
use crate::error::Error;
use crate::record::{Input, Packer, Setup, Stream};

pub(crate) struct Sequencer {
    pub(crate) engine: Engine,
    pub(crate) outbox: Outbox,
    // Before the journal, so that its thread ends while the directory is still locked.
    keeper: Keeper,
    journal: Journal,
    durability: Durability,
    /// While this is a cluster's leader.
    tenure: Option<insidequote_replication::Tenure>,
    pressure: Pressure,
    record: Packer,
}

impl Sequencer {
    /// Recovers the state directory, or starts one. `setup` is given the limits that it has, and
    /// says which hold from now on. What the operator should know is added to `notices`.
    pub(crate) fn open(
        config: &Config,
        setup: impl FnOnce(Option<&Setup>) -> Result<Setup, Error>,
        now: Timestamp,
        notices: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let Recovered { journal, engine, index, base } =
            recovery::recover(config, setup, now, notices)?;
        let (dir, host) = (config.state_dir(), config.journal_options().host);
        let index = Arc::new(SharedIndex::new(index, Stream::all(engine.setup().ports).count()));
        index.forget_before(Reader::open(dir)?.position());
        let keeper = Keeper::start(config, Arc::clone(&index), base)?;
        keeper.follow(journal.end(), journal.end());
        Ok(Self {
            outbox: Outbox::new(&engine, History::start(dir, &*host, index)?),
            pressure: Pressure::new(config, &engine),
            durability: config.venue.durability,
            tenure: None,
            record: Packer::default(),
            engine,
            keeper,
            journal,
        })
    }

    /// Journals an input and carries it out. While the journal is full it may be dropped instead.
    #[inline]
    pub(crate) fn submit(&mut self, now: Timestamp, input: &Input) -> Result<(), Refusal> {
        if self.pressure.is_on { self.submit_rationed(now, input) } else { self.record(now, input) }
    }

    #[inline]
    fn record(&mut self, now: Timestamp, input: &Input) -> Result<(), Refusal> {
        let mut recorder =
            Recorder::new(&mut self.record, &mut self.journal, Some(&mut self.outbox));
        let result = self.engine.apply(now, input, &mut recorder);
        recorder.finish();
        result
    }

    /// Where the last input ends in the journal.
    #[inline]
    pub(crate) fn end(&self) -> Position {
        self.journal.end()
    }

    /// How much of the journal is as safe as the venue promises. Only that may be spoken of.
    #[inline]
    pub(crate) fn watermark(&self) -> Position {
        match self.durability {
            Durability::Process => self.journal.writer.published(),
            Durability::Disk => self.journal.writer.synced(),
            Durability::Quorum => self.committed(),
        }
    }

    /// Releases the messages that the watermark has passed, and swaps the streams that may have
    /// something to send into `streams`, which must be empty and have room for all.
    #[inline]
    pub(crate) fn release(&mut self, streams: &mut Vec<Stream>) {
        let (watermark, end) = (self.watermark(), self.journal.end());
        self.outbox.release(watermark, end, streams);
        self.keeper.follow(end, watermark.min(self.journal.writer.synced()));
    }

    pub(crate) fn journal(&self) -> &Writer {
        &self.journal.writer
    }

    pub(crate) fn snapshotter(&self) -> Snapshotter {
        self.keeper.snapshotter()
    }

    /// Waits for the disk, so that everything is released. For shutting down.
    pub(crate) fn sync(&mut self) -> Result<(), Error> {
        self.journal.sync().map_err(Error::Unsynced)
    }

    /// Syncs the journal, takes a snapshot, and removes the ring.
    pub(crate) fn close(mut self) -> Result<Engine, Error> {
        self.sync()?;
        drop(self.outbox);
        let snapshot = self.keeper.close(&self.engine, self.journal.end());
        self.journal.writer.close().map_err(Error::Unsynced)?;
        snapshot.map_err(|cause| Error::NoLastSnapshot(cause.into()))?;
        Ok(self.engine)
    }
}
