//! Sequencing, acknowledgement and retransmission, the same at both ends.
//!
//! The scheme is go-back-N: a receiver drops what comes early and reports the gap, so it needs no
//! buffer, and the sender starts again from the first message not acknowledged.

use std::num::NonZeroU16;
use std::time::Duration;

use zerocopy::IntoBytes;

use super::datagram::{
    DATA_HEADER_LEN, Data, DataHeader, GAP, MAX_DATAGRAM_LEN, Malformed, Messages, PREFIX_LEN,
    write_message,
};
use super::token::Token;
use crate::wire::{Sequence, Sink};

/// Unacknowledged messages at which a receiver stops waiting for data to carry its answer.
const ACKNOWLEDGE_EVERY: u64 = 16;

/// One end's timers and limits. The two ends need not agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The most messages sent and not yet acknowledged.
    pub window: NonZeroU16,
    /// How long to wait for an answer before resending. It doubles with each try, up to the
    /// heartbeat interval.
    pub retransmit_timeout: Duration,
    /// How long a client's acknowledgement waits for a message to ride on. Keep it well under the
    /// venue's retransmit timeout. The venue itself never waits.
    pub acknowledge_delay: Duration,
    /// How long this end stays silent before it sends a heartbeat.
    pub heartbeat_interval: Duration,
    /// How long the other end may stay silent, during a login or after it.
    pub idle_timeout: Duration,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            window: const { NonZeroU16::new(256).unwrap() },
            retransmit_timeout: Duration::from_millis(20),
            acknowledge_delay: Duration::from_millis(1),
            heartbeat_interval: Duration::from_secs(1),
            idle_timeout: Duration::from_secs(15),
        }
    }
}

impl Settings {
    /// The wait for an answer after `tries` unanswered resends.
    #[inline]
    pub(super) fn backoff(&self, tries: u32) -> Duration {
        if tries == 0 {
            return self.retransmit_timeout;
        }
        self.retransmit_timeout
            .saturating_mul(2_u32.saturating_pow(tries))
            .min(self.heartbeat_interval.max(self.retransmit_timeout))
    }
}

/// The messages that one end sends, by number.
pub trait Stream {
    /// Message number `sequence`, of at most [`MAX_MESSAGE_LEN`](super::MAX_MESSAGE_LEN) bytes.
    ///
    /// `None` if it does not exist yet or is not at hand; the next `transmit` asks again.
    fn message(&mut self, sequence: Sequence) -> Option<&[u8]>;

    /// How much to acknowledge of the other end's messages, which have come up to `received`.
    /// What is acknowledged is never sent again, so hold back any that could still be lost.
    fn acknowledge(&mut self, received: Sequence) -> Sequence {
        received
    }
}

/// Both directions' progress under one token.
#[derive(Clone, Debug)]
pub(super) struct Link {
    settings: Settings,
    pub(super) token: Token,

    /// The first of our messages that the other end has not acknowledged.
    pub(super) acknowledged: Sequence,
    /// The next to send. It moves back to `acknowledged` for a resend.
    cursor: Sequence,
    /// The first that was never sent.
    pub(super) unsent: Sequence,
    retransmit_at: Option<Duration>,
    retransmissions: u32,
    /// Every datagram behind a loss reports the same gap, and one resend answers them all.
    gap_answered: bool,

    /// The next message wanted from the other end.
    pub(super) expected: Sequence,
    /// `expected`, as last told to the other end.
    reported: Sequence,
    gap_seen: bool,

    /// When a datagram must go out even without a message, as acknowledgement or heartbeat.
    speak_at: Duration,
    last_heard: Duration,
}

impl Link {
    /// `in_doubt` are our messages that were sent before and never acknowledged.
    pub(super) fn new(
        now: Duration,
        settings: Settings,
        token: Token,
        in_doubt: std::ops::Range<Sequence>,
        expected: Sequence,
    ) -> Self {
        Self {
            settings,
            token,
            acknowledged: in_doubt.start,
            cursor: in_doubt.start,
            unsent: in_doubt.end,
            retransmit_at: None,
            retransmissions: 0,
            gap_answered: false,
            expected,
            reported: expected,
            gap_seen: false,
            speak_at: now,
            last_heard: now,
        }
    }

