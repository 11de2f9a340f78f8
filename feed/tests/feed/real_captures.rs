//! Real packets, against what Wireshark dissectors made of them.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use insidequote_feed::capture::{Payload, Reader, Transport};
use insidequote_feed::sip::{Event, SizeUnit};
use insidequote_feed::{cqs, itch, mach, mold, opra, tom, uqdf};

use crate::support::{encoded, fields, quote, venue};

type Decoded = Vec<(&'static str, String)>;

/// Our name for a field, then the dissectors' names for it in snake case, where they differ.
const ALIASES: &str = "
    sequence sequence_number block_sequence_number
    count message_count
    message_count messages_in_block
    length message_length packet_length
    session session_indicator session_number
    category message_category
    message_type administrative_message_type quote_message_type control_message_type
    message_type long_equity_and_index_quote_message_type short_equity_and_index_quote_message_type
    originator market_center_originator_id
    sub_market sub_market_center_id
    sip_time sip_timestamp
    participant_time participant_timestamp
    adf_time finra_timestamp
    effective_time luld_timestamp
    indicator luld_price_band_indicator bbo_indicator message_indicator
    adf_mpid_appendage_indicator finra_adf_mpid_appendage_indicator
    best_bid_venue best_bid_market_center
    best_ask_venue best_ask_market_center
    stock_locate locate_code
    reference order_reference_number
    original_reference original_order_reference_number
    new_reference new_order_reference_number
    side buy_sell_indicator
    shares executed_shares canceled_shares cross_shares
    price execution_price cross_price
    reference_price auction_collar_reference_price
    upper_price upper_auction_collar_price
    lower_price lower_auction_collar_price
    extensions auction_collar_extension
    feed data_feed_indicator
    retransmission retransmission_indicator
    checksum block_checksum
    participant participant_id
    participant_reference participant_reference_number
    symbol security_symbol
    reserved reserved_1
    strike_denominator strike_price_denominator_code
    premium_denominator premium_price_denominator_code
    best_bid_participant best_bid_participant_id
    best_bid_denominator best_bid_denominator_code
    version c_to_m_version
    message_type market_status_message_type
    prior_symbol prior_security_symbol
    listing_market primary_listing_market_participant_id
    previous_closing_price primary_listing_market_previous_closing_price
    security_status security_status_indicator
    short_sale_restriction short_sale_restriction_indicator
    sip_generated sip_generated_message_identifier
    luld_indicator limit_up_limit_down_luld_indicator
    nbbo_luld_indicator national_bbo_luld_indicator
    nbbo_indicator national_bbo_indicator
    bid_price bid_price_lower_limit_price_band
    offer_price offer_price_upper_limit_price_band
    adf_seconds seconds
    adf_nanoseconds nanoseconds
    level_1 mwcb_level_1
    level_2 mwcb_level_2
    level_3 mwcb_level_3
    best_offer_participant best_offer_participant_id
    best_bid_market_maker_id finra_best_bid_market_maker_id
    best_offer_market_maker_id finra_best_offer_market_maker_id";

fn captures() -> Option<PathBuf> {
    let data = std::env::var_os("INSIDEQUOTE_DATA");
    if data.is_none() {
        // Straight to the stream, since the test harness hides `eprintln!`.
        writeln!(std::io::stderr(), "skipped a feed capture: INSIDEQUOTE_DATA is not set")
            .unwrap_or_default();
    }
    Some(Path::new(&data?).join("captures"))
}

fn payloads(path: impl AsRef<Path>) -> Vec<Payload> {
    Reader::open(path).unwrap().map(Result::unwrap).collect()
}

/// The leaves of tshark's tree, and each frame's ports.
fn expected_fields(text: &str) -> Vec<(String, String)> {
    let depth = |line: &str| line.len() - line.trim_start().len();
    let lines: Vec<_> = text.lines().chain([""]).collect();
    let mut leaves = Vec::new();
    for pair in lines.windows(2) {
        if let Some(ports) = pair[0].strip_prefix("User Datagram Protocol, ") {
            leaves.extend(ports.split(", "));
        } else if depth(pair[0]) > 0 && depth(pair[1]) <= depth(pair[0]) {
            leaves.push(pair[0].trim());
        }
    }
    // Neither is a field of a message.
    leaves.retain(|leaf| !leaf.starts_with("[Message Index") && !leaf.starts_with("Block Pad"));
    // CQS's reserved space is blank, and is not shown.
    leaves.retain(|leaf| {
        !(text.contains("Siac Cqs") && leaf.contains("Reserved") && leaf.ends_with(':'))
    });
    let split = |leaf: &str| {
        let (label, value) = leaf.split_once(':').unwrap();
        (label.to_lowercase().replace(' ', "_"), value.trim().to_owned())
    };
    leaves.into_iter().map(split).collect()
}

fn same_name(ours: &str, label: &str) -> bool {
    let label = label.trim_end_matches("_short").trim_end_matches("_long");
    let mut rows = ALIASES.lines().map(str::split_whitespace);
    ours == label || rows.any(|mut row| row.next() == Some(ours) && row.any(|it| it == label))
}

/// The dissectors' text, as we would show it.
fn plain_value(label: &str, text: &str) -> String {
    if label == "timestamp" {
        // The dissector puts midnight five hours after UTC's.
        let clock = text.split_once(' ').unwrap().1.split([':', '.']);
        let parts: Vec<u64> = clock.map(|part| part.parse().unwrap()).collect();
        let seconds = ((parts[0] - 5) * 60 + parts[1]) * 60 + parts[2];
        return (seconds * 1_000_000_000 + parts[3]).to_string();
    }
    let code = text.strip_suffix(')').and_then(|text| text.rsplit_once('('));
    match code.map_or(text, |(_, code)| code) {
        "<whitespace>" => String::new(),
        // The session of a re-wrapped capture.
        "No Value" => r"\x00".repeat(10),
        value => value.to_owned(),
    }
}

fn without_trailing_zeros(value: &str) -> &str {
    match value.split_once('.') {
        Some((whole, _)) if whole.parse::<u64>().is_ok() => {
            value.trim_end_matches('0').trim_end_matches('.')
        }
        _ => value,
    }
}

/// Compares every field of every capture in the folder, in order, and says how many there were.
fn compare(folder: PathBuf, decode: fn(&[u8], &mut Decoded)) -> usize {
    let mut compared = 0;
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path().display().to_string();
        let Some(stem) = path.strip_suffix(".expected.txt") else {
            continue;
        };
        let mut ours = Decoded::new();
        for payload in payloads(format!("{stem}.pcap")) {
            ours.push(("src_port", payload.source.port().to_string()));
            ours.push(("dst_port", payload.destination.port().to_string()));
            decode(&payload.bytes, &mut ours);
        }
        let expected = expected_fields(&fs::read_to_string(&path).unwrap());
        for ((name, value), (label, text)) in ours.iter().zip(&expected) {
            assert!(same_name(name, label), "{path}: {name} stands where {label} should");
            let (value, text) = (without_trailing_zeros(value), plain_value(label, text));
            assert_eq!(value, text, "{path}: {label}");
        }
        assert_eq!(ours.len(), expected.len(), "{path}");
        compared += expected.len();
    }
    compared
}

