//! What an arbiter needs to know of each framing.

use crate::codec::DecodeError;
use crate::quote::UnixNanos;
use crate::{cqs, mold, opra};

/// Where a packet claims to stand.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stamp {
    /// Blank where the protocol has none.
    pub(super) session: mold::Session,
    /// Of the first message, or of the next if there is none.
    pub(super) number: u64,
    pub(super) count: u16,
    /// When it was published; 0 where the protocol does not say.
    pub(super) time: UnixNanos,
    /// The numbering starts again with this packet.
    pub(super) restarts: bool,
    pub(super) is_resent: bool,
}

impl Stamp {
    /// The number after the last message.
    #[inline]
    pub(super) fn end(&self) -> u64 {
        self.number + u64::from(self.count)
    }

    #[inline]
    fn of_block(number: u32, count: u8, time: UnixNanos, retransmission: u8) -> Self {
        let is_resent = retransmission == b'V';
        Self { number: number.into(), count: count.into(), time, is_resent, ..Self::default() }
    }

    /// Line integrity repeats the last number instead of taking one.
    #[inline]
    fn idle(self) -> Self {
        Self { number: self.number + 1, count: 0, ..self }
    }
}

/// [`Mold`], [`Opra`] or [`Cqs`]. It cannot be implemented elsewhere.
pub trait Protocol {
    /// What [`Event::Message`](super::Event::Message) holds.
    type Message<'a>;

    /// Whether numbers wrap at 32 bits.
    #[doc(hidden)]
    const WRAPS: bool;

    #[doc(hidden)]
    fn open(bytes: &[u8]) -> Result<(Stamp, impl Iterator<Item = Self::Message<'_>>), DecodeError>;
}

/// MoldUDP64, which carries UQDF, UTDF and ITCH. A message is its bytes.
#[derive(Clone, Copy, Debug)]
pub enum Mold {}

/// OPRA's blocks. A message comes with its block's time.
#[derive(Clone, Copy, Debug)]
pub enum Opra {}

/// CQS's blocks.
#[derive(Clone, Copy, Debug)]
pub enum Cqs {}

impl Protocol for Mold {
    type Message<'a> = &'a [u8];
    const WRAPS: bool = false;

    #[inline]
    fn open(bytes: &[u8]) -> Result<(Stamp, impl Iterator<Item = Self::Message<'_>>), DecodeError> {
        let packet = mold::Packet::parse(bytes)?;
        let (session, number) = (packet.header().session, packet.sequence().get());
        let stamp = Stamp { session, number, count: packet.message_count(), ..Stamp::default() };
        Ok((stamp, packet.messages()))
    }
}

impl Protocol for Opra {
    type Message<'a> = (UnixNanos, opra::Message<'a>);
    const WRAPS: bool = true;

    #[inline]
    fn open(bytes: &[u8]) -> Result<(Stamp, impl Iterator<Item = Self::Message<'_>>), DecodeError> {
        let block = opra::Block::parse(bytes)?;
        let (it, time) = (block.header(), block.time());
        let stamp = Stamp::of_block(it.sequence.get(), it.message_count, time, it.retransmission.0);
        let stamp = match block.control_type() {
            Some(opra::START_OF_DAY | opra::RESET_SEQUENCE) => Stamp { restarts: true, ..stamp },
            Some(opra::LINE_INTEGRITY) => stamp.idle(),
            _ => stamp,
        };
        Ok((stamp, block.messages().map(move |message| (time, message))))
    }
}

impl Protocol for Cqs {
    type Message<'a> = cqs::Message<'a>;
    const WRAPS: bool = true;

    #[inline]
    fn open(bytes: &[u8]) -> Result<(Stamp, impl Iterator<Item = Self::Message<'_>>), DecodeError> {
        let block = cqs::Block::parse(bytes)?;
        let (it, time) = (block.header(), block.time());
        let stamp = Stamp::of_block(it.sequence.get(), it.message_count, time, it.retransmission.0);
        let stamp = match block.messages().next().map(|message| message.kind()) {
            Some(cqs::START_OF_DAY | cqs::RESET_SEQUENCE) => Stamp { restarts: true, ..stamp },
            Some(cqs::LINE_INTEGRITY) => stamp.idle(),
            _ => stamp,
        };
        Ok((stamp, block.messages()))
    }
}