    /// Takes a datagram that bears our token, and returns its messages that are new and in order.
    #[inline(always)]
    pub(super) fn receive<'a>(
        &mut self,
        now: Duration,
        data: Data<'a>,
    ) -> Result<Messages<'a>, Malformed> {
        let acknowledged = Sequence::from(data.header.acknowledged);
        if acknowledged > self.unsent {
            return Err(Malformed::AcknowledgesUnsent);
        }
        let reports_gap = data.header.flags & GAP != 0;
        self.last_heard = now;
        self.take_acknowledgement(now, acknowledged, reports_gap);
        Ok(self.take_messages(now, data.messages, reports_gap))
    }

    #[inline(always)]
    fn take_acknowledgement(&mut self, now: Duration, acknowledged: Sequence, reports_gap: bool) {
        if acknowledged > self.acknowledged {
            self.acknowledged = acknowledged;
            self.cursor = self.cursor.max(acknowledged);
            self.retransmissions = 0;
            self.gap_answered = false;
            self.retransmit_at = (acknowledged < self.cursor)
                .then(|| now.saturating_add(self.settings.retransmit_timeout));
        }
        if reports_gap && acknowledged == self.acknowledged && !self.gap_answered {
            self.gap_answered = true;
            self.rewind();
        }
    }

    #[inline(always)]
    fn take_messages<'a>(
        &mut self,
        now: Duration,
        mut messages: Messages<'a>,
        reports_gap: bool,
    ) -> Messages<'a> {
        let (first, count) = (messages.sequence(), messages.len() as u64);
        if first > self.expected {
            self.gap_seen = true;
            // Two ends that each miss something must not answer each other's reports for ever.
            if count > 0 || !reports_gap {
                self.speak_by(now);
            }
            return Messages::default();
        }
        let repeats = self.expected.since(first).min(count);
        for _ in 0..repeats {
            messages.next();
        }
        if repeats < count {
            self.expected = first.plus(count);
            self.gap_seen = false;
        }
        // A repeat suggests that our acknowledgement was lost.
        if repeats > 0 || self.expected.since(self.reported) >= ACKNOWLEDGE_EVERY {
            self.speak_by(now);
        } else if count > 0 {
            self.speak_by(now.saturating_add(self.settings.acknowledge_delay));
        }
        messages
    }

    /// Writes one datagram of type `kind` if there is reason to, and says whether it did.
    #[inline]
    pub(super) fn transmit(
        &mut self,
        now: Duration,
        kind: u8,
        stream: &mut impl Stream,
        out: &mut impl Sink,
    ) -> bool {
        if self.retransmit_at.is_some_and(|due| now >= due) {
            self.retransmissions = self.retransmissions.saturating_add(1);
            self.rewind();
        }
        let safe = stream.acknowledge(self.expected);
        let mut message = self.next_message(stream);
        if message.is_none() && now < self.speak_at {
            return false;
        }
        self.write_header(now, kind, safe, out);
        let mut room = MAX_DATAGRAM_LEN - DATA_HEADER_LEN;
        while let Some(bytes) = message {
            write_message(bytes, out);
            room -= PREFIX_LEN + bytes.len();
            self.cursor = self.cursor.next();
            message = self.next_message(stream).filter(|next| PREFIX_LEN + next.len() <= room);
        }
        self.unsent = self.unsent.max(self.cursor);
        if self.retransmit_at.is_none() && self.cursor > self.acknowledged {
            let wait = self.settings.backoff(self.retransmissions);
            self.retransmit_at = Some(now.saturating_add(wait));
        }
        true
    }

    #[inline(always)]
    fn next_message<'s>(&self, stream: &'s mut impl Stream) -> Option<&'s [u8]> {
        let in_flight = self.cursor.since(self.acknowledged);
        (in_flight < self.settings.window.get().into()).then(|| stream.message(self.cursor))?
    }

    #[inline]
    fn write_header(&mut self, now: Duration, kind: u8, safe: Sequence, out: &mut impl Sink) {
        let header = DataHeader {
            flags: if self.gap_seen { GAP } else { 0 },
            token: self.token,
            sequence: self.cursor.into(),
            acknowledged: safe.into(),
        };
        out.put(&[kind]);
        out.put(header.as_bytes());
        self.reported = self.expected;
        self.speak_at = now.saturating_add(self.settings.heartbeat_interval);
    }

    fn rewind(&mut self) {
        self.cursor = self.acknowledged;
        self.retransmit_at = None;
    }

    /// Has a datagram sent no later than `time`.
    #[inline]
    pub(super) fn speak_by(&mut self, time: Duration) {
        self.speak_at = self.speak_at.min(time);
    }

    #[inline]
    pub(super) fn idle_deadline(&self) -> Duration {
        self.last_heard.saturating_add(self.settings.idle_timeout)
    }

    pub(super) fn deadline(&self) -> Duration {
        let retransmit_at = self.retransmit_at.unwrap_or(Duration::MAX);
        self.speak_at.min(retransmit_at).min(self.idle_deadline())
    }
}
