//! What a session asks of its caller.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::fix::admin::{AdminBytes, Reject};
use crate::fix::error::BadField;
use crate::fix::message::Message;
use crate::wire::Sequence;

/// The outcome of one call. Carry them out in order and journal them as one unit: a crash between
/// a delivery and its new inbound number would repeat an order.
pub type Actions<'a> = ArrayVec<Action<'a>, 5>;

/// One step for the caller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action<'a> {
    /// Act on this application message, which is new and in order.
    #[allow(missing_docs)]
    Deliver { sequence: Sequence, message: Message<'a> },
    /// Add this stored message to the outbound stream.
    Append(AdminBytes),
    /// The next inbound number is now this.
    Expect(Sequence),
    /// Start both streams again at 1.
    Reset,
    /// The logon is complete.
    LoggedOn {
        /// The Logon had `95=1` and `96=1`, PEARL's request for cancel on disconnect.
        cancel_on_disconnect: bool,
    },
    /// Send these messages again: after our Logon, and before any others that are not yet sent.
    Resend(Resend),
    /// The other end rejected one of our messages.
    Rejected(Reject<'a>),
    /// Send what was appended, then close the connection.
    Disconnect(Disconnect),
}

/// The messages that the other end asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resend {
    /// The first number, 1 or more.
    pub first: Sequence,
    /// The last number, or `None` for all that follow.
    pub last: Option<Sequence>,
}

impl Resend {
    /// The part that comes before `unsent`, the number that the connection would send next.
    pub fn before(self, unsent: Sequence) -> Range<Sequence> {
        self.first.min(unsent)..self.last.map_or(unsent, |last| last.next().min(unsent))
    }
}

/// Why the connection is over. The text is that of our Logout, if we send one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum Disconnect {
    #[error("logged out")]
    LoggedOut,
    #[error("no logon in time")]
    LogonTimeout,
    #[error("the first message is not a Logon")]
    NotLogon,
    #[error("wrong CompID or password")]
    NotAuthorized,
    #[error("the logon was refused")]
    Refused,
    #[error("unexpected Logon")]
    UnexpectedLogon,
    #[error("BeginString is not FIX.4.2")]
    WrongVersion,
    #[error("message too long")]
    Oversize,
    #[error(transparent)]
    BadField(BadField),
    #[error("MsgSeqNum too low, expecting {expected} but received {received}")]
    SequenceTooLow { expected: Sequence, received: Sequence },
    #[error("no answer to a TestRequest")]
    IdleTimeout,
    #[error("no answer to a ResendRequest")]
    ResendTimeout,
    #[error("no answer to a Logout")]
    LogoutTimeout,
}
