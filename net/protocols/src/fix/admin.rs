//! The session layer's messages.

use std::fmt::{self, Write};

use arrayvec::{ArrayString, ArrayVec};

use super::codes::EncryptMethod;
use super::macros::messages;
use super::value::{Id, Seconds, Text};
use crate::wire::Sequence;

/// The stored form of a session message that this end made.
pub type AdminBytes = ArrayVec<u8, 160>;

messages! {
    /// Any session message.
    enum Admin;

    /// A sign of life, or the answer to a [`TestRequest`].
    Heartbeat<'a>(b"0") {
        test_req_id: Option<Id<'a>> = TEST_REQ_ID,
    }

    /// Asks for a [`Heartbeat`].
    TestRequest<'a>(b"1") {
        test_req_id: Id<'a> = TEST_REQ_ID,
    }

    /// Asks for messages again. An `end` of zero means all that follow.
    ResendRequest(b"2") {
        begin: Sequence = BEGIN_SEQ_NO,
        end: Sequence = END_SEQ_NO,
    }

    /// A message broke the session's rules. It used up its number and had no other effect.
    Reject<'a>(b"3") {
        ref_seq_num: Sequence = REF_SEQ_NUM,
        ref_tag: Option<Tag> = REF_TAG_ID,
        ref_msg_type: Option<Text<'a>> = REF_MSG_TYPE,
        reason: Option<u32> = SESSION_REJECT_REASON,
        text: Option<Text<'a>> = TEXT,
    }

    /// Moves the sender's numbers forward.
    SequenceReset(b"4") {
        gap_fill: Option<bool> = GAP_FILL_FLAG,
        new_seq_no: Sequence = NEW_SEQ_NO,
    }

    /// Ends the connection.
    Logout<'a>(b"5") {
        text: Option<Text<'a>> = TEXT,
    }

    /// Opens the connection. The password is no part of it, and is added only in the frame.
    Logon(b"A") {
        encrypt_method: EncryptMethod = ENCRYPT_METHOD,
        heart_bt_int: Seconds = HEART_BT_INT,
        reset_seq_num: Option<bool> = RESET_SEQ_NUM_FLAG,
    }
}

impl Admin<'_> {
    pub(super) fn to_bytes(self) -> AdminBytes {
        let mut bytes = AdminBytes::new();
        self.encode(&mut bytes);
        bytes
    }
}

/// The stored [`Reject`] that answers `message`, whose number is `sequence`.
pub fn reject(message: &Message<'_>, sequence: Sequence, bad: BadField) -> AdminBytes {
    Admin::Reject(Reject {
        ref_seq_num: sequence,
        ref_tag: bad.tag,
        ref_msg_type: Some(Text(message.msg_type())).filter(|kind| kind.0.len() <= 8),
        reason: bad.reason.code(),
        text: Some(Text(describe(bad.reason).as_bytes())),
    })
    .to_bytes()
}

/// Our own words for tag 58, cut short if they must be.
pub(super) fn describe(what: impl fmt::Display) -> ArrayString<128> {
    let mut text = ArrayString::new();
    let _ = write!(text, "{what}");
    text
}
