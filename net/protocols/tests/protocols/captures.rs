//! Production packets, against what Wireshark's dissector made of them.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use etherparse::{SlicedPacket, TransportSlice};
use insidequote_protocols::ouch5::{Inbound, Outbound};
use insidequote_protocols::soup::{Deframer, HEADER_LEN, Packet};
use insidequote_protocols::wire::{Fields, Value};
use pcap_file::pcap::PcapReader;

/// A field's name and value.
type Pair = (String, String);

#[test]
fn real_packets_decode_to_the_dissectors_values_and_encode_back() {
    let Some(data) = std::env::var_os("INSIDEQUOTE_DATA") else {
        // Straight to the stream, since the test harness hides `eprintln!`.
        writeln!(std::io::stderr(), "skipped the OUCH captures: INSIDEQUOTE_DATA is unset")
            .unwrap();
        return;
    };
    let captures: Vec<_> = fs::read_dir(PathBuf::from(data).join("captures/ouch50"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "pcap"))
        .collect();
    assert!(!captures.is_empty());
    for path in captures {
        let dissected = fs::read_to_string(path.with_extension("expected.txt")).unwrap();
        assert_eq!(decode(&tcp_payload(&path)), expected(&dissected), "{}", path.display());
    }
}

fn tcp_payload(path: &Path) -> Vec<u8> {
    let mut reader = PcapReader::new(File::open(path).unwrap()).unwrap();
    let mut stream = Vec::new();
    while let Some(frame) = reader.next_packet() {
        let frame = frame.unwrap();
        match SlicedPacket::from_ethernet(&frame.data).unwrap().transport {
            Some(TransportSlice::Tcp(tcp)) => stream.extend(tcp.payload()),
            other => panic!("not TCP: {other:?}"),
        }
    }
    stream
}

/// The fields of the one packet in `stream`, which must also encode back to the same bytes.
fn decode(stream: &[u8]) -> Vec<Pair> {
    let mut deframer = Deframer::<256>::new();
    let mut input = stream;
    let packet = deframer.next(&mut input).unwrap().unwrap();
    assert!(input.is_empty());
    let mut framed = Vec::new();
    packet.encode(&mut framed);
    assert_eq!(framed, stream);

    let mut pairs = vec![
        ("packet_length".into(), (framed.len() - 2).to_string()),
        ("packet_type".into(), packet.code().to_string()),
    ];
    let mut add = |parsed: &dyn Fields, encoded: &[u8], bare: &[u8]| {
        assert_eq!(encoded, &stream[HEADER_LEN..]);
        pairs.push(("message_type".into(), char::from(encoded[0]).into()));
        if encoded != bare {
            pairs.push(("appendage_length".into(), (encoded.len() - bare.len()).to_string()));
        }
        parsed.visit(&mut |name, value| pairs.push((name.into(), as_dissected(name, value))));
    };
    match packet {
        Packet::Unsequenced(message) => {
            let parsed = Inbound::parse(message).unwrap();
            let encoded = parsed.message.to_bytes(&parsed.appendage.options().unwrap());
            add(&parsed, &encoded, &parsed.message.to_bytes(&Default::default()));
        }
        Packet::Sequenced(message) => {
            let parsed = Outbound::parse(message).unwrap();
            let encoded = parsed.message.to_bytes(&parsed.appendage.options().unwrap());
            add(&parsed, &encoded, &parsed.message.to_bytes(&Default::default()));
        }
        _ => {}
    }
    pairs.sort();
    pairs
}

fn as_dissected(name: &str, value: Value<'_>) -> String {
    match value {
        Value::Integer(nanos) if name == "timestamp" => {
            let (seconds, nanos) = (nanos / 1_000_000_000, nanos % 1_000_000_000);
            let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
            format!("1970-01-01 {hour:02}:{minute:02}:{second:02}.{nanos:09}")
        }
        Value::Decimal { .. } => {
            value.to_string().trim_end_matches('0').trim_end_matches('.').into()
        }
        _ => value.to_string(),
    }
}

/// The dissector's values under our names. An element's length and tag are left to the comparison
/// of encoded bytes.
fn expected(dissected: &str) -> Vec<Pair> {
    let canceled = dissected.contains("Canceled Message");
    let mut pairs: Vec<Pair> = dissected
        .lines()
        .filter(|line| line.starts_with(' ') && !line.contains("Optional Field"))
        .filter_map(|line| line.trim().split_once(": "))
        .map(|(label, value)| {
            let name = match label {
                "Sequenced Message Type" | "Unsequenced Message Type" => "message_type",
                "Inter Market Sweep Eligibility" => "iso",
                "ClOrdId" => "cl_ord_id",
                "Order Reference Number" => "order_reference",
                "Cancel Order Reason" => "cancel_reason",
                "Quantity" if canceled => "decrement",
                label => label,
            };
            let code = value.strip_suffix(')').and_then(|value| value.rsplit_once('('));
            (name.to_lowercase().replace(' ', "_"), code.map_or(value, |(_, code)| code).into())
        })
        .collect();
    pairs.sort();
    pairs
}
