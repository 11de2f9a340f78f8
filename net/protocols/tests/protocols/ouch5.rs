//! OUCH 5.0 messages and appendages.

use fastrand::Rng;
use insidequote_protocols::ouch5::*;
use insidequote_protocols::wire::{Code, Line, Price, Shares};

use crate::support::{mutated, random_bytes};

/// A message's type and length.
type Shape = (u8, usize);

/// The specification's message lengths, appendage length included, and the types that may omit it.
const INBOUND: &[Shape] = &[
    (b'O', 47),
    (b'U', 40),
    (b'X', 11),
    (b'M', 12),
    (b'C', 19),
    (b'D', 11),
    (b'E', 11),
    (b'Q', 3),
];
const INBOUND_OMISSIBLE: &[u8] = b"XMQ";
#[rustfmt::skip]
const OUTBOUND: &[Shape] = &[
    (b'A', 64), (b'U', 68), (b'C', 20), (b'D', 34), (b'E', 36), (b'B', 38), (b'J', 31), (b'P', 15),
    (b'I', 15), (b'T', 32), (b'M', 20), (b'R', 16), (b'X', 27), (b'G', 19), (b'K', 19), (b'Q', 15),
];
const OUTBOUND_OMISSIBLE: &[u8] = b"CDBJPITMQ";

/// Each tag and the length of its value.
#[rustfmt::skip]
const TAGS: &[(u8, u8)] = &[
    (1, 8), (2, 4), (3, 4), (4, 1), (5, 4), (6, 1), (7, 4), (9, 8), (10, 1), (11, 4), (12, 1),
    (13, 4), (14, 4), (15, 4), (16, 1), (17, 1), (18, 1), (22, 4), (23, 8), (24, 2), (25, 1),
    (26, 4), (27, 1), (28, 1), (200, 1), (201, 1), (202, 1),
];

fn with_appendage(fixed: &[u8], elements: &[u8]) -> Vec<u8> {
    [fixed, &(elements.len() as u16).to_be_bytes(), elements].concat()
}

/// A message of random content that carries about `sixteenths` / 16 of the tags.
fn random_message(rng: &mut Rng, (kind, len): Shape, sixteenths: u8) -> Vec<u8> {
    let mut elements = Vec::new();
    for &(tag, size) in TAGS {
        if rng.u8(..16) < sixteenths {
            elements.extend([size + 1, tag]);
            elements.extend(random_bytes(rng, size.into()));
        }
    }
    with_appendage(&[vec![kind], random_bytes(rng, len - 3)].concat(), &elements)
}

type Recode = fn(&[u8]) -> Result<Encoded, Malformed>;

const RECODE_INBOUND: Recode = |bytes| {
    Inbound::parse(bytes).map(|parsed| parsed.message.to_bytes(&parsed.appendage.usable_options()))
};
const RECODE_OUTBOUND: Recode = |bytes| {
    Outbound::parse(bytes).map(|parsed| parsed.message.to_bytes(&parsed.appendage.usable_options()))
};
const DIRECTIONS: [(&[Shape], &[u8], Recode); 2] =
    [(INBOUND, INBOUND_OMISSIBLE, RECODE_INBOUND), (OUTBOUND, OUTBOUND_OMISSIBLE, RECODE_OUTBOUND)];

#[test]
fn every_message_round_trips_with_any_options() {
    let mut rng = Rng::with_seed(1);
    let mut longest = 0;
    for (shapes, omissible, recode) in DIRECTIONS {
        for &(kind, len) in shapes {
            for sixteenths in 0..=16 {
                let bytes = random_message(&mut rng, (kind, len), sixteenths);
                let omitted = bytes.len() == len && omissible.contains(&kind);
                let expected = if omitted { &bytes[..len - 2] } else { &bytes };
                assert_eq!(recode(&bytes).unwrap().as_slice(), expected);
                longest = longest.max(bytes.len());
            }
        }
    }
    assert_eq!(longest, MAX_MESSAGE_LEN);
}

#[test]
fn a_message_may_stop_early_only_before_an_omissible_appendage() {
    let mut rng = Rng::with_seed(2);
    for (shapes, omissible, recode) in DIRECTIONS {
        for &(kind, len) in shapes {
            let bytes = random_message(&mut rng, (kind, len), 16);
            for cut in 0..bytes.len() {
                let whole = cut == len - 2 && omissible.contains(&kind);
                assert_eq!(recode(&bytes[..cut]).is_ok(), whole, "{} cut to {cut}", Code(kind));
            }
            let longer = [&bytes[..], &[0]].concat();
            assert_eq!(recode(&longer), Err(Malformed::WrongLength(Code(kind))));
        }
    }
}

