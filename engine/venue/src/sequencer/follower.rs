//! Rebuilding an engine from a state directory, without writing to it.

use std::path::Path;

use insidequote_journal::{Position, Reader, Snapshots};

use super::replica::Replica;
use crate::engine::Engine;
use crate::error::Error;

/// A [`Replica`] that reads a state directory, whether or not a venue is running there.
pub struct Follower {
    reader: Reader,
    pub(super) replica: Replica,
}

impl Follower {
    /// Starts from the newest sound snapshot that is not past `until`, or else from the journal's
    /// first record. `None` sets no bound.
    pub fn open(dir: &Path, until: Option<Position>) -> Result<Self, Error> {
        let (mut reader, snapshots) = (Reader::open(dir)?, Snapshots::open(dir)?);
        let mut positions = snapshots.list()?;
        positions.retain(|&position| until.is_none_or(|until| position <= until));
        let mut sound = positions.into_iter().rev().filter_map(|position| {
            Replica::load(&snapshots, position).ok().filter(|_| reader.seek(position).is_ok())
        });
        let replica = sound.next().unwrap_or_default();
        reader.seek(replica.position())?;
        Ok(Self { reader, replica })
    }

    /// Runs every input that starts before `until`, or with `None` all that there are so far.
    /// Call it again to keep up with a running venue.
    pub fn advance(&mut self, until: Option<Position>) -> Result<(), Error> {
        while until.is_none_or(|until| self.position() < until)
            && let Some(record) = self.reader.next_record()?
        {
            self.replica.apply(record)?;
        }
        Ok(())
    }

    /// The books after the last input. `None` before the first.
    pub fn engine(&self) -> Option<&Engine> {
        self.replica.engine()
    }

    /// Where the next record is.
    pub fn position(&self) -> Position {
        self.replica.position()
    }
}