fn letter(byte: u8) -> String {
    char::from(byte).to_string()
}

fn mold_messages<'a>(datagram: &'a [u8], out: &mut Decoded) -> Vec<&'a [u8]> {
    let packet = mold::Packet::parse(datagram).unwrap();
    out.extend(fields(packet.header()));
    packet.messages().collect()
}

#[test]
fn uqdf_decodes_to_the_stored_values() {
    let Some(captures) = captures() else { return };
    let compared = compare(captures.join("uqdf"), |datagram, out| {
        for bytes in mold_messages(datagram, out) {
            let message = uqdf::Message::decode(bytes).unwrap();
            let again = encoded(&message);
            assert_eq!(again, bytes);
            out.push(("length", again.len().to_string()));
            out.push(("version", again[0].to_string()));
            out.extend([("category", letter(again[1])), ("message_type", letter(again[2]))]);
            out.extend(fields(&message));
        }
    });
    assert_eq!(compared, 78);
}

#[test]
fn itch_decodes_to_the_stored_values() {
    let Some(captures) = captures() else { return };
    let compared = ["itch50-nasdaq", "itch50-nasdaq-2023", "itch50-bx-2023"].map(|folder| {
        compare(captures.join(folder), |datagram, out| {
            for bytes in mold_messages(datagram, out) {
                let message = itch::Message::decode(bytes).unwrap();
                let again = encoded(&message);
                assert_eq!(again, bytes);
                out.push(("length", again.len().to_string()));
                out.push(("message_type", letter(again[0])));
                out.extend(fields(&message));
            }
        })
    });
    assert_eq!(compared, [499, 1021, 761]);
}

