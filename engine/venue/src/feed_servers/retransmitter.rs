//! Answers a MoldUDP64 request with one packet, read back from the journal.

use std::path::Path;

use insidequote_feed::mold::{Header, PacketBuilder};
use insidequote_journal::Reader;
use insidequote_protocols::wire::Sequence;

use super::DATAGRAM_BYTES;
use super::follower::{Follower, INDEX_STEP_BYTES, itch_messages};
use crate::error::Error;
use crate::record::Place;

/// The most journal that one request may have read, however thinly ITCH is spread in it.
const MAX_SCAN_BYTES: u64 = 4 * INDEX_STEP_BYTES;

pub(super) struct Retransmitter {
    reader: Reader,
}

impl Retransmitter {
    pub(super) fn new(state_dir: &Path) -> Result<Self, Error> {
        Ok(Self { reader: Reader::open(state_dir)? })
    }

    /// `None` if the first message is not before `end`, or is no longer in the journal.
    pub(super) fn answer(
        &mut self,
        request: &Header,
        end: Place,
        follower: &Follower,
    ) -> Option<Vec<u8>> {
        let first = request.sequence.get();
        let until = first.saturating_add(request.count.get().into()).min(end.sequence);
        let start = follower.find(Place { sequence: first, ..end }).filter(|_| first < until)?;
        self.reader.seek(start).ok()?;
        let mut packet = PacketBuilder::new(request.session, Sequence::new(first), DATAGRAM_BYTES);
        'scan: while self.reader.position().bytes_since(start) < MAX_SCAN_BYTES
            && let Ok(Some(record)) = self.reader.next_record()
        {
            for (place, message) in itch_messages(record.bytes) {
                let wanted = Place { sequence: packet.next_sequence().get(), ..end };
                if place == wanted && (packet.push(message).is_err() || place.sequence + 1 == until)
                {
                    break 'scan;
                }
            }
        }
        packet.flush().map(<[u8]>::to_vec)
    }
}
