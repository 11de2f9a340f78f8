//! The one way into the engine. Each input and its effects are journaled before any message of
//! theirs can be sent.

mod history;
mod outbox;
mod recorder;
mod recovery;
mod ring;

pub(crate) use outbox::Outbox;

use std::path::Path;

use insidequote_journal::{AppendError, Options, Writer};
use insidequote_matching::{Refusal, Timestamp};

use self::history::History;
use self::recorder::{Log, Recorder};
use crate::engine::Engine;
use crate::error::Error;
use crate::record::{Input, Setup};

impl Log for Writer {
    #[inline]
    fn append(&mut self, record: &[u8]) {
        // The shard takes input only while the ring has room to spare. One input can still
        // outgrow that, as a close of a million orders does, and then has to wait for the archiver.
        while let Err(error) = Writer::append(self, record) {
            assert_eq!(error, AppendError::Full, "records are cut to size");
            std::thread::yield_now();
        }
    }
}

pub(crate) struct Sequencer {
    pub(crate) engine: Engine,
    pub(crate) outbox: Outbox,
    journal: Writer,
    record: Box<[u8]>,
    /// The room in the journal's ring under which no input is taken.
    reserve_bytes: usize,
}

impl Sequencer {
    /// Recovers the journal in `dir`, or starts one with `setup`. What the operator should know
    /// about the recovery is added to `notices`.
    pub(crate) fn open(
        dir: &Path,
        options: &Options,
        setup: Setup,
        now: Timestamp,
        notices: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let (journal, recovered) = recovery::recover(dir, options, notices)?;
        let is_new = recovered.is_none();
        let engine = recovered.map_or_else(|| Engine::new(setup), Ok)?;
        let outbox = Outbox::new(&engine, History::start(dir)?);
        let reserve_bytes = (options.ring_bytes / 8) as usize;
        let mut sequencer =
            Self { engine, outbox, journal, record: recorder::buffer(), reserve_bytes };
        if is_new {
            sequencer.submit(now, &Input::Setup(setup)).ok();
        }
        Ok(sequencer)
    }

    /// Journals an input and carries it out.
    #[inline]
    pub(crate) fn submit(&mut self, now: Timestamp, input: &Input) -> Result<(), Refusal> {
        let mut recorder =
            Recorder::new(&mut self.record, &mut self.journal, Some(&mut self.outbox));
        let result = self.engine.apply(now, input, &mut recorder);
        recorder.finish();
        result
    }

    /// Whether the journal can take another burst of input.
    #[inline]
    pub(crate) fn has_room(&self) -> bool {
        self.journal.room() >= self.reserve_bytes
    }

    pub(crate) fn journal(&self) -> &Writer {
        &self.journal
    }

    /// Syncs the journal and removes its ring.
    pub(crate) fn close(self) -> Result<Engine, Error> {
        drop(self.outbox);
        self.journal.close()?;
        Ok(self.engine)
    }
}
