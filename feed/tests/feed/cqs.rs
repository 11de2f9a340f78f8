//! CQS blocks, and what they mean.

use insidequote_feed::cqs::{Block, BlockBuilder};
use insidequote_feed::sip::{Event, PriceBands, RegSho, SizeUnit, Symbol, TradingAction, Update};
use insidequote_feed::{DecodeError, EncodeError, UnixNanos};

use crate::support::{fields, price, quote, venue};

const XYZ: Symbol = insidequote_protocols::wire::Alpha(*b"XYZ        ");

pub(crate) fn reseal(block: &mut [u8]) {
    if block.len() >= 20 {
        let len = block.len() as u16;
        block[1..3].copy_from_slice(&len.to_be_bytes());
        block[18..20].fill(0);
        let sum = block.iter().fold(0_u16, |sum, &byte| sum.wrapping_add(byte.into()));
        block[18..20].copy_from_slice(&sum.to_be_bytes());
    }
}

/// A block of one message of `len` spaces, with `parts` at the specification's offsets.
fn block(head: &[u8; 3], len: u16, parts: &[(usize, &[u8])]) -> Vec<u8> {
    let mut message = vec![b' '; len.into()];
    for (offset, bytes) in [(0, &len.to_be_bytes()[..]), (2, head)].iter().chain(parts) {
        message[*offset..][..bytes.len()].copy_from_slice(bytes);
    }
    let mut block = [&b"\x02\0\0QO\0\0\0\x01\x01"[..], &[0; 10], &message].concat();
    block.resize(block.len().next_multiple_of(2), 0);
    reseal(&mut block);
    block
}

fn side(dollars: u64, size: u32) -> Vec<u8> {
    [&(dollars * 1_000_000).to_be_bytes()[..], &size.to_be_bytes()].concat()
}

/// A regular quote of 1@10 2@11 in a stock that NYSE lists, changed by `parts`.
fn long_quote(from: u8, len: u16, parts: &[(usize, &[u8])]) -> Vec<u8> {
    let (bid, offer) = (side(10, 1), side(11, 2));
    let regular = [(26, &b"XYZ"[..]), (38, b"R"), (40, &bid), (52, &offer), (81, b"N")];
    block(&[b'Q', b'L', from], len, &[&regular, parts].concat())
}

fn special_quote(offer_condition: &[u8], luld: &[u8]) -> Vec<u8> {
    let (bid, offer) = (side(9, 3), side(12, 4));
    let best = [(71, &b"R"[..]), (72, &bid), (88, offer_condition), (89, &offer), (117, luld)];
    block(b"QSD", 120, &[&[(26, &b"XYZ"[..]), (38, b"R")][..], &best].concat())
}

pub(crate) fn samples() -> Vec<Vec<u8>> {
    vec![
        long_quote(b'N', 87 + 36, &[(86, b"U")]),
        special_quote(b"R", b"A"),
        block(b"QQP", 41 + 10, &[(40, b"T")]),
        block(b"QAN", 128, &[]),
        block(b"MKS", 51, &[]),
        block(b"MLS", 28, &[]),
        block(b"ASS", 209, &[]),
        block(b"CPS", 26, &[]),
        block(b"AHS", 40, &[]),
    ]
}

fn events(bytes: &[u8]) -> Vec<Event> {
    let message = Block::parse(bytes).unwrap().messages().next().unwrap();
    message.updates(SizeUnit::Shares).unwrap().map(|update| update.event).collect()
}

fn quoted(from: char, prices: &str) -> Event {
    Event::Quote { symbol: XYZ, venue: venue(from), quote: quote(prices) }
}

#[test]
fn every_message_is_known_and_any_damage_refuses_its_block() {
    let mut names = Vec::new();
    for good in samples() {
        names.extend(Block::parse(&good).unwrap().messages().map(|it| it.name()));
        for index in 0..good.len() {
            let mut bytes = good.clone();
            bytes[index] ^= 0x10;
            assert!(Block::parse(&bytes).is_err() && Block::parse(&good[..index]).is_err());
        }
    }
    let expected = "LongQuote SpecialLongQuote ShortQuote AuctionStatus CircuitBreakerLevels \
        CircuitBreakerStatus SymbolReference DisasterRecoveryActivation Unknown";
    assert_eq!(names.join(" "), expected);
}

#[test]
fn the_indicator_fixes_the_appendages() {
    for (indicators, len, last) in [
        (" ABEFGJKLO", 0, "nbbo_indicator"),
        ("PRV", 5, "best_bid_size"),
        ("QSW", 18, "best_bid_market_maker_id"),
        ("CHM", 5, "best_offer_size"),
        ("DIN", 18, "best_offer_market_maker_id"),
        ("T", 10, "best_offer_size"),
        ("U", 36, "best_offer_market_maker_id"),
    ] {
        for indicator in indicators.as_bytes().chunks(1) {
            let bytes = long_quote(b'N', 87 + len, &[(86, indicator)]);
            let message = Block::parse(&bytes).unwrap().messages().next().unwrap();
            assert_eq!(fields(&message).pop().unwrap().0, last);
            let longer = long_quote(b'N', 88 + len, &[(86, indicator)]);
            assert_eq!(Block::parse(&longer).unwrap_err(), DecodeError::TrailingBytes);
        }
    }
}

