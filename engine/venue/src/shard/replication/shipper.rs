//! Tails the leader's journal and proposes its inputs, on a thread of its own.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use insidequote_journal::{Position, Reader};
use insidequote_replication::{Offset, Tenure};

use super::batch;
use super::settled::Settled;
use crate::error::Error;
use crate::record::{Entry, entries};
use crate::sequencer::Fingerprint;

/// A batch ends with the input that takes it past this.
const BATCH_BYTES: usize = 128 << 10;
/// While these wait for their commit, the next one grows.
const IN_FLIGHT: usize = 2;
/// The shard may not wake the thread, since that is a system call.
const POLL_INTERVAL: Duration = Duration::from_micros(20);

/// Runs until the tenure is over. `end` is where the shard's last whole input ends.
pub(super) fn ship(
    dir: &Path,
    tenure: &Tenure,
    end: &AtomicU64,
    settled: &Settled,
) -> Result<(), Error> {
    let (mut reader, mut in_flight) = (Reader::open(dir)?, VecDeque::new());
    let mut sent = tenure.committed();
    reader.seek(Position::from_offset(sent.0))?;
    while !tenure.is_over() {
        let (committed, waiting) = (tenure.committed(), in_flight.len());
        in_flight.retain(|&end| end > committed);
        if in_flight.len() < waiting {
            settled.set(Position::from_offset(committed.0))?;
        }
        let end = Position::from_offset(end.load(Ordering::Acquire));
        if sent.0 < end.offset()
            && in_flight.len() < IN_FLIGHT
            && let Some(bytes) = gather(&mut reader, end, tenure)?
        {
            let start = std::mem::replace(&mut sent, Offset(reader.position().offset()));
            tenure.propose(start, sent, bytes);
            in_flight.push_back(sent);
        } else {
            std::thread::sleep(POLL_INTERVAL);
        }
    }
    Ok(())
}

/// Reads whole inputs, up to `end` or a batch's size. `None` if the tenure ends first.
fn gather(reader: &mut Reader, end: Position, tenure: &Tenure) -> Result<Option<Vec<u8>>, Error> {
    let (mut bytes, mut open) = (Vec::new(), None::<Fingerprint>);
    let mut position = reader.position();
    while position < end {
        let Some(record) = reader.next_record()? else {
            // The rest of a very large input is waiting for room in the ring.
            if tenure.is_over() {
                return Ok(None);
            }
            std::thread::sleep(POLL_INTERVAL);
            continue;
        };
        if let Some(Ok(Entry::Input { time, input })) = entries(record.bytes).next() {
            if bytes.len() >= BATCH_BYTES {
                break;
            }
            open.replace(Fingerprint::default()).inspect(|last| batch::put(last, &mut bytes));
            batch::put(&(time, input), &mut bytes);
        }
        open.as_mut().ok_or(Error::Unreadable(position))?.add(record.bytes);
        position = reader.position();
    }
    if position < end {
        reader.seek(position)?;
    }
    open.inspect(|last| batch::put(last, &mut bytes));
    Ok(Some(bytes))
}
