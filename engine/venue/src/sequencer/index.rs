//! Where in the journal each stream's messages are, and where each day begins.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard};

use insidequote_journal::{Position, Reader};
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::record::{Entry, Input, Place, Stream, entries};

/// No message lies further than this past the mark before it.
const MARK_BYTES: u64 = 4 << 20;
const SEQUENCE_BITS: u32 = 48;

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Mark {
    sequence: u64,
    /// Of a record at or before the message's.
    offset: u64,
}

/// One stream's latest epoch. Earlier ones are never sent again.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Marks {
    next: Place,
    marks: Vec<Mark>,
}

/// It travels in each snapshot, so nobody reads the journal from its start to build it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Index {
    /// The offset before which every record has been noted.
    end: u64,
    days: Vec<u64>,
    streams: Vec<Marks>,
}

impl Index {
    /// Noting an entry again changes nothing.
    #[inline]
    pub(super) fn note(&mut self, position: Position, entry: &Entry) {
        let (offset, today) = (position.offset(), self.days.last().copied());
        match *entry {
            Entry::Input { input: Input::Day { .. }, .. } if today < Some(offset) => {
                self.days.push(offset);
            }
            Entry::Message { stream, place, .. } => {
                if self.streams.len() <= stream.index() {
                    self.streams.resize_with(stream.index() + 1, Marks::default);
                }
                let Marks { next, marks } = &mut self.streams[stream.index()];
                if place < *next {
                    return;
                }
                if place.epoch != next.epoch {
                    marks.clear();
                }
                // A day begins with a mark, so that retention can cut there and keep all of it.
                let is_near =
                    |last: &Mark| offset < last.offset + MARK_BYTES && Some(last.offset) >= today;
                if !marks.last().is_some_and(is_near) {
                    marks.push(Mark { sequence: place.sequence, offset });
                }
                *next = Place { sequence: place.sequence + 1, ..place };
            }
            _ => {}
        }
    }

    pub(super) fn noted_up_to(&mut self, end: Position) {
        self.end = end.offset();
    }

    /// Notes up to `records` more. Returns whether that reached the journal's end.
    pub(super) fn catch_up(&mut self, reader: &mut Reader, records: usize) -> Result<bool, Error> {
        reader.seek(Position::from_offset(self.end))?;
        for _ in 0..records {
            let Some(record) = reader.next_record()? else { return Ok(true) };
            entries(record.bytes).flatten().for_each(|entry| self.note(record.position, &entry));
            self.noted_up_to(reader.position());
        }
        Ok(false)
    }

    /// Where to start reading for a message, if it has been noted and is still kept.
    pub(super) fn find(&self, stream: Stream, place: Place) -> Option<Position> {
        let Marks { next, marks } = self.streams.get(stream.index())?;
        let after = marks.partition_point(|mark| mark.sequence <= place.sequence);
        let mark = marks[..after].last().filter(|_| place.epoch == next.epoch && place < *next)?;
        Some(Position::from_offset(mark.offset))
    }

    /// Where the day began that is `days` before the latest.
    pub(super) fn day_before(&self, days: usize) -> Option<Position> {
        self.days.iter().nth_back(days).copied().map(Position::from_offset)
    }

    pub(super) fn forget_before(&mut self, start: Position) {
        self.days.retain(|&day| day >= start.offset());
        for stream in &mut self.streams {
            stream.marks.retain(|mark| mark.offset >= start.offset());
        }
    }
}

/// The index that the background threads share, and the part of it that the shard may read.
pub(super) struct SharedIndex {
    index: Mutex<Index>,
    /// Each stream's oldest message: the low bits of its epoch, then its sequence number.
    firsts: Box<[AtomicU64]>,
}

impl SharedIndex {
    pub(super) fn new(index: Index, streams: usize) -> Self {
        Self { index: Mutex::new(index), firsts: (0..streams).map(|_| 1.into()).collect() }
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Index> {
        self.index.lock().expect("a background thread panicked")
    }

    /// Takes `other` if it reaches further.
    pub(super) fn adopt(&self, other: Index) {
        let mut index = self.lock();
        if other.end > index.end {
            *index = other;
        }
    }

    pub(super) fn forget_before(&self, start: Position) {
        let mut index = self.lock();
        index.forget_before(start);
        for (Marks { next, marks }, first) in index.streams.iter().zip(&self.firsts) {
            let sequence = marks.first().map_or(next.sequence.max(1), |mark| mark.sequence);
            first.store(u64::from(next.epoch) << SEQUENCE_BITS | sequence, Ordering::Relaxed);
        }
    }

    pub(super) fn first(&self, stream: Stream, epoch: u32) -> u64 {
        let stored = self.firsts[stream.index()].load(Ordering::Relaxed);
        let sequence = stored ^ u64::from(epoch) << SEQUENCE_BITS;
        if sequence >> SEQUENCE_BITS == 0 { sequence } else { 1 }
    }
}
