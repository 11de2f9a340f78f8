//! Top of Market messages and their MACH framing.

use insidequote_feed::mach::{self, Content, PacketBuilder, Session};
use insidequote_feed::tom::*;
use insidequote_feed::{DecodeError, EncodeError, Side, UnixNanos};
use insidequote_protocols::wire::{Code, Sequence};

use crate::support::{encoded, noise};

/// A message of every type, at the specification's length.
pub(crate) fn samples() -> Vec<Vec<u8>> {
    let rng = &mut fastrand::Rng::with_seed(3);
    let types = b"1PSBhOiWjAkdDTXH".chunks(1);
    let lengths = [5, 73, 18, 16, 16, 16, 16, 22, 22, 22, 22, 23, 35, 28, 23, 26];
    types.zip(lengths).map(|(kind, len)| noise(kind, len, rng)).collect()
}

pub(crate) fn datagram() -> Vec<u8> {
    let mut builder = PacketBuilder::new(Session::FIRST, Sequence::FIRST, 1400);
    for bytes in samples() {
        builder.push(&Message::decode(&bytes).unwrap()).unwrap();
    }
    builder.flush().unwrap().to_vec()
}

#[test]
fn every_message_round_trips_through_mach() {
    let (datagram, samples) = (datagram(), samples());
    let packets = mach::packets(&datagram).unwrap();
    let read = packets.map(|packet| (packet.header.sequence.get(), packet.content));
    assert!(read.eq((1..).zip(samples.iter().map(|bytes| Content::Message(bytes)))));

    let cut = mach::packets(&datagram[..datagram.len() - 1]);
    assert_eq!(cut.err(), Some(DecodeError::Truncated));
    assert_eq!(mach::packets(&[0; 12]).err(), Some(DecodeError::Invalid("packet length")));
    assert_eq!(Message::decode(b"1abcde"), Err(DecodeError::TrailingBytes));
}

#[test]
fn heartbeats_repeat_the_last_number_flushed() {
    let mut builder = PacketBuilder::new(Session::FIRST, Sequence::new(5), 20);
    let (time, nanoseconds) = split_time(UnixNanos(258_000_000_009));
    assert_eq!(nanoseconds.get(), 9);
    builder.push(&time).unwrap();
    assert_eq!(builder.push(&time), Err(EncodeError::Full));
    assert_eq!(builder.next_sequence(), Sequence::new(6));
    assert_eq!(&builder.heartbeat(), b"\x04\0\0\0\0\0\0\0\x0c\0\x00\x01");
    assert_eq!(builder.flush().unwrap(), b"\x05\0\0\0\0\0\0\0\x11\0\x03\x011\x02\x01\0\0");
    assert_eq!(builder.flush(), None);
    assert_eq!(&builder.start_of_session(), b"\0\0\0\0\0\0\0\0\x0c\0\x01\x01");
    assert_eq!(&builder.end_of_session(), b"\x05\0\0\0\0\0\0\0\x0c\0\x02\x01");
}

#[test]
fn a_quote_is_compact_only_if_nothing_is_lost() {
    let header = Header { nanoseconds: Nanoseconds::new(1), product_id: ProductId::new(2) };
    let top = |price, size| WideTop {
        price: Price::new(price),
        size: Contracts::new(size),
        priority_customer_size: Contracts::new(3),
        condition: Code(b'B'),
    };
    let small = top(6_553_500, 4);
    for (top, types) in [
        (small, b"BOhi"),
        (top(6_553_600, 4), b"WAjk"),
        (top(150, 4), b"WAjk"),
        (top(100, 65_536), b"WAjk"),
    ] {
        let written = [Cause::Other, Cause::PriorityCustomer].map(|cause| {
            [Side::Bid, Side::Offer]
                .map(|side| encoded(&Message::one_sided(header, side, top, cause))[0])
        });
        assert_eq!(written.as_flattened(), types);
    }
    assert_eq!(
        encoded(&Message::two_sided(header, top(500, 6), small)),
        b"d\x01\0\0\0\x02\0\0\0\x05\0\x06\0\x03\0B\xff\xff\x04\0\x03\0B"
    );
    assert_eq!(
        encoded(&Message::two_sided(header, top(5, 6), top(7, 8))),
        b"D\x01\0\0\0\x02\0\0\0\x05\0\0\0\x06\0\0\0\x03\0\0\0B\x07\0\0\0\x08\0\0\0\x03\0\0\0B"
    );
}
