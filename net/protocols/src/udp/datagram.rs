//! The datagrams' layouts.

use arrayvec::ArrayVec;

use super::token::Token;
use crate::soup::{Credentials, SessionName};
use crate::wire::{Code, Message, Sequence, Sink};

/// The longest datagram sent. It fits an Ethernet frame with room for a tunnel's headers.
pub const MAX_DATAGRAM_LEN: usize = 1400;

/// The longest message sent.
pub const MAX_MESSAGE_LEN: usize = 512;

/// The length that comes before each message.
pub(super) const PREFIX_LEN: usize = size_of::<u16>();

/// The type byte of data from the client.
pub(super) const CLIENT_DATA: u8 = b'U';
/// The type byte of data from the venue. It differs so that a reflected datagram means nothing.
pub(super) const SERVER_DATA: u8 = b'S';

/// In [`DataHeader::flags`]: something after `acknowledged` came, so that message is missing.
pub(super) const GAP: u8 = 0x01;

/// In [`Rejected`], beside SoupBinTCP's reasons: another client has taken the port.
pub(super) const REPLACED: Code = Code(b'R');
/// In [`Ended`]: the token is not, or is no longer, valid from this address.
pub(super) const UNKNOWN_TOKEN: Code = Code(b'T');
/// In [`Ended`]: the answer to [`Logout`].
pub(super) const LOGGED_OUT: Code = Code(b'O');
/// In [`Ended`]: the venue has closed the session.
pub(super) const END_OF_SESSION: Code = Code(b'Z');

crate::wire_field! {
    /// A random number that names one run of a client, and with it one run of inbound sequence
    /// numbers. A new [`Client`](super::Client) needs a new one.
    pub struct ClientId(u64);
    /// Counts one client's logins.
    pub(super) struct LoginCount(u32);
    pub(super) struct WireSequence(u64);
}

impl From<Sequence> for WireSequence {
    #[inline]
    fn from(sequence: Sequence) -> Self {
        Self::new(sequence.get())
    }
}

impl From<WireSequence> for Sequence {
    #[inline]
    fn from(sequence: WireSequence) -> Self {
        Self::new(sequence.get())
    }
}

crate::wire_message! {
    /// Names a login, however often it is resent.
    pub(super) struct Attempt(12) {
        client: ClientId,
        count: LoginCount,
    }

    /// The second type byte is the protocol's version.
    pub(super) struct LoginRequest(b"L1", 56) {
        attempt: Attempt,
        credentials: Credentials,
        session: SessionName,
        next_outbound: WireSequence,
        next_inbound: WireSequence,
    }

    pub(super) struct Accepted(b"A", 39) {
        attempt: Attempt,
        token: Token,
        session: SessionName,
        next_outbound: WireSequence,
    }

    pub(super) struct Rejected(b"J", 14) {
        attempt: Attempt,
        reason: Code,
    }

    /// Follows [`CLIENT_DATA`] or [`SERVER_DATA`].
    pub(super) struct DataHeader(25) {
        flags: u8,
        token: Token,
        sequence: WireSequence,
        acknowledged: WireSequence,
    }

    pub(super) struct Logout(b"O", 10) {
        token: Token,
        /// Makes the request as long as its answer.
        padding: [u8; 1],
    }

    pub(super) struct Ended(b"Z", 10) {
        token: Token,
        reason: Code,
    }
}

/// A data datagram's length before its messages.
pub(super) const DATA_HEADER_LEN: usize = 1 + size_of::<DataHeader>();

// No answer to a stranger is longer than what it answers.
const _: () = assert!(Accepted::LEN <= LoginRequest::LEN && Rejected::LEN <= LoginRequest::LEN);
const _: () = assert!(Ended::LEN <= Logout::LEN && Ended::LEN <= DATA_HEADER_LEN);
const _: () = assert!(DATA_HEADER_LEN + PREFIX_LEN + MAX_MESSAGE_LEN <= MAX_DATAGRAM_LEN);

/// Why a datagram was dropped. It changed nothing and gets no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    /// There are no bytes.
    #[error("empty datagram")]
    Empty,
    /// No datagram in this direction has the type.
    #[error("unknown datagram type '{0}'")]
    UnknownType(Code),
    /// The length or version does not suit this type of datagram.
    #[error("datagram '{0}' has the wrong length or version")]
    BadLayout(Code),
    /// It acknowledges a message that was never sent.
    #[error("datagram acknowledges a message that was never sent")]
    AcknowledgesUnsent,
}

/// A short datagram to send once. If it is lost, the other end asks again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "a reply has to be sent"]
pub struct Reply(ArrayVec<u8, { Accepted::LEN }>);

impl Reply {
    pub(super) fn new(message: &impl Message) -> Self {
        let mut bytes = ArrayVec::new();
        message.write(&mut bytes);
        Self(bytes)
    }

    /// The whole datagram.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

/// Reads a datagram that is exactly one `M`.
pub(super) fn read_whole<M: Message>(datagram: &[u8]) -> Result<&M, Malformed> {
    match M::read(datagram) {
        Some((message, [])) => Ok(message),
        _ => Err(Malformed::BadLayout(Code(M::TYPE[0]))),
    }
}

/// A data datagram whose messages are known to be whole.
pub(super) struct Data<'a> {
    pub(super) header: &'a DataHeader,
    pub(super) messages: Messages<'a>,
}

impl<'a> Data<'a> {
    /// Reads what follows the type byte `kind`.
    #[inline(always)]
    pub(super) fn parse(kind: u8, body: &'a [u8]) -> Result<Self, Malformed> {
        let bad = Malformed::BadLayout(Code(kind));
        let (header, bytes): (&DataHeader, _) =
            zerocopy::FromBytes::ref_from_prefix(body).map_err(|_| bad)?;
        let (mut rest, mut count) = (bytes, 0);
        while !rest.is_empty() {
            take_message(&mut rest).ok_or(bad)?;
            count += 1;
        }
        let messages = Messages { bytes, count, first: header.sequence.into() };
        Ok(Self { header, messages })
    }
}

/// Consecutive messages from one datagram. They count as delivered, so act on every one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use = "these messages will not be delivered again"]
pub struct Messages<'a> {
    bytes: &'a [u8],
    count: usize,
    first: Sequence,
}

impl Messages<'_> {
    /// The number of the message that `next` returns.
    #[inline]
    pub fn sequence(&self) -> Sequence {
        self.first
    }
}

impl<'a> Iterator for Messages<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let message = take_message(&mut self.bytes)?;
        self.count -= 1;
        self.first = self.first.next();
        Some(message)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.count, Some(self.count))
    }
}

impl ExactSizeIterator for Messages<'_> {}

#[inline]
fn take_message<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let (len, after) = rest.split_first_chunk::<PREFIX_LEN>()?;
    *rest = after;
    rest.split_off(..usize::from(u16::from_be_bytes(*len)))
}

#[inline]
pub(super) fn write_message(message: &[u8], out: &mut impl Sink) {
    assert!(message.len() <= MAX_MESSAGE_LEN, "the message fits a datagram");
    out.put(&(message.len() as u16).to_be_bytes());
    out.put(message);
}
