//! Making one stream of a channel's A and B lines and its retransmissions.
//!
//! An [`Arbiter`] passes each message once, in order, from whichever source has it first. A packet
//! that comes in its turn is read in place; only an early one is copied.
//!
//! ```
//! use std::time::Duration;
//! use insidequote_feed::arbiter::{Arbiter, Event, Mold, Settings, Source};
//! use insidequote_feed::mold::PacketBuilder;
//! use insidequote_protocols::wire::Sequence;
//!
//! let mut builder = PacketBuilder::new("DAY".parse()?, Sequence::FIRST, 1400);
//! let [one, two, three] = [b"1", b"2", b"3"].map(|message| {
//!     builder.push(&message[..]).unwrap();
//!     builder.flush().unwrap().to_vec()
//! });
//!
//! let (now, mut passed) = (Duration::ZERO, Vec::new());
//! let mut arbiter = Arbiter::<Mold>::new(now, Settings::MOLD);
//! for (source, datagram) in [(Source::A, one), (Source::A, three), (Source::B, two)] {
//!     arbiter.receive(now, source, &datagram, |event| {
//!         if let Event::Message(message) = event {
//!             passed.extend_from_slice(message);
//!         }
//!     })?;
//! }
//! assert_eq!(passed, b"123");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod held;
mod line;
mod protocol;
mod settings;
mod stream;

use std::time::Duration;

use insidequote_protocols::wire::Sequence;

use crate::codec::DecodeError;
use crate::mold;
use crate::sequence::SequenceCounts;
pub use line::LineHealth;
use line::{Line, Trouble};
pub use protocol::{Cqs, Mold, Opra, Protocol};
pub use settings::Settings;
use stream::{Fit, Stream};

/// Where a datagram came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The first multicast line, or the only one.
    A,
    /// The second.
    B,
    /// A retransmission server. It can fill a gap, but not open one or break a silence.
    Retransmission,
}

/// What an arbiter passes on, in the order in which it applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event<M> {
    /// The next message.
    Message(M),
    /// Messages are given up, so anything that the channel has said may be out of date.
    Lost {
        /// How many.
        messages: u64,
    },
    /// The numbering starts anew. Whether the old one's last messages all came cannot be known.
    Restarted,
    /// Both lines have been silent for [`Settings::silence_timeout`].
    Silent,
    /// After [`Event::Silent`], a line speaks again.
    Resumed,
}

/// One channel's arbiter. Times are from any fixed moment, and never go back.
pub struct Arbiter<P: Protocol> {
    settings: Settings,
    stream: Stream<P>,
    lines: [Line; 2],
    is_silent: bool,
    /// What was last asked for, and when.
    last_request: Option<(u64, Duration)>,
}

impl<P: Protocol> Arbiter<P> {
    /// Allocates all that it will need. It joins the channel wherever the first packet stands.
    pub fn new(now: Duration, settings: Settings) -> Self {
        Self {
            stream: Stream::new(&settings),
            lines: [(); 2].map(|()| Line::new(now, settings.max_datagram_len)),
            settings,
            is_silent: false,
            last_request: None,
        }
    }

    /// Takes a datagram, and shows `each` whatever it makes ready. A malformed one is counted
    /// against its line and changes nothing else.
    #[inline]
    pub fn receive(
        &mut self,
        now: Duration,
        source: Source,
        datagram: &[u8],
        mut each: impl FnMut(Event<P::Message<'_>>),
    ) -> Result<(), DecodeError> {
        let index = source as usize;
        let (stamp, messages) = P::open(datagram).inspect_err(|_| {
            self.lines.get_mut(index).into_iter().for_each(|line| line.health.malformed += 1);
        })?;
        let Some(line) = self.lines.get_mut(index).filter(|_| !stamp.is_resent) else {
            self.stream.take_resent(now, stamp, datagram, messages, &mut each);
            return Ok(());
        };
        line.hear(now);
        if std::mem::take(&mut self.is_silent) {
            each(Event::Resumed);
        }
        match self.stream.fit(&stamp) {
            // The other line has meanwhile brought the stream this far.
            Fit::Current if line.carries_on(Trouble::Strange, &stamp) => {
                self.stream.follow(now, &stamp, line.take_aside(), &mut each);
            }
            Fit::Current => line.forget_trouble(),
            Fit::Opening => self.stream.restart(&stamp, &mut each),
            Fit::Strange => {
                if !line.confirms(now, Trouble::Strange, &stamp) {
                    line.set_aside(datagram);
                    return Ok(());
                }
                self.stream.follow(now, &stamp, line.take_aside(), &mut each);
            }
            Fit::Past => {
                let has_lasted = line.confirms(now, Trouble::Past, &stamp)
                    && line.has_lasted(now, self.settings.rejoin_after);
                if !has_lasted {
                    line.follow(&stamp);
                    self.stream.counts.duplicates += u64::from(stamp.count);
                    return Ok(());
                }
                self.stream.rejoin(&stamp, &mut each);
            }
        }
        line.follow(&stamp);
        // While one line keeps up, the other is merely slow.
        self.lines.iter_mut().for_each(Line::forget_lag);
        self.stream.take(now, stamp, datagram, messages, &mut each);
        Ok(())
    }

    /// Gives up the gaps that have outlasted their timeout, and notices silence. Call it often.
    #[inline]
    pub fn poll(&mut self, now: Duration, mut each: impl FnMut(Event<P::Message<'_>>)) {
        while self.stream.gap().is_some_and(|gap| gap.idle_for(now) >= self.settings.gap_timeout) {
            self.stream.give_up_gap(&mut each);
        }
        if !self.is_silent && self.health(now).iter().all(|line| line.is_silent) {
            self.is_silent = true;
            each(Event::Silent);
        }
    }

    /// Whether messages are known to be missing, and still awaited.
    pub fn has_gap(&self) -> bool {
        self.stream.gap().is_some()
    }

    /// How lines A and B are doing.
    #[inline]
    pub fn health(&self, now: Duration) -> [LineHealth; 2] {
        self.lines.each_ref().map(|line| line.health(now, self.settings.silence_timeout))
    }

    /// The totals so far. `gaps` and `missed` count only what was given up.
    pub fn counts(&self) -> SequenceCounts {
        self.stream.counts
    }
}

impl Arbiter<Mold> {
    /// The packet to send to the retransmission server now, if one is due. It asks for the first
    /// gap; a server answers with as much as fits one packet, and the next request goes on there.
    pub fn request(&mut self, now: Duration) -> Option<[u8; mold::HEADER_LEN]> {
        let gap = self.stream.gap()?;
        let due = match self.last_request {
            Some((first, at)) if first == gap.first => at + self.settings.request_interval,
            Some((_, at)) => at.max(gap.opened) + self.settings.request_delay,
            None => gap.opened + self.settings.request_delay,
        };
        (now >= due).then(|| {
            self.last_request = Some((gap.first, now));
            mold::request(self.stream.session(), Sequence::new(gap.first), gap.len)
        })
    }
}
