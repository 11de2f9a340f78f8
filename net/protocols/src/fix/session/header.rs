//! Reading and judging a message's header.

use super::settings::Settings;
use crate::fix::error::{BadField, SessionRejectReason as Reason};
use crate::fix::message::{Message, set};
use crate::fix::tag::Tag;
use crate::fix::time::UtcTimestamp;
use crate::fix::value::Text;
use crate::wire::Sequence;

/// As much of a header as could be read.
#[derive(Default)]
pub(super) struct Header<'a> {
    pub(super) sequence: Option<Sequence>,
    poss_dup: Option<bool>,
    poss_resend: Option<bool>,
    sender: Option<Text<'a>>,
    target: Option<Text<'a>>,
    sent: Option<UtcTimestamp>,
    first_sent: Option<UtcTimestamp>,
    in_body: bool,
    fault: Option<BadField>,
}

impl<'a> Header<'a> {
    /// Reads on past a fault, since a Reject needs the message's number.
    pub(super) fn read(message: &Message<'a>) -> Self {
        let mut header = Self::default();
        for field in message.fields() {
            if let Err(bad) = field.and_then(|(tag, value)| header.take(tag, value)) {
                header.fault.get_or_insert(bad);
            }
        }
        header
    }

    fn take(&mut self, tag: Tag, value: &'a [u8]) -> Result<(), BadField> {
        match tag {
            Tag::MSG_SEQ_NUM => set(&mut self.sequence, tag, value),
            Tag::POSS_DUP_FLAG => set(&mut self.poss_dup, tag, value),
            Tag::POSS_RESEND => set(&mut self.poss_resend, tag, value),
            Tag::SENDER_COMP_ID => set(&mut self.sender, tag, value),
            Tag::TARGET_COMP_ID => set(&mut self.target, tag, value),
            Tag::SENDING_TIME => set(&mut self.sent, tag, value),
            Tag::ORIG_SENDING_TIME => set(&mut self.first_sent, tag, value),
            Tag::BEGIN_STRING | Tag::BODY_LENGTH | Tag::MSG_TYPE | Tag::CHECK_SUM => {
                Err(Reason::TagRepeated.at(tag))
            }
            _ => Ok(()),
        }?;
        if self.in_body && tag.is_header() {
            return Err(Reason::TagOutOfOrder.at(tag));
        }
        self.in_body |= !tag.is_header();
        Ok(())
    }

    pub(super) fn is_poss_dup(&self) -> bool {
        self.poss_dup == Some(true)
    }

    pub(super) fn is_addressed(&self, settings: &Settings) -> bool {
        self.sender == Some(Text(settings.ids.theirs.trimmed()))
            && self.target == Some(Text(settings.ids.ours.trimmed()))
    }

    /// Finds the faults that end a session.
    pub(super) fn check_trust(
        &self,
        settings: &Settings,
        utc: UtcTimestamp,
    ) -> Result<(), BadField> {
        for (name, expected, tag) in [
            (self.sender, &settings.ids.theirs, Tag::SENDER_COMP_ID),
            (self.target, &settings.ids.ours, Tag::TARGET_COMP_ID),
        ] {
            if name.is_some_and(|name| name.0 != expected.trimmed()) {
                return Err(Reason::CompIdProblem.at(tag));
            }
        }
        let Some(sent) = self.sent else { return Ok(()) };
        if settings.sending_time_tolerance.is_some_and(|limit| sent.distance(utc) > limit) {
            return Err(Reason::SendingTimeAccuracy.at(Tag::SENDING_TIME));
        }
        if self.is_poss_dup() && self.first_sent > Some(sent) {
            return Err(Reason::SendingTimeAccuracy.at(Tag::ORIG_SENDING_TIME));
        }
        Ok(())
    }

    /// Finds the faults that cost only this message.
    pub(super) fn check_form(&self, message: &Message<'_>) -> Result<(), BadField> {
        self.fault.map_or(Ok(()), Err)?;
        // A gap fill was never sent before, and many engines give it no OrigSendingTime.
        let is_resent = self.is_poss_dup() && message.msg_type() != b"4";
        for (missing, tag) in [
            (self.sender.is_none(), Tag::SENDER_COMP_ID),
            (self.target.is_none(), Tag::TARGET_COMP_ID),
            (self.sent.is_none(), Tag::SENDING_TIME),
            (is_resent && self.first_sent.is_none(), Tag::ORIG_SENDING_TIME),
        ] {
            if missing {
                return Err(Reason::RequiredTagMissing.at(tag));
            }
        }
        message.has_valid_type().then_some(()).ok_or(Reason::InvalidMsgType.at(Tag::MSG_TYPE))
    }
}
