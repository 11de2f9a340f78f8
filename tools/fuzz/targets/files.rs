//! Users' files: text, tables, TAQ, LOBSTER, lists, captures, scenarios, `venue.toml`, profiles.

#![no_main]

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};

use insidequote_feed::capture;
use insidequote_feed::files::eastern::Eastern;
use insidequote_feed::files::{instruments, lobster, taq, text};
use insidequote_feed::sip::SizeUnit;
use insidequote_fuzz::{assert_printable, input, scratch, sow};
use insidequote_hw::{Settings, Site};
use insidequote_venue::config::Config;

const TEXT: u8 = 0;
const TAQ: u8 = 1;
const LOBSTER: u8 = 2;
const EQUITIES: u8 = 3;
const SERIES: u8 = 4;
const CAPTURE: u8 = 5;
const SCENARIO: u8 = 6;
const CONFIG: u8 = 7;
const PROFILE: u8 = 8;

type Outcome = Result<(), Box<dyn std::error::Error>>;

libfuzzer_sys::fuzz_target!(init: sow(seeds), |data: &[u8]| {
    if let Some((&parser, bytes)) = data.split_first() {
        read(parser, bytes).unwrap_or_else(assert_printable);
    }
});

fn read(parser: u8, bytes: &[u8]) -> Outcome {
    match parser {
        TEXT => assert!(!text::decode(bytes)?.contains(['\r', '\0'])),
        TAQ => {
            let (name, bytes) = named(bytes);
            for record in taq::Reader::new(bytes, name, SizeUnit::HUNDREDS)? {
                assert_printable(Eastern(record?.time));
            }
        }
        LOBSTER => {
            let (name, bytes) = named(bytes);
            lobster::Reader::new(bytes, name)?.try_for_each(|record| record.map(drop))?;
        }
        EQUITIES => drop(instruments::equities(bytes)?),
        SERIES => {
            for series in instruments::series(bytes)? {
                assert_eq!(series.to_string().parse().ok(), Some(series));
            }
        }
        CAPTURE => {
            black_box(capture::is_capture(bytes));
            for payload in capture::Reader::new(bytes)? {
                assert_printable(Eastern(payload?.time));
            }
        }
        SCENARIO => assert_printable(insidequote_scenario::run("fuzz", &text::decode(bytes)?)?),
        CONFIG => config(bytes)?,
        PROFILE => profile(bytes)?,
        _ => {}
    }
    Ok(())
}

/// The first line is the file's name, from which a reader may take a symbol and a date.
fn named(bytes: &[u8]) -> (PathBuf, &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == b'\n');
    let name = String::from_utf8_lossy(parts.next().unwrap_or_default());
    (PathBuf::from(&*name), parts.next().unwrap_or_default())
}

/// Settings name other files. With no slash and no escape, those stay in the scratch folder.
fn confined(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().map(|&byte| if b"/\\".contains(&byte) { b'_' } else { byte }).collect()
}

fn config(bytes: &[u8]) -> Outcome {
    let (folder, text) = (scratch(), String::from_utf8(confined(bytes))?);
    black_box(Config::parse(&text, &folder.path().join("venue.toml"))?.transport());
    Ok(())
}

fn profile(bytes: &[u8]) -> Outcome {
    let folder = scratch();
    fs::write(folder.path().join("site.toml"), confined(bytes)).unwrap();
    Ok(Settings::load(&["site.toml"], folder.path(), &Site::default())?.ready_for_dpdk()?)
}

