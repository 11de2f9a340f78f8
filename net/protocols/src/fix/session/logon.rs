//! The exchange of Logons.

use std::time::Duration;

use super::header::Header;
use super::{Action, Actions, Disconnect, LogonRequest, Phase, Session, Settings};
use crate::fix::admin::{Admin, Logon};
use crate::fix::codes::EncryptMethod;
use crate::fix::error::{BadField, SessionRejectReason as Reason};
use crate::fix::message::Message;
use crate::fix::tag::Tag;
use crate::fix::time::UtcTimestamp;
use crate::fix::value::{Seconds, Text};
use crate::fix::writer::Writer;
use crate::wire::Sequence;

/// PEARL's RawData for cancel on disconnect.
const CANCEL_ON_DISCONNECT: Text<'static> = Text(b"1");

fn logon(heart_bt_int: Seconds, reset: bool) -> Admin<'static> {
    let reset_seq_num = reset.then_some(true);
    Admin::Logon(Logon { encrypt_method: EncryptMethod::None, heart_bt_int, reset_seq_num })
}

impl Session {
    /// The calling end of a connection that opened at `now`, and the actions that send its Logon.
    /// Send no application message before [`Action::LoggedOn`].
    pub fn initiator(
        now: Duration,
        settings: Settings,
        expected: Sequence,
        mut request: LogonRequest,
    ) -> (Self, Actions<'static>) {
        request.heartbeat = request.heartbeat.max(Seconds(1));
        let mut session =
            Self { request: Some(request), ..Self::acceptor(now, settings, expected) };
        let mut out = Actions::new();
        if request.reset {
            session.reset(&mut out);
        }
        let mut bytes = logon(request.heartbeat, request.reset).to_bytes();
        if request.cancel_on_disconnect {
            Writer::new(&mut bytes)
                .field(Tag::RAW_DATA_LENGTH, &1_u32)
                .field(Tag::RAW_DATA, &CANCEL_ON_DISCONNECT);
        }
        out.push(Action::Append(bytes));
        (session, out)
    }

    /// Takes the first message, or a later Logon that resets the numbers.
    pub(super) fn receive_logon(
        &mut self,
        utc: UtcTimestamp,
        message: &Message<'_>,
        header: &Header<'_>,
        out: &mut Actions<'_>,
    ) {
        if !message.is_fix42 {
            return self.close(Disconnect::WrongVersion, out);
        }
        if self.request.is_some() && message.msg_type() == b"5" {
            if let Some(sequence) = header.sequence.filter(|_| header.is_addressed(&self.settings))
            {
                self.consume(sequence, out);
            }
            return self.close(Disconnect::Refused, out);
        }
        if message.msg_type() != b"A" {
            return self.close(Disconnect::NotLogon, out);
        }
        if !header.is_addressed(&self.settings) || !self.has_password(message) {
            return self.close(Disconnect::NotAuthorized, out);
        }
        let (sequence, theirs) = match self.check_logon(utc, message, header) {
            Ok(checked) => checked,
            Err(bad) => return self.fail(Disconnect::BadField(bad), out),
        };
        let reset = self.is_reset(message);
        if reset {
            self.reset(out);
        }
        if sequence < self.expected {
            return self.fail_too_low(sequence, out);
        }
        let interval = self.request.map_or(theirs.heart_bt_int, |request| request.heartbeat);
        self.heartbeat = Duration::from_secs(interval.0.into());
        if self.request.is_none() {
            self.append(logon(interval, reset), out);
        }
        if std::mem::replace(&mut self.phase, Phase::LoggedOn) != Phase::LoggedOn {
            let cancel_on_disconnect = message.required(Tag::RAW_DATA) == Ok(CANCEL_ON_DISCONNECT);
            out.push(Action::LoggedOn { cancel_on_disconnect });
        }
        if sequence > self.expected {
            self.notice_gap(sequence, out);
        }
        self.consume(sequence, out);
    }

    /// Whether `message` is a Logon whose ResetSeqNumFlag we obey.
    pub(super) fn is_reset(&self, message: &Message<'_>) -> bool {
        message.msg_type() == b"A"
            && self.request.is_none()
            && self.settings.allow_reset
            && message.required(Tag::RESET_SEQ_NUM_FLAG) == Ok(true)
    }

    fn has_password(&self, message: &Message<'_>) -> bool {
        let demanded = self.settings.password.filter(|_| self.request.is_none());
        demanded.is_none_or(|password| {
            message.required(Tag::PASSWORD).is_ok_and(|Text(offered)| password.matches(offered))
        })
    }

    fn check_logon(
        &self,
        utc: UtcTimestamp,
        message: &Message<'_>,
        header: &Header<'_>,
    ) -> Result<(Sequence, Logon), BadField> {
        header.check_form(message)?;
        header.check_trust(&self.settings, utc)?;
        let sequence = message.required(Tag::MSG_SEQ_NUM)?;
        let logon = Logon::parse(message)?;
        let allowed = Seconds(1)..=self.settings.max_heartbeat;
        let wrong = match self.request {
            None if !allowed.contains(&logon.heart_bt_int) => Tag::HEART_BT_INT,
            None if self.is_reset(message) && sequence != Sequence::FIRST => Tag::MSG_SEQ_NUM,
            // A reset that we did not ask for would drop reports that we have not seen.
            Some(ours) if !ours.reset && logon.reset_seq_num == Some(true) => {
                Tag::RESET_SEQ_NUM_FLAG
            }
            _ => return Ok((sequence, logon)),
        };
        Err(Reason::ValueIncorrect.at(wrong))
    }

    fn reset(&mut self, out: &mut Actions<'_>) {
        self.expected = Sequence::FIRST;
        self.gap = None;
        out.push(Action::Reset);
    }
}
