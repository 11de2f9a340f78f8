//! How far the shard has sent ITCH. The journal may hold more, which is not yet public.

use std::sync::atomic::{AtomicU8, AtomicU64, Ordering};

use insidequote_feed::mold::Session;
use insidequote_protocols::wire::Alpha;

use crate::record::Place;

/// That leaves 24 bits for the epoch, which moves once a day.
const SEQUENCE_BITS: u32 = 40;
/// No place packs to it, since sequences start at 1.
const NO_SESSION: u64 = 0;

/// Only the shard writes. It has a cache line to itself.
#[derive(Default)]
#[repr(align(128))]
pub(crate) struct Released {
    end: AtomicU64,
    session: [AtomicU8; size_of::<Session>()],
}

impl Released {
    /// Nothing of `session` is released until [`Self::advance`] says so.
    pub(crate) fn begin(&self, session: Session) {
        self.end.store(NO_SESSION, Ordering::SeqCst);
        for (cell, byte) in self.session.iter().zip(session.0) {
            cell.store(byte, Ordering::SeqCst);
        }
    }

    /// Everything before `end` has been sent.
    #[inline]
    pub(crate) fn advance(&self, end: Place) {
        // Release: whoever sees this also sees the session's name, and the journal's records.
        self.end.store(u64::from(end.epoch) << SEQUENCE_BITS | end.sequence, Ordering::Release);
    }

    /// The session, and the first place not yet sent. `None` between sessions.
    pub(super) fn load(&self) -> Option<(Session, Place)> {
        let before = self.end()?;
        let session = Alpha(self.session.each_ref().map(|cell| cell.load(Ordering::SeqCst)));
        self.end().filter(|end| end.epoch == before.epoch).map(|end| (session, end))
    }

    fn end(&self) -> Option<Place> {
        let packed = Some(self.end.load(Ordering::SeqCst)).filter(|&it| it != NO_SESSION)?;
        let (epoch, sequence) = (packed >> SEQUENCE_BITS, packed & ((1 << SEQUENCE_BITS) - 1));
        Some(Place { epoch: epoch as u32, sequence })
    }
}
