//! Packets: a big-endian length (of type and payload), a type byte and a payload.

use arrayvec::ArrayVec;

use super::login::{LoginAccepted, LoginRequest, Refusal};
use crate::wire::{Code, Field, Fields, Sink, Value, Visitor};

/// What framing adds to a message.
pub const HEADER_LEN: usize = 3;

/// The longest packet that carries no message, and so the most room that any call but `send` needs.
pub const MAX_CONTROL_LEN: usize = HEADER_LEN + LoginRequest::MAX_LEN;

/// Why bytes are not a packet. The stream cannot be trusted afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    /// The length is zero, which leaves no room for a type.
    #[error("SoupBinTCP packet of length zero")]
    Empty,
    /// The packet is longer than the deframer takes.
    #[error("SoupBinTCP packet of {len} bytes, over the limit of {limit}")]
    Oversize {
        /// The packet's length, header included.
        len: usize,
        /// The deframer's capacity.
        limit: usize,
    },
    /// No packet has this type.
    #[error("unknown SoupBinTCP packet type '{0}'")]
    UnknownType(Code),
    /// The payload does not suit this type of packet.
    #[error("SoupBinTCP packet '{0}' has a bad payload")]
    BadPayload(Code),
}

/// Any packet, in either direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packet<'a> {
    /// `L`, from the client.
    LoginRequest(LoginRequest),
    /// `U`: a message from the client or, from 4.00, one from the server outside its stream.
    Unsequenced(&'a [u8]),
    /// `R`.
    ClientHeartbeat,
    /// `O`, from the client.
    Logout,
    /// `A`, from the server.
    LoginAccepted(LoginAccepted),
    /// `J`, from the server.
    LoginRejected(Refusal),
    /// `S`: the next message of the server's stream.
    Sequenced(&'a [u8]),
    /// `H`.
    ServerHeartbeat,
    /// `Z`, from the server.
    EndOfSession,
    /// `+`: text for people, from either end.
    Debug(&'a [u8]),
}

impl<'a> Packet<'a> {
    /// Reads the type and payload that follow a packet's length.
    #[inline(always)]
    pub(super) fn parse(body: &'a [u8]) -> Result<Self, Malformed> {
        let (&kind, payload) = body.split_first().ok_or(Malformed::Empty)?;
        let bare = |packet| payload.is_empty().then_some(packet);
        let packet = match kind {
            b'U' => Some(Self::Unsequenced(payload)),
            b'S' => Some(Self::Sequenced(payload)),
            b'+' => Some(Self::Debug(payload)),
            b'R' => bare(Self::ClientHeartbeat),
            b'H' => bare(Self::ServerHeartbeat),
            b'O' => bare(Self::Logout),
            b'Z' => bare(Self::EndOfSession),
            b'L' => LoginRequest::parse(payload).map(Self::LoginRequest),
            b'A' => LoginAccepted::parse(payload).map(Self::LoginAccepted),
            b'J' => match *payload {
                [reason] => Some(Self::LoginRejected(Refusal::from_code(Code(reason)))),
                _ => None,
            },
            _ => return Err(Malformed::UnknownType(Code(kind))),
        };
        packet.ok_or(Malformed::BadPayload(Code(kind)))
    }

    /// The type byte.
    #[inline]
    pub fn code(&self) -> Code {
        Code(self.identity().0)
    }

    /// The variant's name.
    pub fn name(&self) -> &'static str {
        self.identity().1
    }

    #[inline]
    fn identity(&self) -> (u8, &'static str) {
        match self {
            Self::LoginRequest(_) => (b'L', "LoginRequest"),
            Self::Unsequenced(_) => (b'U', "Unsequenced"),
            Self::ClientHeartbeat => (b'R', "ClientHeartbeat"),
            Self::Logout => (b'O', "Logout"),
            Self::LoginAccepted(_) => (b'A', "LoginAccepted"),
            Self::LoginRejected(_) => (b'J', "LoginRejected"),
            Self::Sequenced(_) => (b'S', "Sequenced"),
            Self::ServerHeartbeat => (b'H', "ServerHeartbeat"),
            Self::EndOfSession => (b'Z', "EndOfSession"),
            Self::Debug(_) => (b'+', "Debug"),
        }
    }

    /// Writes the whole packet.
    ///
    /// # Panics
    /// If the payload is over 65,534 bytes.
    #[inline(always)]
    pub fn encode(&self, out: &mut impl Sink) {
        let mut built = ArrayVec::<u8, { LoginRequest::MAX_LEN }>::new();
        match self {
            Self::Unsequenced(payload) | Self::Sequenced(payload) | Self::Debug(payload) => {
                return frame(self.code(), payload, out);
            }
            Self::LoginRequest(login) => login.write(&mut built),
            Self::LoginAccepted(accepted) => accepted.write(&mut built),
            Self::LoginRejected(refusal) => built.push(refusal.code().0),
            Self::ClientHeartbeat | Self::ServerHeartbeat | Self::Logout | Self::EndOfSession => {}
        }
        frame(self.code(), &built, out);
    }
}

#[inline]
fn frame(kind: Code, payload: &[u8], out: &mut impl Sink) {
    let len = u16::try_from(1 + payload.len()).expect("the payload fits a packet");
    let [high, low] = len.to_be_bytes();
    out.put(&[high, low, kind.0]);
    out.put(payload);
}

/// A data packet has no fields of its own: its message belongs to the protocol above.
impl Fields for Packet<'_> {
    fn visit(&self, visitor: &mut Visitor<'_>) {
        match self {
            Self::LoginRequest(login) => login.visit(visitor),
            Self::LoginAccepted(accepted) => {
                accepted.session.visit_as("session", visitor);
                accepted.sequence.visit_as("sequence", visitor);
            }
            Self::LoginRejected(refusal) => refusal.code().visit_as("reason", visitor),
            Self::Debug(text) => visitor("text", Value::Text(text)),
            _ => {}
        }
    }
}
