//! The member's end.

use std::time::Duration;

use super::datagram::{
    Accepted, Attempt, CLIENT_DATA, ClientId, Data, Ended, LoginCount, LoginRequest, Logout,
    Malformed, Messages, REPLACED, Rejected, SERVER_DATA, UNKNOWN_TOKEN, read_whole,
};
use super::link::{Link, Settings};
use super::window::{SendError, Window};
use crate::soup::{self, LoginAccepted, Refusal};
use crate::wire::{Code, Message, Sequence, Sink};

/// What a datagram tells the member.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum ClientEvent<'a> {
    /// The stream's next messages, of which there may be none.
    Data(Messages<'a>),
    /// A login was accepted: the first, or a later one that resumes it.
    LoggedIn(LoginAccepted),
    /// The venue no longer knows the token, as after a restart. The client logs in again by itself.
    LoggingInAgain,
    /// The session is over.
    Closed(Closed),
    /// The datagram belongs to another login.
    Stale,
}

/// Why the client has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Closed {
    /// The venue rejected the login.
    #[error("login rejected: {0}")]
    Rejected(Refusal),
    /// Another client logged in to the port.
    #[error("another client has taken the port")]
    Replaced,
    /// The venue fell silent, or never answered.
    #[error("no answer from the venue")]
    TimedOut,
    /// The logout is complete.
    #[error("logged out")]
    LoggedOut,
    /// The venue ended the session.
    #[error("end of session")]
    EndOfSession,
}

/// Paces a request that is repeated until it is answered.
#[derive(Clone, Copy, Default)]
struct Retry {
    due: Duration,
    tries: u32,
}

impl Retry {
    fn fire(&mut self, now: Duration, settings: &Settings) -> bool {
        let due = now >= self.due;
        if due {
            self.due = now.saturating_add(settings.backoff(self.tries));
            self.tries = self.tries.saturating_add(1);
        }
        due
    }
}

enum State {
    LoggingIn {
        retry: Retry,
        give_up_at: Duration,
    },
    /// `retry` paces the token's echo until the venue has `answered`, and later the logout.
    Linked {
        link: Link,
        answered: bool,
        retry: Retry,
    },
    Closed(Closed),
}

/// A member's session. It keeps each message until the venue acknowledges it, across logins.
pub struct Client {
    settings: Settings,
    attempt: Attempt,
    /// Kept current, so that a new login resumes the stream.
    request: soup::LoginRequest,
    window: Window,
    /// The first message that was never sent under any login.
    unsent: Sequence,
    leaving: bool,
    state: State,
}

impl Client {
    /// Allocates the window. The first [`transmit`](Self::transmit) sends the login, whose
    /// `heartbeat_timeout` has no use here.
    pub fn new(
        now: Duration,
        settings: Settings,
        id: ClientId,
        login: &soup::LoginRequest,
    ) -> Self {
        let mut client = Self {
            settings,
            attempt: Attempt { client: id, count: LoginCount::new(0) },
            request: *login,
            window: Window::new(settings.window),
            unsent: Sequence::FIRST,
            leaving: false,
            state: State::Closed(Closed::LoggedOut),
        };
        client.log_in_again(now);
        client
    }

    /// Queues a message for [`transmit`](Self::transmit), even while a login is under way.
    #[inline]
    pub fn send(&mut self, message: &[u8]) -> Result<(), SendError> {
        if self.leaving || matches!(self.state, State::Closed(_)) {
            return Err(SendError::Closed);
        }
        self.window.push(message)
    }

    /// Logs out, once every queued message is acknowledged.
    pub fn logout(&mut self) {
        self.leaving = true;
    }

    /// Starts a new login that carries on both streams, as after [`Closed::TimedOut`].
    pub fn log_in_again(&mut self, now: Duration) {
        if matches!(self.state, State::Closed(Closed::LoggedOut)) {
            self.leaving = false;
        }
        self.attempt.count = LoginCount::new(self.attempt.count.get().saturating_add(1));
        self.state = State::LoggingIn {
            retry: Retry::default(),
            give_up_at: now.saturating_add(self.settings.idle_timeout),
        };
    }