#[test]
fn a_system_event_has_no_appendage() {
    let bytes = b"S\0\0\0\0\0\0\x01\0S";
    assert_eq!(Line(&Outbound::parse(bytes).unwrap()).to_string(), "timestamp=256 event_code=S");
    assert_eq!(RECODE_OUTBOUND(bytes).unwrap().as_slice(), bytes);
    let longer = with_appendage(bytes, &[]);
    assert_eq!(Outbound::parse(&longer), Err(Malformed::WrongLength(Code(b'S'))));
}

const CANCEL: &[u8] = b"X\0\0\0\x07\0\0\0\x64";

#[test]
fn options_take_their_types() {
    let elements = b"\x05\x07\xff\xff\xff\x9c\x02\xc8\x05\x02\xc9Y\x02\xcaN";
    let bytes = with_appendage(CANCEL, elements);
    let expected = Options {
        peg_offset: Some(PegOffset::new(-100)),
        protection_ticks: Some(Ticks::new(5)),
        good_till_cancelled: Some(YesNo::Yes.code()),
        trade_at_iso: Some(YesNo::No.code()),
        ..Options::NONE
    };
    assert_eq!(Inbound::parse(&bytes).unwrap().appendage.options(), Ok(expected));
}

#[test]
fn a_bad_option_leaves_the_fixed_part_and_the_channel_readable() {
    let cancel = CancelOrder { user_ref_num: UserRefNum::new(7), quantity: Shares::new(100) };
    for (element, fault, tag) in [
        (&b"\x02\x63x"[..], BadOption::Unknown as fn(Tag) -> BadOption, 99),
        (b"\x02\x03x", BadOption::WrongLength, 3),
        (b"\x01\x0c", BadOption::WrongLength, 12),
        (b"\x02\x1c\x09", BadOption::Repeated, 28),
    ] {
        let bytes = with_appendage(CANCEL, &[element, b"\x02\x1c\x09"].concat());
        let parsed = Inbound::parse(&bytes).unwrap();
        assert_eq!(parsed.message, cancel.into());
        assert_eq!(parsed.appendage.options(), Err(fault(Tag::new(tag))));
        assert_eq!(
            Line(&parsed).to_string(),
            format!("user_ref_num=7 quantity=100 user_ref_idx=9 bad_option={tag}")
        );
    }
}

#[test]
fn a_broken_element_is_malformed() {
    for elements in [&b"\x00"[..], b"\x02\x1c", b"\x02\x1c\x01\x05"] {
        let bytes = with_appendage(CANCEL, elements);
        assert_eq!(Inbound::parse(&bytes), Err(Malformed::BrokenAppendage(Code(b'X'))));
    }
    assert_eq!(Inbound::parse(b"\n").unwrap_err().to_string(), r"unknown OUCH message type '\x0a'");
}

#[test]
fn codes_map_both_ways() {
    assert_eq!(Side::from_code(Code(b'T')), Some(Side::SellShort));
    assert_eq!(Side::from_code(Code(b'b')), None);
    assert_eq!(RejectReason::InvalidPrice.code().get(), 0x1d);
    for code in (0..0x40).map(RejectCode::new) {
        let known = (0x01..=0x33).contains(&code.get()).then_some(code);
        assert_eq!(RejectReason::from_code(code).map(RejectReason::code), known);
    }
    assert!(is_market_price(MARKET_PRICE) && is_market_price(Price::new(2_000_000_000)));
    assert!(!is_market_price(MAX_PRICE));
}

#[test]
fn damaged_messages_never_panic_or_print_control_bytes() {
    let mut rng = Rng::with_seed(3);
    let mut survivors = 0;
    for round in 0..40_000 {
        let (shapes, _, _) = DIRECTIONS[round % 2];
        let shape = shapes[rng.usize(..shapes.len())];
        let intact = random_message(&mut rng, shape, 2);
        let bytes = match round % 5 {
            0 => random_bytes(&mut rng, round % 80),
            _ => mutated(&mut rng, &intact),
        };
        let inbound = Inbound::parse(&bytes).map(|parsed| Line(&parsed).to_string());
        let outbound = Outbound::parse(&bytes).map(|parsed| Line(&parsed).to_string());
        for result in [inbound, outbound] {
            survivors += usize::from(result.is_ok());
            let text = result.unwrap_or_else(|error| error.to_string());
            assert!(text.bytes().all(|byte| (b' '..=b'~').contains(&byte)), "{text:?}");
        }
    }
    assert!(survivors > 1000, "the damage must reach past the length checks");
}
