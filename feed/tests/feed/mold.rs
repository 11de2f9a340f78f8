//! MoldUDP64 framing and sequencing.

use insidequote_feed::mold::{Packet, PacketBuilder, Sequencer};
use insidequote_feed::{DecodeError, EncodeError, SequenceCounts};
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

fn sequence(packets: &[(&str, u64, &str)]) -> (String, SequenceCounts) {
    let mut sequencer = Sequencer::default();
    let mut passed = Vec::new();
    for &(session, first, letters) in packets {
        let bytes = packet(session, first, letters);
        passed.extend(sequencer.accept(&Packet::parse(&bytes).unwrap()).flatten());
    }
    (String::from_utf8(passed).unwrap(), sequencer.counts())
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

#[test]
fn duplicates_and_overlaps_are_dropped() {
    let (passed, counts) = sequence(&[("A", 50, "ab"), ("A", 50, "ab"), ("A", 51, "bcd")]);
    assert_eq!(passed, "abcd");
    assert_eq!(counts, SequenceCounts { passed: 4, duplicates: 3, ..Default::default() });
}

#[test]
fn data_and_heartbeats_both_reveal_gaps() {
    let (passed, counts) =
        sequence(&[("A", 1, "a"), ("A", 4, "d"), ("A", 2, "b"), ("A", 6, ""), ("A", 6, "f")]);
    assert_eq!(passed, "adf");
    assert_eq!((counts.gaps, counts.missed, counts.duplicates), (2, 3, 1));
}

#[test]
fn a_new_session_is_followed_and_a_straggler_repeats_nothing() {
    let (passed, counts) =
        sequence(&[("A", 8, "ab"), ("B", 2, "x"), ("A", 8, "ab"), ("B", 2, "xy")]);
    assert_eq!(passed, "abxy");
    assert_eq!((counts.restarts, counts.missed), (3, 1));
}

#[test]
fn one_wild_number_does_not_silence_the_channel() {
    let far = 1 << 40;
    assert_eq!(sequence(&[("A", 1, "a"), ("A", far, "!"), ("A", far, "!"), ("A", 2, "b")]).0, "ab");
    assert_eq!(sequence(&[("A", far, "!"), ("A", 1, "a"), ("A", 2, "b"), ("A", 3, "c")]).0, "!bc");
    let (passed, counts) = sequence(&[("A", 1, "a"), ("A", 902, "x"), ("A", 903, "y")]);
    assert_eq!((&*passed, counts.missed), ("ay", 901));
}