fn seeds() -> Vec<Vec<u8>> {
    let tables = [
        (TEXT, "one\r\ntwo é\rthree\n"),
        (
            TAQ,
            "q\nDT,EX,BID,BIDSIZ,OFR,OFRSIZ,SYMBOL\n2024-01-02 09:30:00.125,P,10.01,1,10.05,2,XYZ\n",
        ),
        (
            TAQ,
            "BBO_X_20240310\nTime|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|QU_COND\n\
             093000125000000|K|ABCpA|0|0|$1,234.50|30|R\nEND|20240310|1\n",
        ),
        (
            TAQ,
            "q\nA title\nDATE;TIME_M;EX;BID;BIDSIZ;ASK;ASKSIZ;SYM_ROOT;SYM_SUFFIX\n\
             2018/11/04;1:30:00-05:00;N;1;1.0;2;2;BRK;B\n",
        ),
        (LOBSTER, "XYZ_2012-06-21_message_5.csv\n34200.5,1,11,18,100500,1\n34202,7,0,0,-1,-1\n"),
        (
            LOBSTER,
            "m\ntime,event,order id,size,price,direction\n34201.000000001004,4,11,8,100,-1\n",
        ),
        (
            EQUITIES,
            "symbol,round lot,rules,pilot,tier,prior close,test issue,note\n\
             XYZ,100,bx,G2,1,10.05,N,\"a\n\"\"b\"\nFile Creation Time: 1\n",
        ),
        (SERIES, "XYZ240119C00165250\nXYZ   240119P00165250\n"),
        (SERIES, "root\texpiry\tput or call\tstrike\nXYZ\t2024-01-19\tcall\t165.25\n"),
    ];
    let mut seeds = Vec::from(tables.map(|(parser, table)| input(parser, table)));
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let wide = "\u{feff}symbol\nXYZ\n".encode_utf16().flat_map(to_bytes);
        seeds.push(input(EQUITIES, Vec::from_iter(wide)));
    }
    seeds.extend(captures().map(|it| input(CAPTURE, it)));

    for scenario in
        ["equities", "options"].iter().flat_map(|it| files(&format!("engine/scenario/cases/{it}")))
    {
        let lines = scenario.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        let text = Vec::from_iter(lines).join("\n");
        let mut cases = text.split("\ncase ");
        let setup = cases.next().unwrap_or_default();
        seeds.extend(cases.take(4).map(|case| input(SCENARIO, format!("{setup}\ncase {case}"))));
    }
    let template = include_str!("../../src/venue.toml").replace("@PASSWORD@", "sandbox");
    let uncommented = template.lines().map(|line| line.strip_prefix("# ").unwrap_or(line));
    let settings = uncommented.filter(|line| line.starts_with('[') || line.contains(" = "));
    seeds.extend([Vec::from_iter(settings).join("\n"), template].map(|it| input(CONFIG, it)));

    let site =
        "extends = [\"vm\", \"e810\"]\n[cpu]\nshard_cores = [0]\n[nic]\npci = [\"3B:00.0\"]\n";
    seeds.extend(files("hw/profiles").chain([site.into()]).map(|it| input(PROFILE, it)));
    seeds
}

/// The text of each file in one of the project's folders.
fn files(folder: &str) -> impl Iterator<Item = String> + use<> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder);
    fs::read_dir(folder).unwrap().map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap())
}

/// A pcap of a TCP segment, and a pcapng of a datagram with a time resolution and offset.
fn captures() -> [Vec<u8>; 2] {
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|it| it.to_le_bytes()));
    let ip = || etherparse::PacketBuilder::ethernet2([2; 6], [2; 6]).ipv4([10; 4], [11; 4], 9);
    let (mut tcp, mut udp) = (Vec::new(), Vec::new());
    ip().tcp(1, 2, 3, 4).write(&mut tcp, b"hi").unwrap();
    ip().udp(1, 2).write(&mut udp, b"hi").unwrap();
    let block = |kind, body: &[u8]| {
        let len = body.len() as u32 + 12;
        [&words(&[kind, len]), body, &words(&[len])].concat()
    };
    let (tcp_len, udp_len) = (tcp.len() as u32, udp.len() as u32);
    [
        [words(&[0xa1b2_c3d4, 0x4_0002, 0, 0, 65_535, 1, 7, 8, tcp_len, tcp_len]), tcp].concat(),
        [
            block(0x0a0d_0d0a, &words(&[0x1a2b_3c4d, 1, u32::MAX, u32::MAX])),
            block(1, &words(&[1, 65_535, 0x1_0009, 9, 0x8_000e, 1, 0, 0])),
            block(6, &[&words(&[0, 1, 2, udp_len, udp_len])[..], &udp].concat()),
            block(3, &[&words(&[udp_len])[..], &udp].concat()),
        ]
        .concat(),
    ]
}
