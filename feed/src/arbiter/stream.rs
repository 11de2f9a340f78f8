//! The channel's one ordered stream: the place reached in it, and the packets that wait.

use std::marker::PhantomData;
use std::time::Duration;

use insidequote_protocols::wire::Sequence;

use super::Event;
use super::held::{Early, Held};
use super::protocol::{Protocol, Stamp};
use super::settings::Settings;
use crate::mold::Session;
use crate::quote::UnixNanos;
use crate::sequence::{MAX_JUMP, SequenceCounts};
use crate::siac;

/// Where wrapping numbers are first placed, with room to move either way.
const MIDDLE: u64 = siac::LAP << 31;

/// How a packet stands to the stream.
pub(super) enum Fit {
    /// It has something new, or shows that its line is up to date.
    Current,
    /// It is the first packet of all, or a new start of day or reset.
    Opening,
    /// It is far ahead, or of a session not met before.
    Strange,
    /// Its turn has gone, or it belongs to the numbering before.
    Past,
}

pub(super) struct Gap {
    pub(super) first: u64,
    pub(super) len: u64,
    pub(super) opened: Duration,
    shrunk: Duration,
}

impl Gap {
    pub(super) fn idle_for(&self, now: Duration) -> Duration {
        now.saturating_sub(self.opened.max(self.shrunk))
    }
}

pub(super) struct Stream<P> {
    pub(super) counts: SequenceCounts,
    /// `None` until the first packet.
    session: Option<Session>,
    previous_session: Option<Session>,
    /// The position of the next message to pass. It counts on where the wire's numbers wrap.
    next: u64,
    /// When the last message passed was published.
    latest_time: UnixNanos,
    restart_time: Option<UnixNanos>,
    /// When a packet last came in its turn.
    advanced: Duration,
    held: Held,
    protocol: PhantomData<P>,
}

