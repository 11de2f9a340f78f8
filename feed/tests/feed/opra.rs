//! OPRA blocks and quotes.

use std::collections::HashSet;

use insidequote_feed::opra::Right::{Call, Put};
use insidequote_feed::opra::{Block, BlockBuilder, Expiry, SeriesKey};
use insidequote_feed::{DecodeError, EncodeError, Quote, UnixNanos};

use crate::support::{fields, price, quote, series, venue};

/// Puts a block's size and checksum right.
pub(crate) fn reseal(block: &mut [u8]) {
    let len = block.len() as u16;
    block[1..3].copy_from_slice(&len.to_be_bytes());
    block[19..21].fill(0);
    let sum: u32 = block.iter().copied().map(u32::from).sum();
    block[19..21].copy_from_slice(&sum.to_be_bytes()[2..]);
}

pub(crate) fn block(messages: &[Vec<u8>]) -> Vec<u8> {
    let header = [&b"\x06\0\0O \0\0\0\0\x01"[..], &[messages.len() as u8], &[0; 10]].concat();
    let mut block = [header, messages.concat()].concat();
    block.resize(block.len().next_multiple_of(2), 0);
    reseal(&mut block);
    block
}

/// A long quote for the XYZ 12.5 put: 3 at 100 and 4 at 200, over `denominator`.
pub(crate) fn long_quote(kind: u8, indicator: u8, denominator: u8) -> Vec<u8> {
    let numbers = [100, 3, 200, 4].map(i32::to_be_bytes).concat();
    let series = b"XYZ  \0X\x11\x1bA\0\0\0\x7d";
    [&[b'C', b'k', kind, indicator][..], &[0; 8], series, &[denominator], &numbers].concat()
}

fn read(message: Vec<u8>) -> Result<Quote, DecodeError> {
    let bytes = block(&[message]);
    let option = Block::parse(&bytes)?.messages().next().unwrap().quote().unwrap();
    assert_eq!((option.series()?, option.venue()?), (series("XYZ", Put, "12.5"), venue('C')));
    option.firm_quote()
}

#[test]
fn every_denominator_is_exact() {
    let bids = ["100", "10", "1", "0.1", "0.01", "0.001", "0.0001", "0.00001", "0.000001"];
    for (&code, bid) in b"IABCDEFGH".iter().zip(bids) {
        let expected = quote(&format!("3@{bid} 4@{}", bid.replace('1', "2")));
        assert_eq!(read(long_quote(b' ', b'A', code)), Ok(expected));
    }
    assert_eq!(read(long_quote(b' ', b'A', b'J')), Err(DecodeError::Invalid("denominator code")));
}

#[test]
fn a_side_that_is_not_firm_is_empty() {
    for (kinds, prices) in [(" ABCO", "3@1 4@2"), ("X", "3@1 -"), ("Y", "- 4@2"), ("FIRT?", "- -")]
    {
        for kind in kinds.bytes() {
            assert_eq!(read(long_quote(kind, b'A', b'B')), Ok(quote(prices)));
        }
    }
}

#[test]
fn odd_values_are_refused_or_left_out() {
    let invalid = |field| Err(DecodeError::Invalid(field));
    for (offset, byte, expected) in [
        (30, 0, Ok(quote("- 4@2"))),
        (27, 0x80, invalid("price")),
        (18, b'Y', invalid("expiration or strike")),
        (19, 32, invalid("expiration or strike")),
        (21, b'D', invalid("expiration or strike")),
        (0, b'?', invalid("participant")),
        (3, b'Q', invalid("BBO indicator")),
        (1, b'z', Err(DecodeError::UnknownType)),
    ] {
        let mut message = long_quote(b' ', b'A', b'B');
        message[offset] = byte;
        assert_eq!(read(message), expected, "offset {offset}");
    }
}

#[test]
fn appendages_and_other_categories_are_stepped_over() {
    let mut messages = vec![[&b"OC  "[..], &[0; 8], b"\0\x03abc"].concat()];
    for (kind, len) in [("a ", 43), ("d ", 30), ("f ", 72), ("RA", 155), ("Y ", 27), ("YI", 27)] {
        messages.push([b"O", kind.as_bytes(), &vec![0xFF; len - 3]].concat());
    }
    let mut last_fields = Vec::new();
    for indicator in b'A'..=b'P' {
        let (len, last) = match indicator {
            b'C' | b'G' | b'K' => (10, "best_offer_size"),
            b'M' | b'N' | b'P' => (10, "best_bid_size"),
            b'O' => (20, "best_offer_size"),
            _ => (0, "offer_size"),
        };
        messages.push([long_quote(b' ', indicator, b'B'), vec![0xFF; len]].concat());
        last_fields.push(last);
    }
    let bytes = block(&messages);
    let quotes = Block::parse(&bytes).unwrap().messages().filter(|it| it.quote().is_some());
    assert!(quotes.map(|it| fields(&it).pop().unwrap().0).eq(last_fields));
}

#[test]
fn any_damaged_byte_refuses_the_block() {
    let good = block(&[long_quote(b' ', b'A', b'B')]);
    for index in 0..good.len() {
        let mut bytes = good.clone();
        bytes[index] ^= 0x10;
        assert!(Block::parse(&bytes).is_err(), "byte {index}");
        assert!(Block::parse(&good[..index]).is_err(), "length {index}");
    }
}

#[test]
fn quotes_round_trip_in_the_shortest_form() {
    let mut builder = BlockBuilder::default();
    let time = UnixNanos(1_800_000_000_123_456_789);
    for (key, prices, form) in [
        (series("ABCD", Call, "6553.5"), "65535@0.01 1@655.35", "ShortQuote"),
        (series("A", Put, "5"), "- -", "ShortQuote"),
        (series("ABCDE", Call, "5"), "1@1 -", "LongQuote"),
        (series("A", Put, "5.125"), "1@1 -", "LongQuote"),
        (series("A", Put, "2147483.647"), "1@1 -", "LongQuote"),
        (series("A", Put, "5"), "65536@1 -", "LongQuote"),
        (series("A", Put, "5"), "1@0.00000001 1@21", "LongQuote"),
    ] {
        builder.push(key, venue('B'), quote(prices)).unwrap();
        let block = Block::parse(builder.flush(time).unwrap()).unwrap();
        let message = block.messages().next().unwrap();
        assert_eq!((block.time(), message.name()), (time, form));
        let option = message.quote().unwrap();
        assert_eq!(option.firm_quote(), Ok(quote(prices)));
        assert!(HashSet::from([key]).contains(&option.series().unwrap()));
        assert_eq!(SeriesKey::new(key.root(), key.expiry(), key.right(), key.strike()), Some(key));
    }

    let mut push = |prices| builder.push(series("A", Put, "5"), venue('B'), quote(prices));
    assert_eq!(push("1@0.00000001 1@22"), Err(EncodeError::Inexact("price")));
    assert_eq!((0..33).try_for_each(|_| push("- -")), Ok(()));
    assert_eq!(push("- -"), Err(EncodeError::Full));
    assert_eq!(Block::parse(builder.flush(time).unwrap()).unwrap().messages().count(), 33);
    assert_eq!(builder.flush(time), None);
}

#[test]
fn a_series_out_of_range_has_no_key() {
    for (year, month, day) in
        [(1999, 1, 1), (2256, 1, 1), (2027, 0, 1), (2027, 13, 1), (2027, 1, 0)]
    {
        let expiry = Expiry { year, month, day };
        assert_eq!(SeriesKey::new("A".parse().unwrap(), expiry, Call, price("5")), None);
    }
}
