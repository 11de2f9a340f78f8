//! Old messages, read back from the journal by a thread of its own.
//!
//! The shard lends that thread an empty page and gets it back full, so it never allocates, waits
//! or touches the disk, however far back a member asks.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use insidequote_journal::{Chore, Host, Reader, Worker};
use rtrb::{Consumer, Producer, RingBuffer};

use super::index::SharedIndex;
use crate::error::Error;
use crate::record::{Entry, Place, Stream, entries};

const PAGES: usize = 16;
const PAGE_BYTES: usize = 256 << 10;
const PAGE_MESSAGES: usize = 8192;
/// A page goes back part filled after this many, so that one member's wait is not everyone's.
const RECORDS_PER_STEP: usize = 50_000;
/// The shard may not wake the thread, since that is a system call.
const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// Consecutive messages of one stream.
struct Page {
    stream: Stream,
    first: Place,
    bytes: Vec<u8>,
    ends: Vec<u32>,
}

impl Page {
    fn get(&self, stream: Stream, place: Place) -> Option<&[u8]> {
        let index = place.sequence.checked_sub(self.first.sequence)? as usize;
        let end = *self
            .ends
            .get(index)
            .filter(|_| (self.stream, self.first.epoch) == (stream, place.epoch))?;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        Some(&self.bytes[start as usize..end as usize])
    }

    fn next(&self) -> Place {
        Place { sequence: self.first.sequence + self.ends.len() as u64, ..self.first }
    }
}

pub(super) struct History {
    /// Least recently filled first.
    pages: Vec<Page>,
    /// The streams for which a page is away.
    asked: Vec<Stream>,
    requests: Producer<Page>,
    replies: Consumer<Page>,
    index: Arc<SharedIndex>,
    _historian: Worker<Historian>,
}

impl History {
    /// The thread inherits the caller's CPU affinity, so call this before pinning.
    pub(super) fn start(
        dir: &Path,
        host: &dyn Host,
        index: Arc<SharedIndex>,
    ) -> Result<Self, Error> {
        let page = |_| Page {
            stream: Stream::Itch,
            first: Place::default(),
            bytes: Vec::with_capacity(PAGE_BYTES),
            ends: Vec::with_capacity(PAGE_MESSAGES),
        };
        let ((requests, inbox), (outbox, replies)) =
            (RingBuffer::new(PAGES), RingBuffer::new(PAGES));
        let reader = Reader::open(dir)?;
        let historian =
            Historian { reader, index: Arc::clone(&index), inbox, outbox, failed: false };
        let _historian = Worker::start(host, "history", historian).map_err(Error::Thread)?;
        let (pages, asked) = ((0..PAGES).map(page).collect(), Vec::with_capacity(PAGES));
        Ok(Self { pages, asked, requests, replies, index, _historian })
    }

    /// The oldest message that the journal still has.
    pub(super) fn first(&self, stream: Stream, epoch: u32) -> u64 {
        self.index.first(stream, epoch)
    }

    /// Takes back the pages that have been filled.
    #[inline]
    pub(super) fn collect(&mut self) {
        while !self.asked.is_empty()
            && let Ok(page) = self.replies.pop()
        {
            self.asked.retain(|&stream| stream != page.stream);
            self.pages.push(page);
        }
    }

    /// The message if a page has it. Otherwise a page is sent for it.
    pub(super) fn message(&mut self, stream: Stream, place: Place) -> Option<&[u8]> {
        if let Some(found) = self.pages.iter().rposition(|page| page.get(stream, place).is_some()) {
            return self.pages[found].get(stream, place);
        }
        // Half stay here, so that a page is not lent again before its reader has had its turn.
        if self.pages.len() > PAGES / 2 && !self.asked.contains(&stream) {
            let page = Page { stream, first: place, ..self.pages.remove(0) };
            self.asked.push(stream);
            assert!(self.requests.push(page).is_ok(), "the queue holds every page");
        }
        None
    }
}

struct Historian {
    reader: Reader,
    index: Arc<SharedIndex>,
    inbox: Consumer<Page>,
    outbox: Producer<Page>,
    failed: bool,
}

impl Chore for Historian {
    fn step(&mut self, _now: Duration) {
        let Ok(mut page) = self.inbox.pop() else { return };
        page.bytes.clear();
        page.ends.clear();
        // A page that goes back empty is asked for again.
        self.failed = !matches!(self.fill(&mut page), Ok(true));
        self.outbox.push(page).ok();
    }

    fn rest(&self) -> Duration {
        if self.failed {
            POLL_INTERVAL * 20
        } else if self.inbox.is_empty() {
            POLL_INTERVAL
        } else {
            Duration::ZERO
        }
    }
}

impl Historian {
    /// Returns whether it got anywhere.
    fn fill(&mut self, page: &mut Page) -> Result<bool, Error> {
        let mut index = self.index.lock();
        let is_current = index.find(page.stream, page.next()).is_some()
            || index.catch_up(&mut self.reader, RECORDS_PER_STEP)?;
        let Some(start) = index.find(page.stream, page.next()) else { return Ok(!is_current) };
        self.reader.seek(start)?;
        let mut records = 0;
        while let Some(record) = self.reader.next_record()? {
            for entry in entries(record.bytes) {
                let Ok(Entry::Message { stream, place, message }) = entry else { continue };
                if stream != page.stream || place < page.next() {
                    continue;
                }
                let is_full = page.ends.len() == PAGE_MESSAGES
                    || page.bytes.len() + message.0.len() > PAGE_BYTES;
                if is_full || place != page.next() {
                    return Ok(is_full);
                }
                page.bytes.extend_from_slice(message.0);
                page.ends.push(page.bytes.len() as u32);
            }
            records += 1;
            match index.find(page.stream, page.next()) {
                _ if records > RECORDS_PER_STEP && !page.ends.is_empty() => break,
                // A quiet stream's messages are far apart.
                Some(next) if next > self.reader.position() => self.reader.seek(next)?,
                Some(_) => {}
                None => break,
            }
        }
        Ok(!page.ends.is_empty())
    }
}
