//! Wireshark's own dissectors, on what the venue sends.

use std::io::Write;
use std::process::Command;

use etherparse::PacketBuilder;
use insidequote_matching::{ClientOrderId, InstrumentId, MatchNumber, OrderKey, Quantity};
use insidequote_protocols::ouch42;
use insidequote_protocols::wire::{Alpha, Code, Shares};
use insidequote_venue::record::{BrokenTrade, Control};

use crate::peer::*;
use crate::rig::*;

const SOUP: u16 = 15_001;
const FIX: u16 = 15_002;
const MOLD: u16 = 15_003;

/// A pcap file of Ethernet frames.
struct Capture(Vec<u8>);

impl Capture {
    fn new() -> Self {
        Self([0xA1B2_C3D4_u32, 0x0004_0002, 0, 0, 65_535, 1].map(u32::to_le_bytes).concat())
    }

    fn push(&mut self, port: u16, payload: &[u8]) {
        let ip = PacketBuilder::ethernet2([2; 6], [4; 6]).ipv4([10, 0, 0, 1], [10, 0, 0, 2], 64);
        let mut frame = Vec::new();
        if port == MOLD {
            ip.udp(port, port).write(&mut frame, payload).unwrap();
        } else {
            ip.tcp(port, 50_000, 0, 65_535).ack(1).write(&mut frame, payload).unwrap();
        }
        self.0
            .extend([0, 0, frame.len() as u32, frame.len() as u32].map(u32::to_le_bytes).concat());
        self.0.extend(frame);
    }
}

fn trade(rig: &mut Rig) -> [Vec<u8>; 2] {
    let (four, mut inet) = (log_in_for_tokens(rig, "four"), Peer::log_on(rig, "inet"));
    let token = Alpha::new("b").unwrap();
    rig.quote(b'P', "9.90", "10.10");
    inet.say(rig, &single("a", 1, 100, "10.00"));
    for message in [
        ouch42_bytes(ouch42_order("a", b'S', 500, "10.00")),
        ouch42_bytes(replacement("a", "b", 600, "10.05")),
        ouch42_bytes(ouch42::ModifyOrder { token, side: Code(b'T'), shares: Shares::new(300) }),
        ouch42_bytes(ouch42_order("self", b'B', 100, "10.05")),
        ouch42_bytes(ouch42::CancelOrder { token, shares: Shares::new(0) }),
        ouch42_bytes(ouch42_order("bad", b'S', 0, "10.00")),
        ouch42_bytes(ouch42_order("moves", b'B', 100, "10.12")),
    ] {
        rig.send_bytes(four, &message);
    }
    rig.quote(b'P', "9.90", "10.20");
    let port = |name| rig.shard.engine().directory().find_port(name).unwrap();
    let [buy, sell] =
        ["inet", "four"].map(|name| OrderKey { port: port(name), id: ClientOrderId(1) });
    let (instrument, number, price) = (InstrumentId(0), MatchNumber(1), "10".parse().unwrap());
    let broken = BrokenTrade { instrument, number, price, quantity: Quantity(100), buy, sell };
    rig.shard.control(rig.now, Control::BreakTrade(broken)).unwrap();
    for message in ["35=F|41=a|55=XYZ|54=1", "35=H", "35=D", "35=1|112=a", "35=2|7=1|16=0", "35=5"]
    {
        inet.say(rig, message);
    }
    rig.wait(std::time::Duration::from_millis(1500));
    let fix = rig.streams.remove(&inet.id).unwrap();
    [rig.streams.drain().next().unwrap().1, fix]
}

#[test]
fn tshark_finds_nothing_malformed() {
    if Command::new("tshark").arg("--version").output().is_err() {
        // Straight to the stream, since the test harness hides `eprintln!`.
        return writeln!(std::io::stderr(), "skipped the dissection: tshark is not installed")
            .unwrap_or_default();
    }
    let four = port("four", "ouch42", "managed = true\nself_match = 'decrement'");
    let (mut rig, mut capture) = (rig_with(&[four, port("inet", "fix", "")]), Capture::new());
    for (port, stream) in [SOUP, FIX].into_iter().zip(trade(&mut rig)) {
        capture.push(port, &stream);
    }
    rig.itch_packets.iter().for_each(|packet| capture.push(MOLD, packet));
    let file = rig.dir.path().join("venue.pcap");
    std::fs::write(&file, capture.0).unwrap();
    let fields = [
        "ouch.packet_type",
        "soupbintcp.packet_type",
        "fix.MsgType",
        "fix.checksum_bad",
        "moldudp64.msgseq",
        "_ws.malformed",
        "_ws.expert.message",
    ];
    let output = Command::new("tshark")
        .args(["-n", "-Tfields", "-r"])
        .arg(&file)
        .args([
            format!("-dtcp.port=={SOUP},soupbintcp"),
            format!("-dtcp.port=={FIX},fix"),
            format!("-dudp.port=={MOLD},moldudp64"),
        ])
        .args(fields.map(|field| format!("-e{field}")))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let [ouch, soup, fix, bad_sums, mold, malformed, expert] = std::array::from_fn(|column| {
        let cells = text.lines().flat_map(|line| line.split('\t').nth(column).unwrap().split(','));
        cells
            .map(|cell| cell.trim_matches('\''))
            .filter(|cell| !cell.is_empty())
            .collect::<Vec<_>>()
    });
    assert!(malformed.is_empty() && expert.is_empty(), "{text}");
    assert_eq!(ouch.concat(), "SAEUMADDCJATB");
    assert_eq!(soup.concat(), format!("A{}H", "S".repeat(ouch.len())));
    assert_eq!(fix.concat(), "A8889j3048889j345");
    assert!(bad_sums.iter().all(|&bad| bad == "0" || bad == "False"), "{text}");
    assert_eq!(mold.len(), rig.itch.len());
}
