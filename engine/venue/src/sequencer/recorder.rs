//! Packs one input's entries into journal records.

use insidequote_matching::{Command, Event, Timestamp};

use super::outbox::Outbox;
use crate::engine::{Effects, MAX_MESSAGE_BYTES};
use crate::record::{Input, PACKER_BYTES, Packer, Place, Stream};

/// A record ends with the entry that takes it past this. Recovery compares whole records, so
/// this is part of the format.
const RECORD_BYTES: usize = 32 * 1024;
/// Sessions bound the size of a message.
const MAX_ENTRY_BYTES: usize = 4 * MAX_MESSAGE_BYTES + 256;
const _: () = assert!(RECORD_BYTES + MAX_ENTRY_BYTES < PACKER_BYTES);

/// Takes finished records.
pub(super) trait Log {
    fn append(&mut self, record: &[u8]);
}

pub(super) struct Recorder<'a, L> {
    record: &'a mut Packer,
    log: &'a mut L,
    /// There is none in recovery: old messages are read back from the journal on demand.
    outbox: Option<&'a mut Outbox>,
}

impl<'a, L: Log> Recorder<'a, L> {
    pub(super) fn new(
        record: &'a mut Packer,
        log: &'a mut L,
        outbox: Option<&'a mut Outbox>,
    ) -> Self {
        Self { record, log, outbox }
    }

    #[inline(never)]
    pub(super) fn finish(&mut self) {
        if self.record.len() > 0 {
            self.log.append(self.record.take());
        }
    }

    #[inline(always)]
    fn cut_if_long(&mut self) {
        if self.record.len() >= RECORD_BYTES {
            self.finish();
        }
    }
}

impl<L: Log> Effects for Recorder<'_, L> {
    #[inline(always)]
    fn input(&mut self, time: Timestamp, input: &Input) {
        self.record.input(time, input);
        self.cut_if_long();
        if let (Input::Member { port, .. }, Some(outbox)) = (input, &self.outbox) {
            outbox.counters.note_message(*port);
        }
    }

    #[inline(always)]
    fn command(&mut self, command: &Command) {
        self.record.command(command);
        self.cut_if_long();
    }

    #[inline(always)]
    fn event(&mut self, event: &Event) {
        self.record.event(event);
        self.cut_if_long();
        if let Some(outbox) = &self.outbox {
            outbox.counters.note(event);
        }
    }

    #[inline(always)]
    fn message(&mut self, stream: Stream, place: Place, message: &[u8]) {
        self.record.message(stream, place, message);
        self.cut_if_long();
        if let Some(outbox) = &mut self.outbox {
            outbox.push(stream, message);
        }
    }

    fn restart(&mut self, stream: Stream, epoch: u32) {
        if let Some(outbox) = &mut self.outbox {
            outbox.restart(stream, epoch);
        }
    }
}
