//! Goes through a journal's entries, keeping track of the time and of what things are called.

use std::path::Path;

use anyhow::{Context, Result};
use insidequote_feed::UnixNanos;
use insidequote_feed::files::eastern::Eastern;
use insidequote_journal::{Position, Reader};
use insidequote_matching::Timestamp;
use insidequote_venue::Follower;
use insidequote_venue::record::{Entry, entries};

use super::names::Names;

/// An entry in its setting.
pub(crate) struct Step<'a> {
    pub(crate) position: Position,
    /// Of the input that it belongs to.
    pub(crate) time: Timestamp,
    pub(crate) entry: Entry<'a>,
    pub(crate) names: &'a Names,
}

impl Step<'_> {
    /// In New York, to the nanosecond.
    pub(crate) fn clock(&self) -> String {
        Eastern(UnixNanos(self.time.0)).to_string()
    }
}

pub(crate) struct Walk {
    reader: Reader,
    time: Timestamp,
    names: Names,
    /// Whether the journal still has its beginning, which retention may have deleted.
    pub(crate) is_whole: bool,
}

impl Walk {
    pub(crate) fn open(dir: &Path) -> Result<Self> {
        let reader = Reader::open(dir)?;
        let (is_whole, mut names) = (reader.position() == Position::START, Names::default());
        if !is_whole {
            // The definitions went with the first segments, but a snapshot has what they defined.
            Follower::open(dir, None)?.engine().inspect(|engine| names.learn(engine.directory()));
        }
        Ok(Self { reader, time: Timestamp(0), names, is_whole })
    }

    /// Shows `each` the entries from where the last call ended to the journal's present end.
    pub(crate) fn catch_up(&mut self, mut each: impl FnMut(&Step) -> Result<()>) -> Result<()> {
        while let Some(record) = self.reader.next_record()? {
            for entry in entries(record.bytes) {
                let entry =
                    entry.with_context(|| format!("at {} of the journal", record.position))?;
                if let Entry::Input { time, .. } = entry {
                    self.time = time;
                }
                self.names.see(&entry);
                each(&Step {
                    position: record.position,
                    time: self.time,
                    entry,
                    names: &self.names,
                })?;
            }
        }
        Ok(())
    }

    /// How often the venue overtook this reader, which then read on from the archive.
    pub(crate) fn laps(&self) -> u64 {
        self.reader.laps()
    }
}
