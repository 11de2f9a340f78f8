//! MoldUDP64 framing.

use insidequote_feed::mold::{Packet, PacketBuilder};
use insidequote_feed::{DecodeError, EncodeError};
use insidequote_protocols::wire::Sequence;

fn builder(session: &str, first: u64, max_len: u16) -> PacketBuilder {
    PacketBuilder::new(session.parse().unwrap(), Sequence::new(first), max_len)
}

/// A packet whose messages are single letters; a heartbeat if there are none.
pub(crate) fn packet(session: &str, first: u64, letters: &str) -> Vec<u8> {
    let mut builder = builder(session, first, 1400);
    for letter in letters.as_bytes().chunks(1) {
        builder.push(letter).unwrap();
    }
    let heartbeat = builder.heartbeat();
    builder.flush().unwrap_or(&heartbeat).to_vec()
}

#[test]
fn the_builder_numbers_messages_and_refuses_what_does_not_fit() {
    let mut builder = builder("DAY", 7, 27);
    assert_eq!(builder.flush(), None);
    assert_eq!(builder.push(&b"abcdef"[..]), Err(EncodeError::TooLong));
    builder.push(&b"abc"[..]).unwrap();
    assert_eq!(builder.push(&b"d"[..]), Err(EncodeError::Full));
    builder.push(&b""[..]).unwrap();
    assert_eq!(builder.next_sequence(), Sequence::new(9));
    assert_eq!(&builder.heartbeat(), b"DAY       \0\0\0\0\0\0\0\x07\0\0");
    assert_eq!(builder.flush().unwrap(), b"DAY       \0\0\0\0\0\0\0\x07\0\x02\0\x03abc\0\0");

    let end = builder.end_of_session();
    assert_eq!(&end, b"DAY       \0\0\0\0\0\0\0\x09\xff\xff");
    let end = Packet::parse(&end).unwrap();
    assert!(end.ends_session());
    assert_eq!(end.messages().count(), 0);
}

#[test]
fn a_malformed_packet_is_refused_whole() {
    let refusal = |bytes: &[u8]| Packet::parse(bytes).unwrap_err();
    let good = packet("DAY", 1, "abc");
    for len in 0..good.len() {
        assert_eq!(refusal(&good[..len]), DecodeError::Truncated);
    }
    assert_eq!(refusal(&[&good[..], &[0]].concat()), DecodeError::TrailingBytes);
    assert_eq!(refusal(&packet("DAY", u64::MAX, "a")), DecodeError::Invalid("sequence number"));
}
