//! A record as it is stored, the same in the ring and in a segment.
//!
//! ```text
//! | length: u32 | CRC32C: u32 | record | zeros up to a multiple of 8 |
//! ```

use crate::crc;
use crate::error::Result;
use crate::header::JournalId;
use crate::position::Position;

/// The longest record.
pub const MAX_RECORD_BYTES: usize = 64 << 10;

pub(crate) const WORD_BYTES: usize = 8;
pub(crate) const MAX_FRAME_BYTES: usize = footprint(MAX_RECORD_BYTES);

/// Small enough to keep a seek cheap, large enough to spread the cost of a read.
const READ_AHEAD_BYTES: usize = 16 << 10;

/// How much of [`Writer::room`](crate::Writer::room) a record of this length takes.
pub const fn footprint(record_bytes: usize) -> usize {
    WORD_BYTES + record_bytes.next_multiple_of(WORD_BYTES)
}

/// The first word of a frame. Seeding the checksum with the journal and the position rejects a
/// sound frame in the wrong place, such as one from the ring's previous lap.
#[inline]
pub(crate) fn prefix(id: JournalId, position: Position, record: &[u8]) -> u64 {
    let seed = id.0 as u32 ^ (position.0 / WORD_BYTES as u64) as u32;
    u64::from(crc::append(seed, record)) << 32 | record.len() as u64
}

/// The record length that a frame claims, unchecked.
pub(crate) fn claimed_length(frame: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*frame.first_chunk()?) as usize)
}

/// What lies at a position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Found {
    Record { length: usize },
    Nothing,
    Incomplete,
    Corrupt,
}

/// A private copy of a stretch of the journal, in which frames are checked.
pub(crate) struct Window {
    id: JournalId,
    start: Position,
    filled: usize,
    buffer: Box<[u8]>,
}

impl Window {
    pub(crate) fn new(id: JournalId) -> Self {
        Self { id, start: Position::START, filled: 0, buffer: vec![0; MAX_FRAME_BYTES].into() }
    }

    /// Moves the window to `position`. `read` copies from there and says how much it found.
    pub(crate) fn load(
        &mut self,
        position: Position,
        mut read: impl FnMut(&mut [u8]) -> Result<usize>,
    ) -> Result<Found> {
        (self.start, self.filled) = (position, 0);
        self.filled = read(&mut self.buffer[..READ_AHEAD_BYTES])?;
        let found = self.check(position);
        if found != Found::Incomplete || self.filled < READ_AHEAD_BYTES {
            return Ok(found);
        }
        self.filled = read(&mut self.buffer)?;
        Ok(self.check(position))
    }

    pub(crate) fn check(&self, position: Position) -> Found {
        let bytes = self.bytes_from(position);
        let Some((first, rest)) = bytes.split_first_chunk() else {
            return if bytes.is_empty() { Found::Nothing } else { Found::Incomplete };
        };
        let stored = u64::from_le_bytes(*first);
        let length = stored as u32 as usize;
        if !(1..=MAX_RECORD_BYTES).contains(&length) {
            return Found::Corrupt;
        }
        let Some(padded) = rest.get(..length.next_multiple_of(WORD_BYTES)) else {
            return Found::Incomplete;
        };
        let (record, padding) = padded.split_at(length);
        if stored == prefix(self.id, position, record) && padding.iter().all(|&byte| byte == 0) {
            Found::Record { length }
        } else {
            Found::Corrupt
        }
    }

    /// The record that `check` found.
    pub(crate) fn record(&self, position: Position, length: usize) -> &[u8] {
        &self.bytes_from(position)[WORD_BYTES..][..length]
    }

    fn bytes_from(&self, position: Position) -> &[u8] {
        let skip = position.0.checked_sub(self.start.0);
        skip.and_then(|skip| self.buffer[..self.filled].get(skip as usize..)).unwrap_or_default()
    }
}
