//! The payloads of a login and its answers, whose numbers are ASCII.

use std::fmt;
use std::time::Duration;

use zerocopy::{FromBytes, IntoBytes};

use super::credentials::Credentials;
use crate::wire::{Alpha, Code, Field, Fields, Sequence, Sink, Value, Visitor};

const SESSION_LEN: usize = 10;
const SEQUENCE_LEN: usize = 20;
const TIMEOUT_LEN: usize = 5;
const MAX_TIMEOUT_MS: u128 = 99_999;

/// The name of a sequenced stream, usually one day's. Left-aligned here, however it was sent.
pub type SessionName = Alpha<SESSION_LEN>;

/// Where to start a client that asked for `requested`, in a stream whose next new message is `end`.
///
/// Zero asks for the newest message. A number past the end gets the end.
pub fn resume_at(requested: Sequence, end: Sequence) -> Sequence {
    let start = match requested.get() {
        0 => Sequence::new(end.since(Sequence::FIRST)),
        _ => requested.min(end),
    };
    start.max(Sequence::FIRST)
}

/// A client's request to join a session.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoginRequest {
    /// Who is asking.
    pub credentials: Credentials,
    /// The session wanted; blank means the current one.
    pub session: SessionName,
    /// The next message wanted. See [`resume_at`].
    pub sequence: Sequence,
    /// From 4.10: how long the server should bear the client's silence, up to 99.999 s. Zero
    /// leaves it to the server. `None` sends the shorter packet of 3.00 and 4.00.
    pub heartbeat_timeout: Option<Duration>,
}

impl LoginRequest {
    pub(super) const MAX_LEN: usize = Self::MIN_LEN + TIMEOUT_LEN;
    const MIN_LEN: usize = size_of::<Credentials>() + SESSION_LEN + SEQUENCE_LEN;

    /// Asks for the current session from its first message.
    pub fn new(credentials: Credentials) -> Self {
        Self {
            credentials,
            session: SessionName::BLANK,
            sequence: Sequence::FIRST,
            heartbeat_timeout: None,
        }
    }

    /// Whether the request is for the session named `current`.
    pub fn wants(&self, current: SessionName) -> bool {
        self.session.is_blank() || self.session == current
    }

    pub(super) fn silence_allowed(&self) -> Option<Duration> {
        self.heartbeat_timeout.filter(|timeout| !timeout.is_zero())
    }

    pub(super) fn parse(payload: &[u8]) -> Option<Self> {
        let (credentials, mut rest) = Credentials::read_from_prefix(payload).ok()?;
        let (session, sequence) = take_position(&mut rest)?;
        let heartbeat_timeout = match rest.len() {
            0 => None,
            TIMEOUT_LEN => Some(Duration::from_millis(parse_number(rest)?)),
            _ => return None,
        };
        Some(Self { credentials, session, sequence, heartbeat_timeout })
    }

    pub(super) fn write(&self, out: &mut impl Sink) {
        out.put(self.credentials.as_bytes());
        write_position(self.session, self.sequence, out);
        if let Some(timeout) = self.heartbeat_timeout {
            write_number::<TIMEOUT_LEN>(timeout.as_millis().min(MAX_TIMEOUT_MS) as u64, out);
        }
    }
}

impl Fields for LoginRequest {
    fn visit(&self, visitor: &mut Visitor<'_>) {
        self.credentials.visit_as("credentials", visitor);
        self.session.visit_as("session", visitor);
        self.sequence.visit_as("sequence", visitor);
        if let Some(timeout) = self.heartbeat_timeout {
            visitor("heartbeat_timeout_ms", Value::Integer(timeout.as_millis() as i128));
        }
    }
}

/// The server's consent to a login.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoginAccepted {
    /// The session joined.
    pub session: SessionName,
    /// The number of the first message that will follow.
    pub sequence: Sequence,
}

impl LoginAccepted {
    pub(super) fn parse(mut payload: &[u8]) -> Option<Self> {
        let (session, sequence) = take_position(&mut payload)?;
        payload.is_empty().then_some(Self { session, sequence })
    }

    pub(super) fn write(&self, out: &mut impl Sink) {
        write_position(self.session, self.sequence, out);
    }
}

/// Why a login was rejected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The username or password is wrong.
    NotAuthorized,
    /// The session is unknown or cannot be joined.
    SessionUnavailable,
    /// A code that SoupBinTCP does not define.
    Other(Code),
}

impl Refusal {
    pub(crate) fn from_code(code: Code) -> Self {
        match code.0 {
            b'A' => Self::NotAuthorized,
            b'S' => Self::SessionUnavailable,
            _ => Self::Other(code),
        }
    }

    pub(crate) fn code(self) -> Code {
        match self {
            Self::NotAuthorized => Code(b'A'),
            Self::SessionUnavailable => Code(b'S'),
            Self::Other(code) => code,
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAuthorized => f.write_str("wrong username or password"),
            Self::SessionUnavailable => f.write_str("session not available"),
            Self::Other(code) => write!(f, "reason '{code}'"),
        }
    }
}

/// Clients pad these fields on either side, so both are trimmed.
fn take_position(rest: &mut &[u8]) -> Option<(SessionName, Sequence)> {
    let name = rest.split_off(..SESSION_LEN)?.trim_ascii();
    let mut session = SessionName::BLANK;
    session.0[..name.len()].copy_from_slice(name);
    let sequence = parse_number(rest.split_off(..SEQUENCE_LEN)?)?;
    Some((session, Sequence::new(sequence)))
}

fn write_position(session: SessionName, sequence: Sequence, out: &mut impl Sink) {
    let name = session.trimmed();
    out.put(&SessionName::BLANK.0[name.len()..]);
    out.put(name);
    write_number::<SEQUENCE_LEN>(sequence.get(), out);
}

/// A blank field is zero. Twenty digits can exceed a `u64`, which is just "past the end".
fn parse_number(field: &[u8]) -> Option<u64> {
    field.trim_ascii().iter().try_fold(0_u64, |number, &byte| {
        let digit = char::from(byte).to_digit(10)?;
        Some(number.saturating_mul(10).saturating_add(digit.into()))
    })
}

fn write_number<const WIDTH: usize>(mut number: u64, out: &mut impl Sink) {
    let mut field = [b' '; WIDTH];
    for place in field.iter_mut().rev() {
        *place = b'0' + (number % 10) as u8;
        number /= 10;
        if number == 0 {
            break;
        }
    }
    out.put(&field);
}