impl<P: Protocol> Stream<P> {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            counts: SequenceCounts::default(),
            session: None,
            previous_session: None,
            next: MIDDLE,
            latest_time: UnixNanos::default(),
            restart_time: None,
            advanced: Duration::ZERO,
            held: Held::new(settings),
            protocol: PhantomData,
        }
    }

    pub(super) fn session(&self) -> Session {
        self.session.unwrap_or_default()
    }

    #[inline]
    pub(super) fn gap(&self) -> Option<Gap> {
        let after = self.held.first()?;
        let (first, opened, shrunk) = (self.next, after.arrived, self.advanced);
        Some(Gap { first, len: after.first - first, opened, shrunk })
    }

    #[inline]
    pub(super) fn fit(&self, stamp: &Stamp) -> Fit {
        let (session, time) = (Some(stamp.session), Some(stamp.time));
        if session != self.session {
            return match self.session {
                None => Fit::Opening,
                Some(_) if session == self.previous_session => Fit::Past,
                Some(_) => Fit::Strange,
            };
        }
        // Times tell a real restart from the slower line's copy, and new blocks from stragglers.
        if stamp.restarts {
            let is_new = stamp.time >= self.latest_time && time > self.restart_time;
            return if is_new { Fit::Opening } else { Fit::Past };
        }
        let first = self.position(stamp);
        if time < self.restart_time || first + u64::from(stamp.count) < self.next {
            Fit::Past
        } else if first.saturating_sub(self.held.end().unwrap_or(self.next)) > MAX_JUMP {
            Fit::Strange
        } else {
            Fit::Current
        }
    }

    /// Passes what is new in a packet of the current numbering, or holds it until its turn.
    #[inline]
    pub(super) fn take<'a>(
        &mut self,
        now: Duration,
        stamp: Stamp,
        datagram: &[u8],
        messages: impl Iterator<Item = P::Message<'a>>,
        each: &mut impl FnMut(Event<P::Message<'_>>),
    ) {
        let (first, count, before) = (self.position(&stamp), stamp.count, self.next);
        let packet = Early { first, count, published: stamp.time, arrived: now };
        if first > self.next && self.hold(packet, datagram, each) {
            return;
        }
        let seen = self.counts.admit(&mut self.next, first, count);
        if self.next > before {
            (self.advanced, self.latest_time) = (now, stamp.time);
            messages.take(count.into()).skip(seen).for_each(|it| each(Event::Message(it)));
            self.release(each);
        }
    }

    /// A retransmission is believed only as far as the lines have shown the stream to go.
    pub(super) fn take_resent<'a>(
        &mut self,
        now: Duration,
        stamp: Stamp,
        datagram: &[u8],
        messages: impl Iterator<Item = P::Message<'a>>,
        each: &mut impl FnMut(Event<P::Message<'_>>),
    ) {
        let is_awaited = self.held.end().is_some_and(|end| self.position(&stamp) < end);
        if is_awaited && matches!(self.fit(&stamp), Fit::Current) {
            self.take(now, stamp, datagram, messages, each);
        } else {
            self.counts.duplicates += u64::from(stamp.count);
        }
    }

    /// Believes two strange packets: `earlier`, which is taken here, and the one of `stamp`.
    pub(super) fn follow(
        &mut self,
        now: Duration,
        stamp: &Stamp,
        earlier: &[u8],
        each: &mut impl FnMut(Event<P::Message<'_>>),
    ) {
        if self.session != Some(stamp.session) {
            self.rejoin(&Stamp { number: Sequence::FIRST.get(), ..*stamp }, each);
        }
        if let Ok((stamp, messages)) = P::open(earlier) {
            self.take(now, stamp, earlier, messages, each);
        }
    }

    /// Starts the numbering at this packet. Held ones that were published after it stay, since
    /// their line has merely lost it.
    pub(super) fn restart(&mut self, stamp: &Stamp, each: &mut impl FnMut(Event<P::Message<'_>>)) {
        while self.held.first().is_some_and(|it| it.published < stamp.time) {
            self.give_up_gap(each);
        }
        self.start(stamp, each);
    }

    /// Gives up every gap, and starts the numbering at this packet.
    pub(super) fn rejoin(&mut self, stamp: &Stamp, each: &mut impl FnMut(Event<P::Message<'_>>)) {
        while self.held.first().is_some() {
            self.give_up_gap(each);
        }
        self.start(stamp, each);
    }

    pub(super) fn give_up_gap(&mut self, each: &mut impl FnMut(Event<P::Message<'_>>)) {
        if let Some(after) = self.held.first() {
            self.skip_to(after.first, each);
        }
    }

    fn start(&mut self, stamp: &Stamp, each: &mut impl FnMut(Event<P::Message<'_>>)) {
        if let Some(session) = self.session.replace(stamp.session) {
            if session != stamp.session {
                self.previous_session = Some(session);
            }
            self.counts.restarts += 1;
            each(Event::Restarted);
        }
        self.next = self.position(stamp);
        self.restart_time = stamp.restarts.then_some(stamp.time);
        while self.held.pop_reached(self.next).is_some() {}
    }

    #[inline]
    fn position(&self, stamp: &Stamp) -> u64 {
        if P::WRAPS { siac::nearest(self.next, stamp.number) } else { stamp.number }
    }

    /// False if making room has brought the packet's turn.
    #[cold]
    fn hold(
        &mut self,
        packet: Early,
        datagram: &[u8],
        each: &mut impl FnMut(Event<P::Message<'_>>),
    ) -> bool {
        if self.held.covers(&packet) {
            self.counts.duplicates += u64::from(packet.count);
            return true;
        }
        if let Some(after) = self.held.first().filter(|_| self.held.is_full()) {
            self.skip_to(after.first.min(packet.first), each);
        }
        let is_early = packet.first > self.next;
        if is_early {
            self.held.insert(packet, datagram);
        }
        is_early
    }

    fn skip_to(&mut self, position: u64, each: &mut impl FnMut(Event<P::Message<'_>>)) {
        each(Event::Lost { messages: position - self.next });
        self.counts.admit(&mut self.next, position, 0);
        self.release(each);
    }

    #[inline]
    fn release(&mut self, each: &mut impl FnMut(Event<P::Message<'_>>)) {
        while let Some((packet, datagram)) = self.held.pop_reached(self.next) {
            let seen = self.counts.admit(&mut self.next, packet.first, packet.count);
            if seen < packet.count.into() {
                let (_, messages) = P::open(datagram).expect("it was opened before it was held");
                self.latest_time = packet.published;
                messages.skip(seen).for_each(|message| each(Event::Message(message)));
            }
        }
    }
}