#[test]
fn only_firm_sides_are_kept() {
    for (offset, codes, prices) in [
        (38, "ABHORW", "1@10 2@11"),
        (38, "E", "- 2@11"),
        (38, "F", "1@10 -"),
        (38, "CLNU4 ", "- -"),
        (39, "GIXY", "- -"),
        (65, "AB", "- -"),
        (84, "A", "- 2@11"),
        (84, "B", "1@10 -"),
    ] {
        for code in codes.as_bytes().chunks(1) {
            assert_eq!(events(&long_quote(b'N', 87, &[(offset, code)])), [quoted('N', prices)]);
        }
    }
}

#[test]
fn finra_quotes_with_its_best_and_not_with_a_members() {
    assert_eq!(events(&special_quote(b"R", b"A")), [quoted('D', "3@9 4@12")]);
    assert_eq!(events(&special_quote(b"N", b"A")), [quoted('D', "3@9 -")]);
    assert_eq!(events(&special_quote(b"R", b"B")), [quoted('D', "- 4@12")]);
    assert_eq!(events(&long_quote(b'D', 87, &[(71, b"A")])), []);
    assert_eq!(events(&long_quote(b'D', 87, &[(71, b"B")])), [quoted('D', "- -")]);
}

#[test]
fn halts_bands_and_reg_sho_are_passed_on() {
    let action = |action, reason: &str| Event::TradingAction {
        symbol: XYZ,
        action,
        reason: reason.parse().unwrap(),
    };
    let status = |from, status: &[u8]| events(&long_quote(from, 87, &[(39, status)]));
    assert_eq!(status(b'N', b"P"), [quoted('N', "- -"), action(TradingAction::Halt, "P")]);
    assert_eq!(status(b'N', b"M")[1], action(TradingAction::Pause, "M"));
    assert_eq!(status(b'N', b"T")[1], action(TradingAction::Resume, "T"));
    assert_eq!(status(b'K', b"T"), [quoted('K', "1@10 2@11")]);

    let bands = Some(PriceBands { lower: price("10"), upper: price("11") });
    assert_eq!(status(b'S', b"0"), [Event::PriceBands { symbol: XYZ, bands }]);
    let zeros = long_quote(b'N', 87, &[(39, b"9"), (40, &[0; 24])]);
    assert_eq!(events(&zeros), [Event::PriceBands { symbol: XYZ, bands: None }]);

    let reg_sho = |state| Event::RegSho { symbol: XYZ, state };
    assert_eq!(events(&long_quote(b'N', 87, &[(80, b"A")]))[1], reg_sho(RegSho::Triggered));
    assert_eq!(
        events(&block(b"QAN", 128, &[(26, b"XYZ"), (63, b"E")])),
        [reg_sho(RegSho::Continued)]
    );
    let reference = block(b"ASS", 209, &[(26, b"XYZ"), (77, b"D")]);
    assert_eq!(
        events(&reference),
        [action(TradingAction::Halt, "D"), reg_sho(RegSho::Unrestricted)]
    );
}

#[test]
fn quotes_round_trip_in_the_shortest_form() {
    let (sizes, time) = (SizeUnit::HUNDREDS, UnixNanos(1_800_000_000_123_456_789));
    let mut builder = BlockBuilder::new(sizes);
    for (from, prices, form) in [
        ('P', "100@0.01 200@655.35", "ShortQuote"),
        ('P', "- 200@655.36", "LongQuote"),
        ('D', "100@1 -", "LongQuote"),
    ] {
        builder.push(XYZ, venue(from), quote(prices)).unwrap();
        let message =
            Block::parse(builder.flush(time).unwrap()).unwrap().messages().next().unwrap();
        assert_eq!(message.name(), form);
        assert!(message.updates(sizes).unwrap().eq([Update { time, event: quoted(from, prices) }]));
    }
    assert_eq!(builder.push(XYZ, venue('P'), quote("1@1 -")), Err(EncodeError::Inexact("size")));
    assert_eq!(builder.flush(time), None);
}

#[test]
fn suffixes_are_written_as_on_nasdaq() {
    let pairs = "IBM=IBM BRK/B=BRK.B BRK.B=BRK.B Xp=X- XpA=X-A Xp/WD=X-$ X/WS=X+ X/WS/A=X+A \
                 X/A/CL=X.A* XpAw=X-A# X/CV/CL=X%* Xrw=X^# X/U=X= X/WSw=X+# X/W=X.W X/TEST=X~";
    for (theirs, ours) in pairs.split(' ').map(|pair| pair.split_once('=').unwrap()) {
        let symbol = insidequote_feed::cqs::nasdaq_symbol(theirs.parse().unwrap());
        assert_eq!(symbol.to_string(), ours);
    }
}