#[test]
fn opra_decodes_to_the_stored_values() {
    let Some(captures) = captures() else { return };
    let compared = compare(captures.join("opra"), |datagram, out| {
        let block = opra::Block::parse(datagram).unwrap();
        out.extend(fields(block.header()));
        for (name, value) in block.messages().flat_map(|message| fields(&message)) {
            // This dissector shows prices without their decimal point.
            out.push((name, value.replace('.', "")));
        }
    });
    assert_eq!(compared, 83);
}

#[test]
fn cqs_decodes_to_the_stored_values() {
    let Some(captures) = captures() else { return };
    let compared = ["cqs-1.91", "cqs-2.10a"].map(|folder| {
        compare(captures.join(folder), |datagram, out| {
            let block = cqs::Block::parse(datagram).unwrap();
            out.extend(fields(block.header()));
            for message in block.messages() {
                assert_ne!(message.name(), "Unknown");
                assert!(message.updates(SizeUnit::HUNDREDS).is_ok());
                // This dissector shows index levels without their decimal point.
                out.extend(fields(&message).into_iter().map(|(name, value)| {
                    (name, if name.starts_with("level") { value.replace('.', "") } else { value })
                }));
            }
        })
    });
    assert_eq!(compared, [52, 222]);
}

#[test]
fn mach_decodes_to_the_stored_values() {
    let Some(captures) = captures() else { return };
    let compared = compare(captures.join("mach-miax-options-ctom"), |datagram, out| {
        for packet in mach::packets(datagram).unwrap() {
            out.extend(fields(packet.header));
            if let mach::Content::Message(bytes) = packet.content {
                let message = tom::Message::decode(bytes).unwrap();
                out.push(("message_type", letter(encoded(&message)[0])));
                out.extend(fields(&message));
            }
        }
    });
    assert_eq!(compared, 17);
}

#[test]
fn real_quotes_reach_the_plain_view() {
    let Some(captures) = captures() else { return };
    let datagram = |name: &str| payloads(captures.join(name)).remove(0).bytes;

    let bytes = datagram("uqdf/QuoteLongFormMessage.pcap");
    let message = mold::Packet::parse(&bytes).unwrap().messages().next().unwrap();
    let update = uqdf::Message::decode(message).unwrap().update(SizeUnit::HUNDREDS);
    let Event::Quote { venue: from, quote: equity, .. } = update.unwrap().unwrap().event else {
        panic!("not a quote");
    };
    assert_eq!((from, equity), (venue('K'), quote("300@767.25 200@767.31")));

    for (form, series, prices) in [
        ("Long", "AMZN240119C00165250", "239@0.61 495@0.63"),
        ("Short", "AMZN231229C00133000", "43@14.10 2@14.65"),
    ] {
        let bytes = datagram(&format!("opra/{form}EquityAndIndexQuoteMessage.pcap"));
        let message = opra::Block::parse(&bytes).unwrap().messages().next().unwrap();
        let option = message.quote().unwrap();
        assert_eq!(option.series().unwrap().to_string(), series);
        assert_eq!(option.firm_quote(), Ok(quote(prices)));
    }

    let bytes = datagram("opra/AdministrativeMessage.pcap");
    let message = opra::Block::parse(&bytes).unwrap().messages().next().unwrap();
    assert_eq!(fields(&message).pop().unwrap().1.len(), 83);
}

#[test]
fn real_tcp_segments_are_read() {
    let Some(captures) = captures() else { return };
    let paths = fs::read_dir(captures.join("ouch50")).unwrap().map(|entry| entry.unwrap().path());
    let pcaps = paths.filter(|path| path.extension().unwrap() == "pcap");
    let segments: Vec<_> = pcaps.flat_map(payloads).collect();
    assert!(segments.iter().all(|it| matches!(it.transport, Transport::Tcp { .. })));
    let mut lengths: Vec<_> = segments.iter().map(|it| it.bytes.len()).collect();
    lengths.sort();
    assert_eq!(lengths, [3, 3, 12, 21, 56, 76]);
}
