//! One FIX connection, at either end: it journals what its session does, and sends its stream.

use std::time::Duration;

use arrayvec::ArrayVec;
use insidequote_matching::PortId;
use insidequote_protocols::fix::{
    self, Action, Actions, MAX_FRAMING_LEN, Resend, Session, Settings, Stored, UtcTimestamp,
};
use insidequote_protocols::wire::Sequence;
use insidequote_transport::{ConnectionId, Transport};

use crate::engine::{MAX_MESSAGE_BYTES, stored_fix};
use crate::record::{Bytes, FixStep, Input, Place, Stream};
use crate::shard::context::Context;

/// Cuts a stream into messages, the longest of which is this long.
pub(super) type Deframer = fix::Deframer<2048>;

/// What is sent and looked at in one turn, so that a resend does not hold up the others.
const BATCH_BYTES: usize = 8 * MAX_MESSAGE_BYTES;
const BATCH_MESSAGES: usize = 256;
/// Room for one message, and the gap fill that may come before it.
const STEP_BYTES: usize = MAX_MESSAGE_BYTES + 2 * MAX_FRAMING_LEN;
/// How long a connection that is over may take to send its last words.
const FAREWELL: Duration = Duration::from_secs(1);

type Batch = ArrayVec<u8, BATCH_BYTES>;

pub(super) fn utc(context: &Context) -> UtcTimestamp {
    UtcTimestamp::from_unix_nanos(context.now.wall.0)
}

/// Where a connection is in its port's stream. It starts at its session's first message.
#[derive(Clone, Copy)]
struct Cursor {
    epoch: u32,
    first: Sequence,
    next: Sequence,
}

pub(super) struct Line {
    pub(super) id: ConnectionId,
    pub(super) session: Session,
    port: PortId,
    cursor: Option<Cursor>,
    resend: Option<Resend>,
    /// Once it is over: the first message that is not its to send, and when to close regardless.
    ending: Option<(Sequence, Duration)>,
}

impl Line {
    pub(super) fn new(id: ConnectionId, port: PortId, session: Session) -> Self {
        Self { id, session, port, cursor: None, resend: None, ending: None }
    }

    fn next_place(&self, context: &Context) -> Place {
        context.sequencer.engine.next_place(Stream::Port(self.port))
    }

    fn record(&self, step: FixStep, context: &mut Context) {
        context.submit(&Input::Fix { port: self.port, step });
    }

    pub(super) fn is_ending(&self) -> bool {
        self.ending.is_some()
    }

    /// Whether a new day has numbered the stream afresh since its logon.
    pub(super) fn is_outdated(&self, context: &Context) -> bool {
        self.cursor.is_some_and(|cursor| cursor.epoch != self.next_place(context).epoch)
    }

    /// Carries out the session's actions, passing on those that differ between the two ends.
    /// Returns whether the connection goes on.
    pub(super) fn act<'a>(
        &mut self,
        actions: Actions<'a>,
        context: &mut Context,
        mut pass_on: impl FnMut(Action<'a>, &mut Context),
    ) -> bool {
        for action in actions {
            match action {
                Action::Append(message) => {
                    let Place { epoch, sequence } = self.next_place(context);
                    let next = Sequence::new(sequence);
                    self.cursor.get_or_insert(Cursor { epoch, first: next, next });
                    self.record(FixStep::Append(Bytes(&message)), context);
                }
                Action::Expect(next) if next == context.sequencer.engine.expected(self.port) => {}
                Action::Expect(next) => self.record(FixStep::Expect(next.get()), context),
                Action::Reset => {
                    (self.cursor, self.resend) = (None, None);
                    self.record(FixStep::Reset, context);
                }
                Action::Resend(asked) => {
                    // One request may come while another is being served.
                    let both = |old: Resend| Resend {
                        first: old.first.min(asked.first),
                        last: old.last.zip(asked.last).map(|(old, new)| old.max(new)),
                    };
                    self.resend = Some(self.resend.map_or(asked, both));
                    context.sequencer.outbox.mark(Stream::Port(self.port));
                }
                Action::Disconnect(_) => return false,
                other => pass_on(other, context),
            }
        }
        true
    }

