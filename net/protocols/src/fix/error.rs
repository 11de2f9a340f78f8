//! What can be wrong with a field.

use super::tag::Tag;

/// Why a message breaks the session's rules. The number is the value of tag 373.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum SessionRejectReason {
    #[error("invalid tag number")]
    InvalidTagNumber = 0,
    #[error("required tag missing")]
    RequiredTagMissing = 1,
    #[error("tag without a value")]
    TagWithoutValue = 4,
    #[error("value is incorrect for this tag")]
    ValueIncorrect = 5,
    #[error("incorrect data format")]
    IncorrectDataFormat = 6,
    #[error("CompID problem")]
    CompIdProblem = 9,
    #[error("SendingTime accuracy problem")]
    SendingTimeAccuracy = 10,
    #[error("invalid MsgType")]
    InvalidMsgType = 11,
    #[error("tag appears more than once")]
    TagRepeated = 13,
    #[error("tag out of order")]
    TagOutOfOrder = 14,
}

impl SessionRejectReason {
    /// The value of tag 373. FIX 4.2 has none for the last two reasons, which go in the text only.
    pub fn code(self) -> Option<u32> {
        (self as u32 <= Self::InvalidMsgType as u32).then_some(self as u32)
    }

    /// This reason, blamed on `tag`.
    pub fn at(self, tag: Tag) -> BadField {
        BadField { tag: Some(tag), reason: self }
    }
}

/// The first fault in a message, which earns a session [`Reject`](super::Reject).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub struct BadField {
    /// The field, unless its number is the fault.
    pub tag: Option<Tag>,
    /// What is wrong.
    pub reason: SessionRejectReason,
}

impl std::fmt::Display for BadField {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.reason.fmt(f)?;
        self.tag.map_or(Ok(()), |Tag(tag)| write!(f, " (tag {tag})"))
    }
}
