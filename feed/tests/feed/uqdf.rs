//! UQDF messages, and the updates that they stand for.

use insidequote_feed::sip::{Event, PriceBands, RegSho, SizeUnit, TradingAction, Update};
use insidequote_feed::uqdf::{Message, QuoteFormat};
use insidequote_feed::{DecodeError, EncodeError, UnixNanos};

use crate::support::{encoded, fields, noise, price, quote, venue};

fn quote_event(symbol: &str, from: char, prices: &str) -> Event {
    Event::Quote { symbol: symbol.parse().unwrap(), venue: venue(from), quote: quote(prices) }
}

fn write(event: Event, sizes: SizeUnit, format: QuoteFormat) -> Result<Vec<u8>, EncodeError> {
    let update = Update { time: UnixNanos(1_800_000_000_123_456_789), event };
    let bytes = encoded(&Message::from_update(&update, sizes, format)?);
    assert_eq!(Message::decode(&bytes).unwrap().update(sizes), Ok(Some(update)));
    Ok(bytes)
}

fn round_trip(event: Event) -> Vec<u8> {
    write(event, SizeUnit::Shares, QuoteFormat::Current).unwrap()
}

fn read(bytes: &[u8]) -> Result<Event, DecodeError> {
    Ok(Message::decode(bytes)?.update(SizeUnit::Shares)?.unwrap().event)
}

/// Every message type, the quotes with every mix of appendages. Offsets and lengths are the
/// specification's, and each message comes with the name of its last field.
pub(crate) fn samples() -> Vec<(Vec<u8>, &'static str)> {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut fixed = |kind: &str, len| noise(format!("1{kind}K").as_bytes(), len, rng);
    let mut samples = Vec::new();
    for (kind, len, last) in [
        ("QM", 77, "mpid"),
        ("AH", 59, "reason"),
        ("AK", 50, "market_center"),
        ("AB", 90, "financial_status_indicator"),
        ("AV", 41, "action"),
        ("AP", 65, "limit_up_price"),
        ("AC", 53, "level_3"),
        ("AD", 30, "breached_level"),
        ("AE", 69, "extension_indicator"),
    ] {
        samples.push((fixed(kind, len), last));
    }
    for kind in ["CI", "CJ", "CO", "CC", "CZ", "CP"] {
        samples.push((fixed(kind, 29), "participant_token"));
    }
    samples.push(([&fixed("AA", 29)[..], b"\0\x02hi"].concat(), "text"));
    samples.push(([&fixed("AR", 75)[..], &[0, 2], &[7; 66]].concat(), "ask_size"));

    // For each indicator: a value, how many bytes it adds, and the last field among them.
    type Choices = &'static [(&'static [u8], usize, &'static str)];
    let nbbo: Choices = &[(b"4", 0, ""), (b"2", 11, "best_ask_size"), (b"3", 27, "best_ask_size")];
    let adf: Choices = &[(b" ", 0, ""), (b"2", 8, "ask_mpid")];
    let bolo: Choices = &[
        (b"1", 0, ""),
        (b"2", 10, "bolo_ask_size"),
        (b"3", 22, "bolo_ask_size"),
        (b"5", 30, "bolo_ask_mpid"),
    ];
    let levels: Choices = &[
        (b"0\0\0", 0, ""),
        (b"2\0\x03", 18, "odd_lot_size"),
        (b"3\0\x01", 12, "odd_lot_size"),
        (b"5\0\x02", 32, "odd_lot_mpid"),
    ];
    let count = "odd_lot_attachment_count";
    for (kind, len, last, indicators) in [
        ("QE", 48, "luld_national_bbo_indicator", vec![(46, nbbo)]),
        ("QF", 79, "adf_mpid_appendage_indicator", vec![(76, nbbo), (78, adf)]),
        ("QC", 52, count, vec![(46, nbbo), (48, bolo), (49, levels)]),
        ("QD", 83, count, vec![(76, nbbo), (78, adf), (79, bolo), (80, levels)]),
        ("QA", 39, count, vec![(35, bolo), (36, levels)]),
        ("QB", 53, count, vec![(49, bolo), (50, levels)]),
    ] {
        let mut mixes = vec![(fixed(kind, len), last)];
        for (offset, choices) in indicators {
            for (bytes, last) in std::mem::take(&mut mixes) {
                for &(value, extra, field) in choices {
                    let mut bytes = [bytes.clone(), vec![7; extra]].concat();
                    bytes[offset..][..value.len()].copy_from_slice(value);
                    mixes.push((bytes, if extra == 0 { last } else { field }));
                }
            }
        }
        samples.extend(mixes);
    }
    samples
}

