//! Old messages, read back from the journal by a thread of its own.
//!
//! The shard lends that thread an empty page and gets it back full, so it never allocates, waits
//! or touches the disk, however far back a member asks.

use std::collections::BTreeMap;
use std::path::Path;
use std::thread::JoinHandle;
use std::time::Duration;

use insidequote_journal::{Position, Reader};
use rtrb::{Consumer, Producer, RingBuffer};

use crate::error::Error;
use crate::record::{Entry, Place, Stream, entries};

const PAGES: usize = 16;
const PAGE_BYTES: usize = 256 << 10;
const PAGE_MESSAGES: usize = 8192;
/// The index notes where every so-manyth message of each stream is.
const INDEX_STEP: u64 = 4096;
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
    requests: Option<Producer<Page>>,
    replies: Consumer<Page>,
    thread: Option<JoinHandle<()>>,
}

impl History {
    /// The thread inherits the caller's CPU affinity, so call this before pinning.
    pub(super) fn start(dir: &Path) -> Result<Self, Error> {
        let page = |_| Page {
            stream: Stream::Itch,
            first: Place::default(),
            bytes: Vec::with_capacity(PAGE_BYTES),
            ends: Vec::with_capacity(PAGE_MESSAGES),
        };
        let ((requests, inbox), (outbox, replies)) =
            (RingBuffer::new(PAGES), RingBuffer::new(PAGES));
        let historian = Historian { reader: Reader::open(dir)?, index: BTreeMap::new() };
        let thread = std::thread::Builder::new()
            .name("history".into())
            .spawn(|| historian.run(inbox, outbox));
        let thread =
            thread.map_err(|error| Error::Setup(format!("cannot start a thread: {error}")))?;
        let (pages, asked) = ((0..PAGES).map(page).collect(), Vec::with_capacity(PAGES));
        Ok(Self { pages, asked, requests: Some(requests), replies, thread: Some(thread) })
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
            self.requests.as_mut()?.push(page).expect("the queue holds every page");
        }
        None
    }
}

impl Drop for History {
    fn drop(&mut self) {
        self.requests = None;
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}

struct Historian {
    reader: Reader,
    /// Built as the journal is read.
    index: BTreeMap<(Stream, Place), Position>,
}

impl Historian {
    fn run(mut self, mut inbox: Consumer<Page>, mut outbox: Producer<Page>) {
        while !inbox.is_abandoned() {
            let Ok(mut page) = inbox.pop() else {
                std::thread::sleep(POLL_INTERVAL);
                continue;
            };
            page.bytes.clear();
            page.ends.clear();
            // The page goes back empty, and is asked for again.
            if self.fill(&mut page).is_err() || page.ends.is_empty() {
                std::thread::sleep(POLL_INTERVAL * 20);
            }
            outbox.push(page).ok();
        }
    }

    fn fill(&mut self, page: &mut Page) -> Result<(), insidequote_journal::Error> {
        let mut known =
            self.index.range((page.stream, Place::default())..=(page.stream, page.first));
        self.reader.seek(known.next_back().map_or(Position::START, |(_, &position)| position))?;
        while let Some(record) = self.reader.next_record()? {
            for entry in entries(record.bytes) {
                let Ok(Entry::Message { stream, place, message }) = entry else { continue };
                if place.sequence % INDEX_STEP == 1 {
                    self.index.insert((stream, place), record.position);
                }
                if stream != page.stream || place < page.next() {
                    continue;
                }
                let is_full = page.ends.len() == PAGE_MESSAGES
                    || page.bytes.len() + message.0.len() > PAGE_BYTES;
                if is_full || place != page.next() {
                    return Ok(());
                }
                page.bytes.extend_from_slice(message.0);
                page.ends.push(page.bytes.len() as u32);
            }
        }
        Ok(())
    }
}
