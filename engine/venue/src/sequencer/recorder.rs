//! Packs one input's entries into journal records.

use super::outbox::Outbox;
use crate::engine::{Effects, MAX_MESSAGE_BYTES};
use crate::record::{Entry, Stream};

/// A record ends with the entry that takes it past this. Recovery compares whole records, so
/// this is part of the format.
const RECORD_BYTES: usize = 32 * 1024;
const MAX_ENTRY_BYTES: usize = 4 * MAX_MESSAGE_BYTES + 256;

pub(super) fn buffer() -> Box<[u8]> {
    vec![1; RECORD_BYTES + MAX_ENTRY_BYTES].into()
}

/// Takes finished records.
pub(super) trait Log {
    fn append(&mut self, record: &[u8]);
}

pub(super) struct Recorder<'a, L> {
    record: &'a mut [u8],
    filled: usize,
    log: &'a mut L,
    /// There is none in recovery: old messages are read back from the journal on demand.
    outbox: Option<&'a mut Outbox>,
}

impl<'a, L: Log> Recorder<'a, L> {
    pub(super) fn new(
        record: &'a mut [u8],
        log: &'a mut L,
        outbox: Option<&'a mut Outbox>,
    ) -> Self {
        Self { record, filled: 0, log, outbox }
    }

    #[inline]
    pub(super) fn finish(&mut self) {
        if self.filled > 0 {
            self.log.append(&self.record[..std::mem::take(&mut self.filled)]);
        }
    }
}

impl<L: Log> Effects for Recorder<'_, L> {
    #[inline]
    fn record(&mut self, entry: &Entry) {
        let encoded = postcard::to_slice(entry, &mut self.record[self.filled..]);
        self.filled += encoded.expect("sessions bound the size of a message").len();
        if self.filled >= RECORD_BYTES {
            self.finish();
        }
        if let Some(outbox) = &self.outbox {
            outbox.counters.note(entry);
        }
        if let (Entry::Message { stream, message, .. }, Some(outbox)) = (entry, &mut self.outbox) {
            outbox.push(*stream, message.0);
        }
    }

    fn restart(&mut self, stream: Stream, epoch: u32) {
        if let Some(outbox) = &mut self.outbox {
            outbox.restart(stream, epoch);
        }
    }
}
