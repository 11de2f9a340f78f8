//! Tails the journal as far as ITCH has been sent, and keeps an index and an image of it.

use std::collections::VecDeque;
use std::path::Path;

use insidequote_journal::{Position, Reader};

use super::image::Image;
use crate::engine::Engine;
use crate::error::Error;
use crate::record::{Entry, Place, Stream, entries};

/// Every message is within this much journal of an entry of the index.
pub(super) const INDEX_STEP_BYTES: u64 = 64 << 10;
/// 24 MiB, for the last 64 GiB of journal or more.
const MAX_INDEX_ENTRIES: usize = 1 << 20;
/// So that a long journal does not keep the sockets waiting.
const RECORDS_PER_TURN: usize = 16_384;

/// The ITCH messages of one record.
pub(super) fn itch_messages(record: &[u8]) -> impl Iterator<Item = (Place, &[u8])> {
    entries(record).filter_map(|entry| match entry {
        Ok(Entry::Message { stream: Stream::Itch, place, message }) => Some((place, message.0)),
        _ => None,
    })
}

pub(super) struct Follower {
    reader: Reader,
    /// The record being read. Part of it may still have to be released.
    record: Vec<u8>,
    position: Position,
    /// The first message not yet followed.
    next: Place,
    /// Whether the last turn got as far as it was allowed, or to the journal's end.
    is_waiting: bool,
    index: VecDeque<(Place, Position)>,
    /// It starts from the engine, since the journal may no longer reach back to the day's start.
    image: Image,
}

impl Follower {
    pub(super) fn new(state_dir: &Path, engine: &Engine) -> Result<Self, Error> {
        let reader = Reader::open(state_dir)?;
        Ok(Self {
            position: reader.position(),
            reader,
            record: Vec::new(),
            next: Place::default(),
            is_waiting: false,
            index: VecDeque::new(),
            image: Image::of(engine),
        })
    }

    /// Follows the messages before `end`, or some of them. Returns whether more can be at once.
    pub(super) fn advance(&mut self, end: Place) -> Result<bool, Error> {
        self.is_waiting = true;
        for _ in 0..RECORDS_PER_TURN {
            if !self.follow_record(end) {
                return Ok(false);
            }
            self.record.clear();
            let Some(record) = self.reader.next_record()? else { return Ok(false) };
            self.record.extend_from_slice(record.bytes);
            self.position = record.position;
        }
        self.is_waiting = false;
        Ok(true)
    }

    /// Returns whether the record is finished.
    fn follow_record(&mut self, end: Place) -> bool {
        for (place, message) in itch_messages(&self.record) {
            if place >= end {
                return false;
            }
            if place < self.next {
                continue;
            }
            self.next = Place { sequence: place.sequence + 1, ..place };
            self.image.apply(place, message);
            if self.index.back().is_some_and(|(last, _)| last.epoch != place.epoch) {
                self.index.clear();
            }
            let is_near = |&(_, last): &_| self.position.bytes_since(last) < INDEX_STEP_BYTES;
            if !self.index.back().is_some_and(is_near) {
                if self.index.len() == MAX_INDEX_ENTRIES {
                    self.index.pop_front();
                }
                self.index.push_back((place, self.position));
            }
        }
        true
    }

    /// Whether all that the journal has before `end` has been followed.
    pub(super) fn has_reached(&self, end: Place) -> bool {
        self.is_waiting || self.next == end
    }

    /// The image, if it stands exactly at `end`.
    pub(super) fn image(&self, end: Place) -> Option<&Image> {
        (self.image.next() == end).then_some(&self.image)
    }

    /// Where to start reading for a message, unless it is too old.
    pub(super) fn find(&self, place: Place) -> Option<Position> {
        let after = self.index.partition_point(|&(first, _)| first <= place);
        Some(self.index[after.checked_sub(1)?].1)
    }
}
