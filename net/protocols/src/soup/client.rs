//! The member's end of one connection.

use std::time::Duration;

use super::login::{LoginAccepted, LoginRequest};
use super::packet::Packet;
use super::session::{Disconnect, Session, Timing};
use crate::wire::{Sequence, Sink};

/// Heartbeats sent within a requested timeout, so that one late heartbeat does no harm.
const HEARTBEATS_PER_TIMEOUT: u32 = 3;

/// What a server's packet tells the member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClientEvent<'a> {
    /// Messages may now be sent.
    LoggedIn(LoginAccepted),
    /// The stream's next message, with its number.
    Sequenced(Sequence, &'a [u8]),
    /// A message outside the stream, which is never replayed.
    Unsequenced(&'a [u8]),
}

/// The client's state for one connection.
///
/// Once a call has returned a [`Disconnect`], every later one returns it too and writes nothing.
#[derive(Clone, Debug)]
pub struct Client {
    session: Session,
    resume: LoginRequest,
}

impl Client {
    /// Writes `login` for a connection that opened at `now`.
    pub fn new(
        now: Duration,
        mut timing: Timing,
        login: &LoginRequest,
        out: &mut impl Sink,
    ) -> Self {
        if let Some(timeout) = login.silence_allowed() {
            let interval = timeout / HEARTBEATS_PER_TIMEOUT;
            timing.heartbeat_interval = timing.heartbeat_interval.min(interval);
        }
        Packet::LoginRequest(*login).encode(out);
        Self { session: Session::new(now, timing), resume: *login }
    }

    /// Takes the server's next packet.
    #[inline(always)]
    pub fn receive<'a>(
        &mut self,
        now: Duration,
        packet: Packet<'a>,
    ) -> Result<Option<ClientEvent<'a>>, Disconnect> {
        self.session.hear(now)?;
        let reason = match (packet, self.is_logged_in()) {
            (Packet::Sequenced(message), true) => {
                let sequence = self.resume.sequence;
                self.resume.sequence = sequence.next();
                return Ok(Some(ClientEvent::Sequenced(sequence, message)));
            }
            (Packet::Unsequenced(message), true) => {
                return Ok(Some(ClientEvent::Unsequenced(message)));
            }
            (Packet::LoginAccepted(accepted), false) => {
                self.session.log_in(now);
                self.resume.session = accepted.session;
                self.resume.sequence = accepted.sequence;
                return Ok(Some(ClientEvent::LoggedIn(accepted)));
            }
            (Packet::ServerHeartbeat | Packet::Debug(_), _) => return Ok(None),
            (Packet::LoginRejected(refusal), false) => Disconnect::Rejected(refusal),
            (Packet::EndOfSession, _) => Disconnect::EndOfSession,
            _ => Disconnect::Unexpected(packet.code()),
        };
        Err(self.session.close(reason))
    }

    /// Frames a message, in [`HEADER_LEN`](super::HEADER_LEN) more bytes.
    ///
    /// # Panics
    /// If the login is still to be accepted.
    #[inline(always)]
    pub fn send(&mut self, now: Duration, message: &[u8], out: &mut impl Sink) {
        self.session.send(now, Packet::Unsequenced(message), out);
    }

    /// Logs out, which ends the connection.
    pub fn logout(&mut self, out: &mut impl Sink) {
        self.session.close_with(Packet::Logout, Disconnect::LoggedOut, out);
    }

    /// Checks the timeouts, and writes a heartbeat if one is due.
    pub fn poll(&mut self, now: Duration, out: &mut impl Sink) -> Result<(), Disconnect> {
        self.session.poll(now, Packet::ClientHeartbeat, out)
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

    /// The login with which a new connection carries on from the last message received.
    pub fn resume(&self) -> LoginRequest {
        self.resume
    }
}
