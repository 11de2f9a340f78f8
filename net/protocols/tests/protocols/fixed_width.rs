//! OUCH 4.2 and RASH messages.

use fastrand::Rng;
use insidequote_protocols::wire::{Code, Line, Shares};
use insidequote_protocols::{ouch42, rash};

use crate::support::{mutated, random_bytes};

type Recode = fn(&[u8]) -> Option<Vec<u8>>;

const OUCH_IN: Recode = |bytes| Some(ouch42::Inbound::parse(bytes).ok()?.to_bytes().to_vec());
const OUCH_OUT: Recode = |bytes| Some(ouch42::Outbound::parse(bytes).ok()?.to_bytes().to_vec());
const RASH_IN: Recode =
    |bytes| Some(rash::Inbound::parse(bytes).ok()?.to_bytes().unwrap().to_vec());
const RASH_OUT: Recode =
    |bytes| Some(rash::Outbound::parse(bytes).ok()?.to_bytes().unwrap().to_vec());

const RASH_ORDER: &str = concat!(
    "OT1            B000300XYZ     000010050099998ALFAY000100000200",
    "R-00000001000000100700N+0000000000A000050INETdesk                            RN",
);

/// Every message of the specifications, with random content, and how many bytes it may omit.
fn samples(rng: &mut Rng) -> Vec<(Recode, Vec<u8>, usize)> {
    let mut all = Vec::new();
    let outbound: &[usize] = &[10, 66, 80, 28, 37, 40, 32, 45, 41, 24, 23, 23, 36, 28, 23];
    for (recode, kinds, lens) in
        [(OUCH_IN, "OUXMN", &[49, 47, 19, 20, 15][..]), (OUCH_OUT, "SAUCDEBGFJPITMN", outbound)]
    {
        for (kind, len) in kinds.bytes().zip(lens) {
            let bytes = [vec![kind], random_bytes(rng, len - 1)].concat();
            all.push((recode, bytes, usize::from(kind == b'O')));
        }
    }
    for (recode, at, signs, kinds, lens) in [
        (RASH_IN, 0, [63, 85], "OQX", &[141, 143, 21][..]),
        (RASH_OUT, 8, [80, 102], "SARCJEGFB", &[10, 156, 158, 30, 24, 49, 60, 50, 33]),
    ] {
        for (kind, &len) in kinds.bytes().zip(lens) {
            let byte = |i| if signs.contains(&i) { b'-' } else { rng.u8(b'0'..=b'9') };
            let mut bytes: Vec<u8> = (0..len).map(byte).collect();
            bytes[at] = kind;
            all.push((recode, bytes, if b"OQ".contains(&kind) { 2 } else { 0 }));
        }
    }
    all
}

#[test]
fn every_message_round_trips_at_its_own_lengths_only() {
    for (recode, bytes, omissible) in samples(&mut Rng::with_seed(1)) {
        for len in 0..=bytes.len() {
            let padded = [&bytes[..len], &vec![b' '; bytes.len() - len]].concat();
            assert_eq!(recode(&bytes[..len]), (len + omissible >= bytes.len()).then_some(padded));
        }
        assert_eq!(recode(&[&bytes[..], b"0"].concat()), None);
    }
}

#[test]
fn whatever_parses_after_mutation_encodes_again() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..500 {
        for (recode, bytes, _) in samples(&mut rng) {
            if let Some(again) = recode(&mutated(&mut rng, &bytes)) {
                assert_eq!(recode(&again).as_ref(), Some(&again));
            }
        }
    }
}

#[test]
fn order_fields_lie_where_the_specifications_put_them() {
    let bytes =
        b"OT1            B\0\0\x01\x2cXYZ     \0\x01\x88\x94\0\x01\x86\x9eALFAYAy\0\0\0\x64NR";
    assert_eq!(
        Line(&ouch42::Inbound::parse(bytes).unwrap()).to_string(),
        "token=T1 side=B shares=300 symbol=XYZ price=10.0500 time_in_force=99998 firm=ALFA \
         display=Y capacity=A iso=y min_quantity=100 cross_type=N customer_type=R"
    );
    assert_eq!(
        Line(&rash::Inbound::parse(RASH_ORDER.as_bytes()).unwrap()).to_string(),
        "token=T1 side=B shares=300 symbol=XYZ price=10.0500 time_in_force=99998 firm=ALFA \
         display=Y min_quantity=100 max_floor=200 peg_type=R peg_difference=-0.0100 \
         discretion_price=10.0700 discretion_peg_type=N discretion_peg_difference=0.0000 \
         capacity=A random_reserve=50 route=INET sub_id=desk customer_type=R trade_now=N"
    );
}

#[test]
fn rash_numbers_are_strict_both_ways() {
    for (good, bad, field) in [
        ("B000300", "B   300", "shares"),
        ("B000300", "B+00300", "shares"),
        ("0000100500", "00010.0500", "price"),
        ("R-", "R ", "peg_difference"),
    ] {
        let parsed = rash::Inbound::parse(RASH_ORDER.replace(good, bad).as_bytes());
        assert_eq!(parsed, Err(rash::Malformed::BadNumber(Code(b'O'), field)));
    }
    let cancel = rash::CancelOrder { token: rash::Token::BLANK, shares: Shares::new(1_000_000) };
    assert_eq!(rash::Inbound::from(cancel).to_bytes(), Err(rash::TooWide("shares")));
}

#[test]
fn the_codecs_allocate_nothing() {
    let cancel = b"XT1            \0\0\0\0";
    let counted = allocation_counter::measure(|| {
        let order = rash::Inbound::parse(RASH_ORDER.as_bytes()).unwrap();
        assert_eq!(&order.to_bytes().unwrap(), RASH_ORDER.as_bytes());
        assert_eq!(&ouch42::Inbound::parse(cancel).unwrap().to_bytes()[..], cancel);
    });
    assert_eq!(counted.count_total, 0);
}
