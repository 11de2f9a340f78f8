//! The journal's writer, made unable to refuse a record or to wait.

use std::collections::VecDeque;

use insidequote_journal::{AppendError, Error, Position, Writer, footprint};

use super::recorder::Log;

/// The shard takes input only while the ring has room to spare. One input can still outgrow that,
/// as a close of a million orders does. The rest of its records then wait on the heap, and so do
/// its messages: they lie past every watermark.
pub(super) struct Journal {
    pub(super) writer: Writer,
    overflow: VecDeque<Box<[u8]>>,
    overflow_bytes: u64,
}

impl Log for Journal {
    #[inline]
    fn append(&mut self, record: &[u8]) {
        if !self.overflow.is_empty() || !try_append(&mut self.writer, record) {
            self.put_by(record);
        }
    }
}

#[inline]
fn try_append(writer: &mut Writer, record: &[u8]) -> bool {
    let result = writer.append(record);
    assert_ne!(result, Err(AppendError::Length), "records are cut to size");
    result.is_ok()
}

impl Journal {
    pub(super) fn new(writer: Writer) -> Self {
        Self { writer, overflow: VecDeque::new(), overflow_bytes: 0 }
    }

    #[cold]
    fn put_by(&mut self, record: &[u8]) {
        self.overflow_bytes += footprint(record.len()) as u64;
        self.overflow.push_back(record.into());
    }

    /// Where the next input will go.
    #[inline]
    pub(super) fn end(&self) -> Position {
        Position::from_offset(self.writer.published().offset() + self.overflow_bytes)
    }

    /// Free bytes in the ring.
    #[inline]
    pub(super) fn room(&self) -> u64 {
        if self.overflow.is_empty() { self.writer.room() as u64 } else { 0 }
    }

    /// Moves waiting records into the ring, as far as they fit.
    pub(super) fn drain(&mut self) {
        while let Some(record) = self.overflow.front()
            && try_append(&mut self.writer, record)
        {
            self.overflow_bytes -= footprint(record.len()) as u64;
            self.overflow.pop_front();
        }
    }

    /// Waits until every record is on disk. For start-up and shutdown.
    pub(super) fn sync(&mut self) -> Result<(), Error> {
        while self.writer.synced() < self.end() {
            self.drain();
            self.writer.sync()?;
        }
        Ok(())
    }
}
