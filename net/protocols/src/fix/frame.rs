//! Putting a header and a trailer around a stored message.

use arrayvec::ArrayVec;

use super::identity::{CompIds, Password};
use super::tag::Tag;
use super::time::UtcTimestamp;
use super::value::{SOH, Text, write_digits};
use super::writer::Writer;
use crate::wire::{Sequence, Sink};

pub(super) const TRAILER_LEN: usize = b"10=000|".len();

/// A frame is at most this much longer than its stored message, and a gap fill at most this long.
pub const MAX_FRAMING_LEN: usize = 272;

/// A message in the outbound stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stored<'a> {
    /// Its place in the stream, and so its MsgSeqNum.
    pub sequence: Sequence,
    /// Its SendingTime, and its OrigSendingTime when resent.
    pub made: UtcTimestamp,
    /// MsgType and the body fields, as a message's `encode` wrote them.
    pub bytes: &'a [u8],
}

/// Whether a resend replaces these stored bytes with a gap fill.
///
/// That is every session message but Reject, which is resent as it is the only answer to a request.
pub fn is_gap_filled(stored: &[u8]) -> bool {
    matches!(stored, [b'3', b'5', b'=', b'0' | b'1' | b'2' | b'4' | b'5' | b'A', SOH, ..])
}

/// Frames a message for its first sending. `password` is added if it is a Logon: an initiator
/// passes its own, an acceptor none.
#[inline]
pub fn frame(ids: &CompIds, stored: Stored<'_>, password: Option<&Password>, out: &mut impl Sink) {
    let mut secret = ArrayVec::<u8, 72>::new();
    if let Some(password) = password.filter(|_| stored.bytes.starts_with(b"35=A\x01")) {
        Writer::new(&mut secret).field(Tag::PASSWORD, &Text(password.0.trimmed()));
    }
    wrap(ids, stored, None, &secret, out);
}

/// Frames a message again at `now`, as a possible duplicate.
pub fn frame_resent(ids: &CompIds, stored: Stored<'_>, now: UtcTimestamp, out: &mut impl Sink) {
    // A clock that stepped back must not put OrigSendingTime after SendingTime.
    wrap(ids, stored, Some(now.max(stored.made)), &[], out);
}

/// Frames the gap fill that stands for the messages in `skipped`.
pub fn frame_gap_fill(
    ids: &CompIds,
    skipped: std::ops::Range<Sequence>,
    now: UtcTimestamp,
    out: &mut impl Sink,
) {
    let mut bytes = ArrayVec::<u8, 40>::new();
    Writer::new(&mut bytes)
        .field(Tag::MSG_TYPE, &Text(b"4"))
        .field(Tag::GAP_FILL_FLAG, &true)
        .field(Tag::NEW_SEQ_NO, &skipped.end);
    frame_resent(ids, Stored { sequence: skipped.start, made: now, bytes: &bytes }, now, out);
}

fn wrap(
    ids: &CompIds,
    stored: Stored<'_>,
    resent: Option<UtcTimestamp>,
    extra: &[u8],
    out: &mut impl Sink,
) {
    let mut header = ArrayVec::<u8, 160>::new();
    Writer::new(&mut header)
        .field(Tag::SENDER_COMP_ID, &Text(ids.ours.trimmed()))
        .field(Tag::TARGET_COMP_ID, &Text(ids.theirs.trimmed()))
        .field(Tag::MSG_SEQ_NUM, &stored.sequence)
        .field(Tag::SENDING_TIME, &resent.unwrap_or(stored.made))
        .optional(Tag::POSS_DUP_FLAG, resent.and(Some(&true)))
        .optional(Tag::ORIG_SENDING_TIME, resent.and(Some(&stored.made)));
    let mut opening = ArrayVec::<u8, 40>::new();
    opening.put(b"8=FIX.4.2\x019=");
    write_digits((stored.bytes.len() + header.len() + extra.len()) as u64, 1, &mut opening);
    opening.push(SOH);

    let type_len = stored.bytes.iter().position(|&byte| byte == SOH).map_or(0, |at| at + 1);
    let (msg_type, body) = stored.bytes.split_at(type_len);
    let mut sum = 0_u8;
    for part in [&opening, msg_type, &header, body, extra] {
        sum = sum.wrapping_add(checksum(part));
        out.put(part);
    }
    out.put(b"10=");
    write_digits(sum.into(), 3, out);
    out.put(&[SOH]);
}

#[inline]
pub(super) fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}
