//! The venue's end of one connection.

use std::time::Duration;

use super::login::{LoginAccepted, LoginRequest, Refusal, SessionName};
use super::packet::Packet;
use super::session::{Disconnect, Session, Timing};
use crate::wire::{Sequence, Sink};

/// What a client's packet asks of the venue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ServerEvent<'a> {
    /// Answer with [`Server::accept`] or [`Server::reject`] before passing in the next packet.
    Login(LoginRequest),
    /// A message from a logged-in client.
    Message(&'a [u8]),
}

/// The server's state for one connection. It stores no messages.
///
/// Once a call has returned a [`Disconnect`], every later one returns it too and writes nothing.
#[derive(Clone, Debug)]
pub struct Server {
    session: Session,
    login_seen: bool,
}

impl Server {
    /// Starts the login timer for a connection that opened at `now`.
    pub fn new(now: Duration, timing: Timing) -> Self {
        Self { session: Session::new(now, timing), login_seen: false }
    }

    /// Takes the client's next packet.
    #[inline(always)]
    pub fn receive<'a>(
        &mut self,
        now: Duration,
        packet: Packet<'a>,
    ) -> Result<Option<ServerEvent<'a>>, Disconnect> {
        self.session.hear(now)?;
        match packet {
            Packet::Unsequenced(message) if self.is_logged_in() => {
                Ok(Some(ServerEvent::Message(message)))
            }
            Packet::LoginRequest(login) if !self.login_seen => {
                self.login_seen = true;
                if let Some(timeout) = login.silence_allowed() {
                    self.session.timing.idle_timeout = timeout;
                }
                Ok(Some(ServerEvent::Login(login)))
            }
            // Some clients start their heartbeats early. The login timer runs on regardless.
            Packet::ClientHeartbeat | Packet::Debug(_) => Ok(None),
            Packet::Logout => Err(self.session.close(Disconnect::LoggedOut)),
            _ => Err(self.session.close(Disconnect::Unexpected(packet.code()))),
        }
    }

    /// Accepts the login. The first message sent afterwards must be number `sequence`.
    ///
    /// # Panics
    /// Unless a [`ServerEvent::Login`] awaits its answer.
    pub fn accept(
        &mut self,
        now: Duration,
        session: SessionName,
        sequence: Sequence,
        out: &mut impl Sink,
    ) {
        assert!(self.login_seen && !self.is_logged_in(), "no login to accept");
        if self.session.check_open().is_ok() {
            self.session.log_in(now);
            let accepted = Packet::LoginAccepted(LoginAccepted { session, sequence });
            self.session.send(now, accepted, out);
        }
    }

    /// Rejects the login, which ends the connection.
    pub fn reject(&mut self, refusal: Refusal, out: &mut impl Sink) {
        let reason = Disconnect::Rejected(refusal);
        self.session.close_with(Packet::LoginRejected(refusal), reason, out);
    }

    /// Frames the stream's next message, in [`HEADER_LEN`](super::HEADER_LEN) more bytes.
    ///
    /// # Panics
    /// If the login is still to be accepted.
    #[inline(always)]
    pub fn send(&mut self, now: Duration, message: &[u8], out: &mut impl Sink) {
        self.session.send(now, Packet::Sequenced(message), out);
    }

    /// Says that the stream is complete, which ends the connection.
    pub fn end_session(&mut self, out: &mut impl Sink) {
        self.session.close_with(Packet::EndOfSession, Disconnect::EndOfSession, out);
    }

    /// Checks the timeouts, and writes a heartbeat if one is due.
    pub fn poll(&mut self, now: Duration, out: &mut impl Sink) -> Result<(), Disconnect> {
        self.session.poll(now, Packet::ServerHeartbeat, out)
    }

    /// The earliest time at which [`poll`](Self::poll) has something to do.
    pub fn deadline(&self) -> Duration {
        self.session.deadline()
    }

    /// Whether the login was accepted and the connection is still open.
    #[inline]
    pub fn is_logged_in(&self) -> bool {
        self.session.is_logged_in()
    }
}