#[test]
fn every_message_decodes_at_its_length_and_no_other() {
    let samples = samples();
    assert_eq!(samples.len(), 202);
    for (bytes, last_field) in samples {
        let message = Message::decode(&bytes).unwrap();
        assert_eq!(encoded(&message), bytes);
        assert_eq!(fields(&message).pop().unwrap().0, last_field);
        assert_eq!(Message::decode(&bytes[..bytes.len() - 1]), Err(DecodeError::Truncated));
        assert_eq!(Message::decode(&[bytes, vec![0]].concat()), Err(DecodeError::TrailingBytes));
    }
    assert_eq!(Message::decode(b"1QZ"), Err(DecodeError::UnknownType));
}

#[test]
fn a_quote_takes_the_short_form_only_if_nothing_is_lost() {
    for (symbol, from, prices, types) in [
        ("GOOGL", 'K', "65534@655.34 1@655.35", b"EC"),
        ("XYZ", 'K', "- 100@10", b"EC"),
        ("XYZ", 'K', "- -", b"EC"),
        ("GOOGLE", 'K', "100@10 -", b"FD"),
        ("XYZ", 'D', "100@10 -", b"FD"),
        ("XYZ", 'K', "65535@10 -", b"FD"),
        ("XYZ", 'K', "- 100@655.36", b"FD"),
        ("XYZ", 'K', "100@0.0001 1@750000.01", b"FD"),
    ] {
        let event = quote_event(symbol, from, prices);
        let written = [QuoteFormat::Old, QuoteFormat::Current]
            .map(|format| write(event, SizeUnit::Shares, format).unwrap()[2]);
        assert_eq!(&written, types, "{event:?}");
    }
}

#[test]
fn round_lots_become_shares_and_nothing_is_rounded() {
    let lots = |prices| write(quote_event("X", 'K', prices), SizeUnit::HUNDREDS, QuoteFormat::Old);
    assert_eq!(read(&lots("300@10 -").unwrap()), Ok(quote_event("X", 'K', "3@10 -")));
    assert_eq!(lots("150@10 -"), Err(EncodeError::Inexact("size")));
    assert_eq!(lots("429496729600@10 -"), Err(EncodeError::Inexact("size")));
    assert_eq!(lots("100@10.0000001 -"), Err(EncodeError::Inexact("price")));
}

#[test]
fn only_sides_that_count_towards_the_nbbo_are_kept() {
    let both = "1@0.02 3@0.04";
    let patched = |offset: usize, byte| {
        let mut bytes = round_trip(quote_event("X", 'K', both));
        bytes[offset] = byte;
        read(&bytes)
    };
    let expect = |prices| Ok(quote_event("X", 'K', prices));
    for condition in 0..=u8::MAX {
        let prices = if b"ABHORY".contains(&condition) { both } else { "- -" };
        assert_eq!(patched(42, condition), expect(prices));
    }
    assert_eq!(patched(35, 0), expect("- 3@0.04"), "no bid price");
    assert_eq!(patched(41, 0), expect("1@0.02 -"), "no offer size");
    assert_eq!(patched(44, b'A'), expect("- 3@0.04"), "bid above the bands");
    assert_eq!(patched(44, b'B'), expect("1@0.02 -"), "offer below the bands");
    assert_eq!(patched(44, b'C'), expect("- -"));
    assert_eq!(patched(3, b'k'), Err(DecodeError::Invalid("originator")));
}

#[test]
fn administrative_updates_round_trip_with_their_codes() {
    use TradingAction::{Halt, Pause, QuotationOnly, Resume};

    let (symbol, reason) = ("XYZ".parse().unwrap(), "LUDP".parse().unwrap());
    let actions = [Halt, Pause, QuotationOnly, Resume]
        .map(|action| round_trip(Event::TradingAction { symbol, action, reason })[40]);
    assert_eq!(&actions, b"HPQT");
    let states = [RegSho::Unrestricted, RegSho::Triggered, RegSho::Continued]
        .map(|state| round_trip(Event::RegSho { symbol, state })[40]);
    assert_eq!(&states, b"012");
    let wiped = [None, Some(venue('Z'))].map(|venue| round_trip(Event::QuoteWipeOut { venue })[3]);
    assert_eq!(&wiped, b"EZ");

    let bands = Some(PriceBands { lower: price("9.5"), upper: price("10.5") });
    let mut bytes = round_trip(Event::PriceBands { symbol, bands });
    bytes[49..].rotate_left(8);
    assert_eq!(read(&bytes), Err(DecodeError::Invalid("price band")));
    bytes[40] = b'D';
    assert_eq!(read(&bytes), read(&round_trip(Event::PriceBands { symbol, bands: None })));
}
