//! An engine that follows a journal's records.
//!
//! Each recorded input is run again, and what it does now is compared with what was recorded. A
//! corrected rule can therefore never quietly change an old trade.

use std::collections::VecDeque;

use insidequote_journal::{Position, Record, Snapshots, footprint};
use insidequote_matching::{Command, Event, Timestamp};

use super::index::Index;
use super::recorder::{Log, Recorder};
use crate::engine::{Effects, Engine};
use crate::error::Error;
use crate::record::{Bytes, Entry, Input, Packer, Place, Stream, entries};

/// The state that a journal's records lead to, fed a record at a time.
pub struct Replica {
    pub(super) engine: Option<Engine>,
    pub(super) index: Index,
    /// The rest of the last input's records, as this release would write them.
    pub(super) expected: VecDeque<Box<[u8]>>,
    position: Position,
    last_input: Position,
    buffer: Packer,
}

impl Default for Replica {
    /// Before a journal's first record.
    fn default() -> Self {
        Self {
            engine: None,
            index: Index::default(),
            expected: VecDeque::new(),
            position: Position::START,
            last_input: Position::START,
            buffer: Packer::default(),
        }
    }
}

/// What a snapshot file holds.
pub(super) fn snapshot_of(engine: &Engine, index: &Index) -> Vec<u8> {
    postcard::to_extend(index, engine.to_bytes()).expect("a vector takes any bytes")
}

impl Replica {
    /// The state at `position`, from the bytes of a snapshot that was taken there.
    pub fn from_snapshot(position: Position, snapshot: &[u8]) -> Result<Self, Error> {
        let (engine, rest) = Engine::take_from_bytes(snapshot)?;
        let index = postcard::from_bytes(rest).map_err(Error::snapshot)?;
        Ok(Self { engine: Some(engine), index, position, ..Self::default() })
    }

    pub(super) fn load(snapshots: &Snapshots, position: Position) -> Result<Self, Error> {
        Self::from_snapshot(position, &snapshots.read(position)?)
            .map_err(|error| Error::Setup(format!("{:?}: {error}", snapshots.path(position))))
    }

    /// The state as bytes. `None` before the first input, and part way through one's records.
    pub fn snapshot(&self) -> Option<Vec<u8>> {
        let engine = self.engine().filter(|_| self.expected.is_empty())?;
        Some(snapshot_of(engine, &self.index))
    }

    /// The books after the last input. `None` before the first.
    pub fn engine(&self) -> Option<&Engine> {
        self.engine.as_ref()
    }

    /// Where the next record must be.
    pub fn position(&self) -> Position {
        self.position
    }

    /// Takes the next record. After an error the replica is of no further use.
    pub fn apply(&mut self, record: Record) -> Result<(), Error> {
        let Record { position, bytes } = record;
        if position != self.position {
            return Err(insidequote_journal::Error::NoRecord { position: self.position }.into());
        }
        let is_same = match self.expected.pop_front() {
            Some(expected) => *expected == *bytes,
            None => self.run(bytes)?,
        };
        self.position = Position::from_offset(position.offset() + footprint(bytes.len()) as u64);
        self.index.noted_up_to(self.position);
        if is_same { Ok(()) } else { Err(Error::Diverged(self.last_input)) }
    }

    /// Runs the input that opens `record`. Returns whether its first record comes out the same.
    fn run(&mut self, record: &[u8]) -> Result<bool, Error> {
        let (time, input) = match entries(record).next() {
            Some(Ok(Entry::Input { time, input })) => (time, input),
            // The input before this had more effects then than it has now.
            Some(Ok(_)) => return Ok(false),
            _ => return Err(Error::Unreadable(self.position)),
        };
        let engine = match (&mut self.engine, input) {
            (Some(engine), _) => engine,
            (none, Input::Setup(setup)) => none.insert(Engine::new(setup)?),
            (None, _) => return Err(Error::Unreadable(self.position)),
        };
        self.last_input = self.position;
        let mut comparison =
            Comparison { first: Some(record), is_same: false, rest: &mut self.expected };
        let recorder = Recorder::new(&mut self.buffer, &mut comparison, None);
        let mut effects = Indexed { recorder, index: &mut self.index, position: self.position };
        // It was refused the first time too, or the comparison fails.
        engine.apply(time, &input, &mut effects).ok();
        effects.recorder.finish();
        Ok(comparison.is_same)
    }
}

struct Comparison<'a> {
    first: Option<&'a [u8]>,
    is_same: bool,
    rest: &'a mut VecDeque<Box<[u8]>>,
}

impl Log for Comparison<'_> {
    fn append(&mut self, record: &[u8]) {
        match self.first.take() {
            Some(first) => self.is_same = first == record,
            None => self.rest.push_back(record.into()),
        }
    }
}

struct Indexed<'a, L> {
    recorder: Recorder<'a, L>,
    index: &'a mut Index,
    position: Position,
}

impl<L: Log> Effects for Indexed<'_, L> {
    fn input(&mut self, time: Timestamp, input: &Input) {
        self.index.note(self.position, &Entry::Input { time, input: *input });
        self.recorder.input(time, input);
    }

    fn command(&mut self, command: &Command) {
        self.recorder.command(command);
    }

    fn event(&mut self, event: &Event) {
        self.recorder.event(event);
    }

    fn message(&mut self, stream: Stream, place: Place, message: &[u8]) {
        self.index.note(self.position, &Entry::Message { stream, place, message: Bytes(message) });
        self.recorder.message(stream, place, message);
    }

    fn restart(&mut self, _stream: Stream, _epoch: u32) {}
}