    /// Takes a datagram from the venue.
    #[inline(always)]
    pub fn receive<'a>(
        &mut self,
        now: Duration,
        datagram: &'a [u8],
    ) -> Result<ClientEvent<'a>, Malformed> {
        match datagram.split_first().ok_or(Malformed::Empty)? {
            (&SERVER_DATA, body) => self.receive_data(now, Data::parse(SERVER_DATA, body)?),
            (b'A', _) => Ok(self.receive_accepted(now, read_whole(datagram)?)),
            (b'J', _) => Ok(self.receive_rejected(read_whole(datagram)?)),
            (b'Z', _) => Ok(self.receive_ended(now, read_whole(datagram)?)),
            (&kind, _) => Err(Malformed::UnknownType(Code(kind))),
        }
    }

    #[inline(always)]
    fn receive_data<'a>(
        &mut self,
        now: Duration,
        data: Data<'a>,
    ) -> Result<ClientEvent<'a>, Malformed> {
        match &mut self.state {
            State::Linked { link, answered, retry } if link.token == data.header.token => {
                let messages = link.receive(now, data)?;
                if !std::mem::replace(answered, true) {
                    *retry = Retry::default();
                }
                self.window.first = link.acknowledged;
                self.request.sequence = link.expected;
                Ok(ClientEvent::Data(messages))
            }
            _ => Ok(ClientEvent::Stale),
        }
    }

    fn receive_accepted<'a>(&mut self, now: Duration, accepted: &Accepted) -> ClientEvent<'a> {
        if !self.awaits(accepted.attempt) {
            return ClientEvent::Stale;
        }
        let (session, sequence) = (accepted.session, accepted.next_outbound.into());
        self.request.session = session;
        self.request.sequence = sequence;
        let in_doubt = self.window.first..self.unsent;
        self.state = State::Linked {
            link: Link::new(now, self.settings, accepted.token, in_doubt, sequence),
            answered: false,
            retry: Retry::default(),
        };
        ClientEvent::LoggedIn(LoginAccepted { session, sequence })
    }

    fn receive_rejected<'a>(&mut self, rejected: &Rejected) -> ClientEvent<'a> {
        if !self.awaits(rejected.attempt) {
            return ClientEvent::Stale;
        }
        ClientEvent::Closed(self.close(match rejected.reason {
            REPLACED => Closed::Replaced,
            reason => Closed::Rejected(Refusal::from_code(reason)),
        }))
    }

    fn receive_ended<'a>(&mut self, now: Duration, ended: &Ended) -> ClientEvent<'a> {
        if !matches!(&self.state, State::Linked { link, .. } if link.token == ended.token) {
            ClientEvent::Stale
        } else if self.ready_to_leave() {
            ClientEvent::Closed(self.close(Closed::LoggedOut))
        } else if ended.reason == UNKNOWN_TOKEN {
            self.log_in_again(now);
            ClientEvent::LoggingInAgain
        } else {
            ClientEvent::Closed(self.close(Closed::EndOfSession))
        }
    }

    /// Writes at most one datagram, of up to [`MAX_DATAGRAM_LEN`](super::MAX_DATAGRAM_LEN) bytes,
    /// and says whether it did. Call it until it returns `false`.
    #[inline]
    pub fn transmit(&mut self, now: Duration, out: &mut impl Sink) -> Result<bool, Closed> {
        let ready_to_leave = self.ready_to_leave();
        match &mut self.state {
            State::Closed(reason) => Err(*reason),
            State::LoggingIn { retry, give_up_at } if now < *give_up_at => {
                let due = retry.fire(now, &self.settings);
                if due {
                    self.login_request().write(out);
                }
                Ok(due)
            }
            State::Linked { link, answered, retry } if now < link.idle_deadline() => {
                if !*answered && retry.fire(now, &self.settings) {
                    link.speak_by(now);
                } else if *answered && ready_to_leave && retry.fire(now, &self.settings) {
                    Logout { token: link.token, padding: [0] }.write(out);
                    return Ok(true);
                }
                let written = link.transmit(now, CLIENT_DATA, &mut self.window, out);
                self.unsent = link.unsent;
                Ok(written)
            }
            _ => Err(self.close(Closed::TimedOut)),
        }
    }

    /// When a timer next needs [`transmit`](Self::transmit). `None` once closed.
    pub fn deadline(&self) -> Option<Duration> {
        match &self.state {
            State::LoggingIn { retry, give_up_at } => Some(retry.due.min(*give_up_at)),
            State::Linked { link, answered, retry } if !answered || self.ready_to_leave() => {
                Some(link.deadline().min(retry.due))
            }
            State::Linked { link, .. } => Some(link.deadline()),
            State::Closed(_) => None,
        }
    }

    /// Whether the client holds a token that it believes valid.
    #[inline]
    pub fn is_logged_in(&self) -> bool {
        matches!(self.state, State::Linked { .. })
    }

    /// How many queued messages the venue has yet to acknowledge.
    #[inline]
    pub fn unacknowledged(&self) -> usize {
        self.window.len()
    }

    fn login_request(&self) -> LoginRequest {
        LoginRequest {
            attempt: self.attempt,
            credentials: self.request.credentials,
            session: self.request.session,
            next_outbound: self.request.sequence.into(),
            next_inbound: self.window.first.into(),
        }
    }

    fn awaits(&self, attempt: Attempt) -> bool {
        matches!(self.state, State::LoggingIn { .. }) && attempt == self.attempt
    }

    #[inline]
    fn ready_to_leave(&self) -> bool {
        self.leaving && self.window.len() == 0
    }

    fn close(&mut self, reason: Closed) -> Closed {
        self.state = State::Closed(reason);
        reason
    }
}
