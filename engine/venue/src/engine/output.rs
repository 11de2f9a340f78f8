//! Where the engine's effects go, and the numbering of its messages.

use arrayvec::ArrayVec;
use insidequote_matching::{Command, Event, Timestamp};
use insidequote_protocols::wire;

use crate::record::{Input, Place, Stream};

/// The longest message of any stream.
pub(crate) const MAX_MESSAGE_BYTES: usize = 1024;

/// Takes what the engine does, in order: each kind of [`Entry`](crate::record::Entry), uncopied.
pub(crate) trait Effects {
    fn input(&mut self, time: Timestamp, input: &Input);

    fn command(&mut self, command: &Command);

    fn event(&mut self, event: &Event);

    fn message(&mut self, stream: Stream, place: Place, message: &[u8]);

    /// A stream begins again, in `epoch`.
    fn restart(&mut self, stream: Stream, epoch: u32);
}

/// The time, and each stream's next place.
pub(super) struct Numbering {
    pub(super) now: Timestamp,
    pub(super) midnight: Timestamp,
    pub(super) next: Box<[Place]>,
}

impl Numbering {
    pub(super) fn new(ports: u16) -> Self {
        let next = Stream::all(ports).map(|_| Place { epoch: 0, sequence: 1 }).collect();
        Self { now: Timestamp(0), midnight: Timestamp(0), next }
    }

    pub(super) fn restart(&mut self, effects: &mut impl Effects) {
        for (stream, next) in Stream::all(u16::MAX).zip(&mut self.next) {
            *next = Place { epoch: next.epoch + 1, sequence: 1 };
            effects.restart(stream, next.epoch);
        }
    }
}

/// What gateways and publishers write to.
pub(super) struct Output<'a, E> {
    pub(super) numbering: &'a mut Numbering,
    pub(super) effects: &'a mut E,
}

impl<E: Effects> Output<'_, E> {
    pub(super) fn now(&self) -> Timestamp {
        self.numbering.now
    }

    /// Nanoseconds from midnight, US Eastern.
    pub(super) fn time_of_day(&self) -> wire::Timestamp {
        wire::Timestamp::new(self.numbering.now.0.saturating_sub(self.numbering.midnight.0))
    }

    /// One stream begins again.
    pub(super) fn restart(&mut self, stream: Stream) {
        let next = &mut self.numbering.next[stream.index()];
        *next = Place { epoch: next.epoch + 1, sequence: 1 };
        self.effects.restart(stream, next.epoch);
    }

    /// Adds the message that `write` writes to a stream.
    #[inline(always)]
    pub(super) fn send(
        &mut self,
        stream: Stream,
        write: impl FnOnce(&mut ArrayVec<u8, MAX_MESSAGE_BYTES>),
    ) {
        let mut message = ArrayVec::new();
        write(&mut message);
        let next = &mut self.numbering.next[stream.index()];
        self.effects.message(stream, *next, &message);
        next.sequence += 1;
    }
}
