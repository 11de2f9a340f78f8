//! The session layer, for either end of a connection.

mod action;
mod header;
mod logon;
mod receive;
mod settings;

use std::time::Duration;

pub use action::{Action, Actions, Disconnect, Resend};
pub use settings::{LogonRequest, Settings};

use super::admin::{Admin, Heartbeat, Logout, ResendRequest, TestRequest, describe};
use super::value::{Id, Text};
use crate::wire::Sequence;

/// How many ResendRequests in a row may bring nothing.
const MAX_RESEND_REQUESTS: u8 = 3;

/// One connection's state. It stores no messages and numbers none that go out.
///
/// The connection sends the outbound stream from the first message that its session appends.
/// Older messages go only in a resend. An acceptor appends nothing and changes no number until
/// the CompIDs and the password are right. After [`Action::Disconnect`] no call yields anything.
#[derive(Clone, Debug)]
pub struct Session {
    settings: Settings,
    /// What we asked for, if we are the initiator.
    request: Option<LogonRequest>,
    phase: Phase,
    expected: Sequence,
    gap: Option<Gap>,
    heartbeat: Duration,
    /// The time of the current call.
    now: Duration,
    last_sent: Duration,
    last_heard: Duration,
    /// When the unanswered TestRequest was sent.
    tested: Option<Duration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    LoggingOn { deadline: Duration },
    LoggedOn,
    LoggingOut { deadline: Duration },
    Closed,
}

/// A resend that we asked for.
#[derive(Clone, Copy, Debug)]
struct Gap {
    /// The number that showed the gap.
    last: Sequence,
    /// When we last asked, or the gap last shrank.
    since: Duration,
    requests: u8,
}

impl Session {
    /// The venue's end of a connection that opened at `connected`.
    ///
    /// `expected` must be current when the Logon arrives: if another connection may have moved it
    /// since, build the session again. Only one session at a time may be logged on to a port.
    pub fn acceptor(connected: Duration, settings: Settings, expected: Sequence) -> Self {
        Self {
            settings,
            request: None,
            phase: Phase::LoggingOn { deadline: connected.saturating_add(settings.logon_timeout) },
            expected,
            gap: None,
            heartbeat: Duration::ZERO,
            now: connected,
            last_sent: connected,
            last_heard: connected,
            tested: None,
        }
    }

    /// Whether the logon is complete and neither end has begun to log out.
    pub fn is_logged_on(&self) -> bool {
        self.phase == Phase::LoggedOn
    }

    /// Notes that the caller sent something, which puts off the next heartbeat.
    #[inline]
    pub fn sent(&mut self, now: Duration) {
        self.last_sent = now;
    }

    /// Begins to log out. Messages are still delivered and resent until the other end answers.
    pub fn logout(&mut self, now: Duration, text: &str) -> Actions<'static> {
        let mut out = Actions::new();
        self.now = now;
        match self.phase {
            Phase::LoggingOn { .. } => self.close(Disconnect::LoggedOut, &mut out),
            Phase::LoggedOn => {
                self.append_logout(&text.as_bytes()[..text.len().min(128)], &mut out);
                let deadline = now.saturating_add(self.settings.logout_timeout);
                self.phase = Phase::LoggingOut { deadline };
            }
            Phase::LoggingOut { .. } | Phase::Closed => {}
        }
        out
    }

    /// Checks the timers.
    pub fn poll(&mut self, now: Duration) -> Actions<'static> {
        let mut out = Actions::new();
        self.now = now;
        match self.phase {
            _ if now < self.deadline() => {}
            Phase::LoggingOn { .. } => self.close(Disconnect::LogonTimeout, &mut out),
            Phase::LoggingOut { .. } => self.close(Disconnect::LogoutTimeout, &mut out),
            Phase::LoggedOn => self.keep_alive(&mut out),
            Phase::Closed => {}
        }
        out
    }

    /// The earliest time at which [`poll`](Self::poll) has something to do.
    pub fn deadline(&self) -> Duration {
        match self.phase {
            Phase::LoggingOn { deadline } | Phase::LoggingOut { deadline } => deadline,
            Phase::LoggedOn => self.heartbeat_due().min(self.silence_due()).min(self.gap_due()),
            Phase::Closed => Duration::MAX,
        }
    }

    fn heartbeat_due(&self) -> Duration {
        self.last_sent.saturating_add(self.heartbeat)
    }

    fn silence_due(&self) -> Duration {
        self.overdue(self.tested.unwrap_or(self.last_heard))
    }

    fn gap_due(&self) -> Duration {
        self.gap.map_or(Duration::MAX, |gap| self.overdue(gap.since))
    }

    /// A heartbeat interval after `start`, and a fifth more for the journey.
    fn overdue(&self, start: Duration) -> Duration {
        start.saturating_add(self.heartbeat + self.heartbeat / 5)
    }

    fn keep_alive(&mut self, out: &mut Actions<'_>) {
        if self.now >= self.silence_due() {
            if self.tested.replace(self.now).is_some() {
                return self.fail(Disconnect::IdleTimeout, out);
            }
            let test_req_id = Id::new("TEST").expect("printable");
            self.append(Admin::TestRequest(TestRequest { test_req_id }), out);
        }
        if let Some(gap) = self.gap.filter(|_| self.now >= self.gap_due()) {
            if gap.requests >= MAX_RESEND_REQUESTS {
                return self.fail(Disconnect::ResendTimeout, out);
            }
            self.request_resend(gap.last, gap.requests, out);
        }
        if self.now >= self.heartbeat_due() {
            self.append(Admin::Heartbeat(Heartbeat { test_req_id: None }), out);
        }
    }

    /// A request to infinity covers whatever else arrives early, so one is enough.
    fn notice_gap(&mut self, sequence: Sequence, out: &mut Actions<'_>) {
        if self.gap.is_none() {
            self.request_resend(sequence, 0, out);
        }
    }

    fn request_resend(&mut self, last: Sequence, earlier: u8, out: &mut Actions<'_>) {
        self.gap = Some(Gap { last, since: self.now, requests: earlier + 1 });
        let request = ResendRequest { begin: self.expected, end: Sequence::new(0) };
        self.append(Admin::ResendRequest(request), out);
    }

    fn expect(&mut self, next: Sequence, out: &mut Actions<'_>) {
        self.expected = next;
        let open = self.gap.filter(|gap| next <= gap.last);
        self.gap = open.map(|gap| Gap { since: self.now, requests: 0, ..gap });
        out.push(Action::Expect(next));
    }

    /// Counts the message if it is the one that is due.
    fn consume(&mut self, sequence: Sequence, out: &mut Actions<'_>) {
        if sequence == self.expected {
            self.expect(sequence.next(), out);
        }
    }

    fn append(&mut self, message: Admin<'_>, out: &mut Actions<'_>) {
        self.last_sent = self.now;
        out.push(Action::Append(message.to_bytes()));
    }

    fn append_logout(&mut self, text: &[u8], out: &mut Actions<'_>) {
        if !matches!(self.phase, Phase::LoggingOut { .. }) {
            self.append(Admin::Logout(Logout { text: Some(Text(text)) }), out);
        }
    }

    /// Says why, and closes without waiting for an answer.
    fn fail(&mut self, reason: Disconnect, out: &mut Actions<'_>) {
        self.append_logout(describe(reason).as_bytes(), out);
        self.close(reason, out);
    }

    fn close(&mut self, reason: Disconnect, out: &mut Actions<'_>) {
        self.phase = Phase::Closed;
        out.push(Action::Disconnect(reason));
    }
}
