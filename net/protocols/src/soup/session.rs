//! What both ends of a connection share: timers, and the reasons to close.

use std::time::Duration;

use super::login::Refusal;
use super::packet::{Malformed, Packet};
use crate::wire::{Code, Sink};

/// A connection's timers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timing {
    /// How long this end stays silent before it sends a heartbeat.
    pub heartbeat_interval: Duration,
    /// How long the other end may stay silent once logged in.
    pub idle_timeout: Duration,
    /// How long a connection may last without a completed login.
    pub login_timeout: Duration,
}

impl Default for Timing {
    fn default() -> Self {
        Self {
            heartbeat_interval: Duration::from_secs(1),
            idle_timeout: Duration::from_secs(15),
            login_timeout: Duration::from_secs(30),
        }
    }
}

/// Why the connection is over. The caller flushes what was written and closes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Disconnect {
    /// The other end sent something that is not a packet.
    #[error(transparent)]
    Malformed(#[from] Malformed),
    /// A packet of this type came out of turn, or from the wrong end.
    #[error("unexpected SoupBinTCP packet '{0}'")]
    Unexpected(Code),
    /// The server rejected the login.
    #[error("login rejected: {0}")]
    Rejected(Refusal),
    /// The login did not complete in time.
    #[error("no login in time")]
    LoginTimeout,
    /// The other end fell silent.
    #[error("no heartbeat in time")]
    IdleTimeout,
    /// The client logged out.
    #[error("logged out")]
    LoggedOut,
    /// The server ended the session.
    #[error("end of session")]
    EndOfSession,
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    LoggingIn { deadline: Duration },
    LoggedIn,
    Closed(Disconnect),
}

/// One end's progress from connected to closed.
#[derive(Clone, Debug)]
pub(super) struct Session {
    pub(super) timing: Timing,
    phase: Phase,
    last_sent: Duration,
    last_heard: Duration,
}

impl Session {
    pub(super) fn new(now: Duration, timing: Timing) -> Self {
        Self {
            timing,
            phase: Phase::LoggingIn { deadline: now.saturating_add(timing.login_timeout) },
            last_sent: now,
            last_heard: now,
        }
    }

    #[inline]
    pub(super) fn is_logged_in(&self) -> bool {
        matches!(self.phase, Phase::LoggedIn)
    }

    #[inline]
    pub(super) fn check_open(&self) -> Result<(), Disconnect> {
        match self.phase {
            Phase::Closed(reason) => Err(reason),
            _ => Ok(()),
        }
    }

    pub(super) fn log_in(&mut self, now: Duration) {
        self.phase = Phase::LoggedIn;
        self.last_heard = now;
    }

    /// The first reason stands.
    pub(super) fn close(&mut self, reason: Disconnect) -> Disconnect {
        let reason = self.check_open().err().unwrap_or(reason);
        self.phase = Phase::Closed(reason);
        reason
    }

    /// Closes, with a last packet if the connection was open.
    pub(super) fn close_with(&mut self, last: Packet<'_>, reason: Disconnect, out: &mut impl Sink) {
        if self.check_open().is_ok() {
            last.encode(out);
            self.close(reason);
        }
    }

    #[inline]
    pub(super) fn hear(&mut self, now: Duration) -> Result<(), Disconnect> {
        self.last_heard = now;
        self.check_open()
    }

    /// Writes nothing once closed, since the other end can cause that at any moment.
    #[inline]
    pub(super) fn send(&mut self, now: Duration, packet: Packet<'_>, out: &mut impl Sink) {
        match self.phase {
            Phase::LoggingIn { .. } => panic!("sent a packet before the login was accepted"),
            Phase::LoggedIn => packet.encode(out),
            Phase::Closed(_) => {}
        }
        self.last_sent = now;
    }

    pub(super) fn poll(
        &mut self,
        now: Duration,
        heartbeat: Packet<'_>,
        out: &mut impl Sink,
    ) -> Result<(), Disconnect> {
        match self.phase {
            Phase::LoggingIn { deadline } if now >= deadline => {
                self.close(Disconnect::LoginTimeout);
            }
            Phase::LoggedIn if now >= self.idle_deadline() => {
                self.close(Disconnect::IdleTimeout);
            }
            Phase::LoggedIn if now >= self.heartbeat_due() => self.send(now, heartbeat, out),
            _ => {}
        }
        self.check_open()
    }

    pub(super) fn deadline(&self) -> Duration {
        match self.phase {
            Phase::LoggingIn { deadline } => deadline,
            Phase::LoggedIn => self.idle_deadline().min(self.heartbeat_due()),
            Phase::Closed(_) => Duration::ZERO,
        }
    }

    fn idle_deadline(&self) -> Duration {
        self.last_heard.saturating_add(self.timing.idle_timeout)
    }

    fn heartbeat_due(&self) -> Duration {
        self.last_sent.saturating_add(self.timing.heartbeat_interval)
    }
}
