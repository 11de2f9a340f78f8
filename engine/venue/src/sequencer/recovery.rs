//! Rebuilding the engine from the journal.
//!
//! Each recorded input is run again, and what it does now is compared with what was recorded. A
//! corrected rule can therefore never quietly change an old trade.

use std::path::Path;

use insidequote_journal::{LastRun, Options, Position, Recovery, Writer};

use super::recorder::{self, Log, Recorder};
use crate::engine::Engine;
use crate::error::Error;
use crate::record::{Entry, Input, entries};

/// Checks the records that an input gives now against those that it gave before.
struct Comparison<'a> {
    recovery: &'a mut Recovery,
    position: Position,
    /// The input's own record, which has been read already.
    first: Option<&'a [u8]>,
    /// Records that the venue did not live to write.
    unwritten: &'a mut Vec<Vec<u8>>,
    result: Result<(), Error>,
}

impl Log for Comparison<'_> {
    fn append(&mut self, record: &[u8]) {
        if self.result.is_err() {
            return;
        }
        let recorded = match self.first.take() {
            Some(first) => Ok(Some(first)),
            None => self.recovery.next_record().map(|next| next.map(|next| next.bytes)),
        };
        match recorded {
            Ok(Some(recorded)) if recorded == record => {}
            Ok(Some(_)) => self.result = Err(Error::Diverged(self.position)),
            Ok(None) => self.unwritten.push(record.to_vec()),
            Err(error) => self.result = Err(error.into()),
        }
    }
}

/// Gives the journal's writer, and the engine unless the journal is empty.
pub(super) fn recover(
    dir: &Path,
    options: &Options,
    notices: &mut Vec<String>,
) -> Result<(Writer, Option<Engine>), Error> {
    let mut recovery = Recovery::begin(dir)?;
    let (mut engine, mut inputs) = (None, 0_u64);
    let (mut first, mut buffer, mut unwritten) = (Vec::new(), recorder::buffer(), Vec::new());
    while let Some(record) = recovery.next_record()? {
        let position = record.position;
        record.bytes.clone_into(&mut first);
        let (time, input) = match entries(&first).next() {
            Some(Ok(Entry::Input { time, input })) => (time, input),
            // The input before this had more effects then than it has now.
            Some(Ok(_)) => return Err(Error::Diverged(position)),
            _ => return Err(Error::Unreadable(position)),
        };
        let engine = match (&mut engine, input) {
            (Some(engine), _) => engine,
            (none, Input::Setup(setup)) => none.insert(Engine::new(setup)?),
            (None, _) => return Err(Error::Unreadable(position)),
        };
        let (recovery, unwritten) = (&mut recovery, &mut unwritten);
        let mut comparison =
            Comparison { recovery, position, first: Some(&first), unwritten, result: Ok(()) };
        let mut recorder = Recorder::new(&mut buffer, &mut comparison, None);
        // It was refused the first time too, or the comparison fails.
        engine.apply(time, &input, &mut recorder).ok();
        recorder.finish();
        comparison.result?;
        inputs += 1;
    }
    if inputs > 0 {
        notices.push(format!("recovered {inputs} inputs from the journal"));
    }
    notices.extend(recovery.torn_tail().map(|tail| tail.to_string()));
    if matches!(recovery.last_run(), LastRun::RingGone | LastRun::RingForeign) {
        notices.push("the last run's ring is gone: what it had not archived is lost".into());
    }
    let mut writer = recovery.into_writer(options)?;
    notices.extend(
        writer
            .ring_fallback()
            .map(|why| format!("the journal's ring is in the state directory: {why}")),
    );
    for record in unwritten {
        Log::append(&mut writer, &record);
    }
    Ok((writer, engine))
}
