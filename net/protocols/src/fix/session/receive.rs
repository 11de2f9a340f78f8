//! What each inbound message does to a session.

use std::cmp::Ordering;
use std::time::Duration;

use super::header::Header;
use super::{Action, Actions, Disconnect, Phase, Resend, Session};
use crate::fix::admin::{Admin, Heartbeat, ResendRequest, SequenceReset, reject};
use crate::fix::deframer::Garbled;
use crate::fix::error::{BadField, SessionRejectReason as Reason};
use crate::fix::message::Message;
use crate::fix::tag::Tag;
use crate::fix::time::UtcTimestamp;
use crate::wire::Sequence;

impl Session {
    /// Takes what the deframer yielded. `utc` serves only to judge SendingTime.
    ///
    /// Once logged on, garbled bytes are ignored: the next message shows the gap.
    pub fn receive<'a>(
        &mut self,
        now: Duration,
        utc: UtcTimestamp,
        framed: Result<Message<'a>, Garbled>,
    ) -> Actions<'a> {
        let mut out = Actions::new();
        self.now = now;
        match (self.phase, framed) {
            (Phase::Closed, _) => {}
            (Phase::LoggingOn { .. }, Err(_)) => self.close(Disconnect::NotLogon, &mut out),
            // It would be just as long when resent.
            (_, Err(Garbled::Oversize)) => self.fail(Disconnect::Oversize, &mut out),
            (_, Err(_)) => {}
            (phase, Ok(message)) => {
                (self.last_heard, self.tested) = (now, None);
                let header = Header::read(&message);
                let resets =
                    self.is_logged_on() && !header.is_poss_dup() && self.is_reset(&message);
                if resets || matches!(phase, Phase::LoggingOn { .. }) {
                    self.receive_logon(utc, &message, &header, &mut out);
                } else {
                    self.receive_in_session(utc, message, &header, &mut out);
                }
            }
        }
        out
    }

    fn receive_in_session<'a>(
        &mut self,
        utc: UtcTimestamp,
        message: Message<'a>,
        header: &Header<'_>,
        out: &mut Actions<'a>,
    ) {
        if !message.is_fix42 {
            return self.fail(Disconnect::WrongVersion, out);
        }
        let Some(sequence) = header.sequence else {
            let bad = Reason::RequiredTagMissing.at(Tag::MSG_SEQ_NUM);
            return self.fail(Disconnect::BadField(bad), out);
        };
        if let Err(bad) = header.check_trust(&self.settings, utc) {
            self.refuse(&message, sequence, bad, out);
            self.consume(sequence, out);
            return self.fail(Disconnect::BadField(bad), out);
        }
        let admin = header.check_form(&message).and_then(|()| Admin::parse(&message));
        match (admin, sequence.cmp(&self.expected)) {
            // In reset mode the message's own number counts for nothing.
            (Ok(Some(Admin::SequenceReset(reset))), _) if reset.gap_fill != Some(true) => {
                if let Err(bad) = self.jump(reset, self.expected, out) {
                    self.refuse(&message, sequence, bad, out);
                }
            }
            (_, Ordering::Less) if !header.is_poss_dup() => self.fail_too_low(sequence, out),
            (Err(bad), Ordering::Less) => self.refuse(&message, sequence, bad, out),
            (Ok(_), Ordering::Less) => {}
            // The gap stays open for the next logon.
            (Ok(Some(Admin::Logout(_))), Ordering::Greater) => self.answer_logout(out),
            (admin, Ordering::Greater) => {
                // Answered out of turn, or two ends with gaps would wait for each other.
                if let Ok(Some(Admin::ResendRequest(request))) = admin {
                    out.extend(resend(request).ok());
                }
                self.notice_gap(sequence, out);
            }
            (admin, Ordering::Equal) => {
                if let Err(bad) = admin.and_then(|admin| self.act(message, admin, out)) {
                    self.refuse(&message, sequence, bad, out);
                    self.consume(sequence, out);
                }
            }
        }
    }

    /// Acts on the message that is due, and counts it unless it is refused.
    fn act<'a>(
        &mut self,
        message: Message<'a>,
        admin: Option<Admin<'a>>,
        out: &mut Actions<'a>,
    ) -> Result<(), BadField> {
        let sequence = self.expected;
        match admin {
            None => out.push(Action::Deliver { sequence, message }),
            Some(Admin::TestRequest(test)) => {
                let answer = Heartbeat { test_req_id: Some(test.test_req_id) };
                self.append(Admin::Heartbeat(answer), out);
            }
            Some(Admin::ResendRequest(request)) => out.push(resend(request)?),
            Some(Admin::Reject(reject)) => out.push(Action::Rejected(reject)),
            Some(Admin::SequenceReset(fill)) => return self.jump(fill, sequence.next(), out),
            Some(Admin::Heartbeat(_) | Admin::Logout(_) | Admin::Logon(_)) => {}
        }
        self.consume(sequence, out);
        match admin {
            Some(Admin::Logout(_)) => self.answer_logout(out),
            Some(Admin::Logon(_)) => self.fail(Disconnect::UnexpectedLogon, out),
            _ => {}
        }
        Ok(())
    }

    fn jump(
        &mut self,
        reset: SequenceReset,
        lowest: Sequence,
        out: &mut Actions<'_>,
    ) -> Result<(), BadField> {
        if reset.new_seq_no < lowest {
            return Err(Reason::ValueIncorrect.at(Tag::NEW_SEQ_NO));
        }
        if reset.new_seq_no > self.expected {
            self.expect(reset.new_seq_no, out);
        }
        Ok(())
    }

    fn refuse(
        &mut self,
        message: &Message<'_>,
        sequence: Sequence,
        bad: BadField,
        out: &mut Actions<'_>,
    ) {
        self.last_sent = self.now;
        out.push(Action::Append(reject(message, sequence, bad)));
    }

    fn answer_logout(&mut self, out: &mut Actions<'_>) {
        self.append_logout(b"", out);
        self.close(Disconnect::LoggedOut, out);
    }

    pub(super) fn fail_too_low(&mut self, received: Sequence, out: &mut Actions<'_>) {
        self.fail(Disconnect::SequenceTooLow { expected: self.expected, received }, out);
    }
}

fn resend(ResendRequest { begin, end }: ResendRequest) -> Result<Action<'static>, BadField> {
    let last = Some(end).filter(|end| end.get() != 0);
    if begin < Sequence::FIRST {
        Err(Reason::ValueIncorrect.at(Tag::BEGIN_SEQ_NO))
    } else if last.is_some_and(|last| last < begin) {
        Err(Reason::ValueIncorrect.at(Tag::END_SEQ_NO))
    } else {
        Ok(Action::Resend(Resend { first: begin, last }))
    }
}