    /// Nothing that is added to the stream from now on is sent here.
    pub(super) fn end(&mut self, context: &Context) {
        let end = Sequence::new(self.next_place(context).sequence);
        self.ending.get_or_insert((end, context.now.monotonic + FAREWELL));
    }

    /// Whether it has ended, and has nothing more to send.
    pub(super) fn is_spent(&self, context: &Context) -> bool {
        self.ending.is_some_and(|(end, deadline)| {
            self.cursor.is_none_or(|cursor| cursor.next >= end)
                || self.is_outdated(context)
                || context.now.monotonic >= deadline
        })
    }

    /// Sends as much as there is room for.
    pub(super) fn send(
        &mut self,
        settings: &Settings,
        is_initiator: bool,
        transport: &mut impl Transport,
        context: &mut Context,
    ) {
        let (stream, now) = (Stream::Port(self.port), utc(context));
        let Some(mut cursor) = self.cursor.filter(|_| !self.is_outdated(context)) else { return };
        let (room, mut batch) = (transport.send_room(self.id).min(BATCH_BYTES), Batch::new());
        if cursor.next > cursor.first {
            self.resend_some(cursor, settings, is_initiator, room, &mut batch, context);
        }
        let password = settings.password.as_ref().filter(|_| is_initiator);
        let outbox = &mut context.sequencer.outbox;
        let end = self.ending.map_or(outbox.end(stream), |(end, _)| end.min(outbox.end(stream)));
        // The Logon goes first, then a resend, and then what is new.
        while cursor.next < end && (self.resend.is_none() || cursor.next == cursor.first) {
            let message = outbox.message(stream, cursor.next).and_then(stored_fix);
            let Some((_, bytes)) = message.filter(|_| batch.len() + STEP_BYTES <= room) else {
                break;
            };
            let stored = Stored { sequence: cursor.next, made: now, bytes };
            fix::frame(&settings.ids, stored, password, &mut batch);
            cursor.next = cursor.next.next();
        }
        if cursor.next < end || self.resend.is_some() {
            outbox.mark(stream);
        }
        self.cursor = Some(cursor);
        if !batch.is_empty() {
            self.session.sent(context.now.monotonic);
            transport.send(self.id, &batch).expect("there was room");
        }
    }

    fn resend_some(
        &mut self,
        cursor: Cursor,
        settings: &Settings,
        is_initiator: bool,
        room: usize,
        batch: &mut Batch,
        context: &mut Context,
    ) {
        let Some(resend) = self.resend.as_mut().filter(|_| room >= STEP_BYTES) else { return };
        let (stream, now, range) =
            (Stream::Port(self.port), utc(context), resend.before(cursor.next));
        let (engine, outbox) = (&context.sequencer.engine, &mut context.sequencer.outbox);
        // What retention has removed can only be gap-filled.
        let (mut skipped_from, mut next) =
            (range.start, range.start.max(outbox.first(stream)).min(range.end));
        for _ in 0..BATCH_MESSAGES {
            if next >= range.end || batch.len() + STEP_BYTES + MAX_FRAMING_LEN > room {
                break;
            }
            let Some((made, bytes)) = outbox.message(stream, next).and_then(stored_fix) else {
                break;
            };
            // An order that we have given up on must not reach the broker now.
            let place = Place { epoch: cursor.epoch, sequence: next.get() };
            if !fix::is_gap_filled(bytes) && (!is_initiator || engine.is_away(place)) {
                if skipped_from < next {
                    fix::frame_gap_fill(&settings.ids, skipped_from..next, now, batch);
                }
                fix::frame_resent(
                    &settings.ids,
                    Stored { sequence: next, made, bytes },
                    now,
                    batch,
                );
                skipped_from = next.next();
            }
            next = next.next();
        }
        if skipped_from < next {
            fix::frame_gap_fill(&settings.ids, skipped_from..next, now, batch);
        }
        resend.first = next;
        self.resend.take_if(|_| next >= range.end);
    }
}
