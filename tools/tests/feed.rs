//! `insidequote feed` and `insidequote scenario`, run as a user would.

use std::io::Write;
use std::process::{Command, Stdio};

use etherparse::PacketBuilder;
use insidequote_feed::opra::{self, SeriesKey};
use insidequote_feed::sip::{Event, SizeUnit, Update};
use insidequote_feed::{Level, Price, Quote, Size, UnixNanos, Venue, cqs, mold, uqdf};
use insidequote_protocols::ouch5::{CancelOrder, Options, UserRefNum};
use insidequote_protocols::soup::Packet;
use insidequote_protocols::wire::{Sequence, Shares};
use serde_json::{Value, json};
use tempfile::NamedTempFile;

const TAQ: &str = "DT,EX,BID,BIDSIZ,OFR,OFRSIZ,SYMBOL
2024-01-02 09:30:00,P,10.01,1,10.05,2,XYZ
2024-01-02 09:30:01,K,10.01,3,10.06,1,XYZ
2024-01-02 09:30:02,Z,9,1,0,0,XYZ
2024-01-02 09:30:09,Z,9.5,1,0,0,XYZ
";
const VENUE: Venue = Venue::new(b'K').unwrap();

fn command(words: &str, contents: impl AsRef<[u8]>) -> (Command, NamedTempFile) {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(contents.as_ref()).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_insidequote"));
    command.args(words.split(' ')).arg(file.path());
    (command, file)
}

/// The exit status, the lines printed, and standard error.
fn run(words: &str, contents: impl AsRef<[u8]>) -> (i32, Vec<String>, String) {
    let (mut command, _file) = command(words, contents);
    let output = command.output().unwrap();
    let lines = String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect();
    (output.status.code().unwrap(), lines, String::from_utf8(output.stderr).unwrap())
}

fn parsed(line: &str) -> Value {
    serde_json::from_str(line).unwrap()
}

/// A capture of raw IP. A payload with a sequence number travels by TCP.
fn capture(payloads: &[(Option<u32>, &[u8])]) -> Vec<u8> {
    let mut file = [0xA1B2_C3D4, 0x0002_0004, 0, 0, 65_535, 101].map(u32::to_be_bytes).concat();
    for (sequence, payload) in payloads {
        let (ip, mut frame) = (PacketBuilder::ipv4([192, 0, 2, 1], [192, 0, 2, 2], 1), Vec::new());
        match sequence {
            Some(sequence) => ip.tcp(1, 2, *sequence, 1).write(&mut frame, payload).unwrap(),
            None => ip.udp(1, 2).write(&mut frame, payload).unwrap(),
        }
        let len = frame.len() as u32;
        file.extend([1_704_205_800, 0, len, len].map(u32::to_be_bytes).concat());
        file.extend(frame);
    }
    file
}

fn bid(cents: u64) -> Quote {
    Quote { bid: Level::new(Price::from_decimal(cents, 2).unwrap(), Size(100)), offer: None }
}

/// Packets of one bid each, in a stock whose name a spreadsheet would run.
fn uqdf_packets<const N: usize>(bids: [u64; N]) -> [Vec<u8>; N] {
    let mut builder = mold::PacketBuilder::new(mold::Session::BLANK, Sequence::FIRST, 1400);
    bids.map(|cents| {
        let event =
            Event::Quote { symbol: "=A1".parse().unwrap(), venue: VENUE, quote: bid(cents) };
        let update = Update { time: UnixNanos(cents), event };
        let message = uqdf::Message::from_update(&update, SizeUnit::Shares, Default::default());
        builder.push(&message.unwrap()).unwrap();
        builder.flush().unwrap().to_vec()
    })
}

fn without_times(rows: &[String]) -> Vec<&str> {
    rows[1..].iter().map(|row| row.split_once(',').unwrap().1).collect()
}

#[test]
fn nbbo_has_a_row_for_each_change() {
    let (status, rows, errors) = run("feed nbbo", TAQ);
    assert_eq!((status, &*errors), (0, ""));
    assert_eq!(
        rows,
        [
            "time,symbol,bid,bid_size,offer,offer_size",
            "2024-01-02T09:30:00.000000000-05:00,XYZ,10.01,100,10.05,200",
            "2024-01-02T09:30:01.000000000-05:00,XYZ,10.01,400,10.05,200",
        ]
    );
    let (_, rows, _) = run("feed nbbo --quote-lifetime 5s --sizes shares", TAQ);
    let expired = ["XYZ,10.01,3,10.06,1", "XYZ,9.00,1,,", "XYZ,,,,", "XYZ,9.50,1,,"];
    assert_eq!(without_times(&rows)[2..], expired);
    assert!(rows[3].starts_with("2024-01-02T09:30:05.0"));

    let last = parsed(run("feed nbbo --json --quote-lifetime 5s", TAQ).1.last().unwrap());
    assert_eq!(
        [&last["bid"], &last["bid_size"], &last["offer"]],
        [&json!("9.50"), &json!(100), &Value::Null]
    );
}

#[test]
fn nbbo_puts_a_capture_in_order_and_tells_its_protocol() {
    let [one, two, three, _, five] = uqdf_packets([1, 2, 3, 4, 5]);
    let packets = [&one, &three, &two, &two, &five].map(|packet| (None, &packet[..]));
    let (status, rows, errors) = run("feed nbbo", capture(&packets));
    assert_eq!(
        without_times(&rows),
        [1, 2, 3, 5].map(|cents| format!("\"'=A1\",0.0{cents},100,,"))
    );
    assert_eq!((status, &*errors), (0, "insidequote: 192.0.2.2:2: messages missing: 1\n"));

    let (mut stocks, mut options) =
        (cqs::BlockBuilder::new(SizeUnit::Shares), opra::BlockBuilder::default());
    let series: SeriesKey = "XYZ240119C00165255".parse().unwrap();
    stocks.push("XYZ".parse().unwrap(), VENUE, bid(7)).unwrap();
    options.push(series, VENUE, bid(8)).unwrap();
    let blocks = [stocks.flush(UnixNanos(1)), options.flush(UnixNanos(2))];
    let file = capture(&blocks.map(|block| (None, block.unwrap())));
    assert_eq!(
        without_times(&run("feed nbbo", &file).1),
        ["XYZ,0.07,100,,", "XYZ240119C00165255,0.08,100,,"]
    );

    let decoded =
        |protocol| parsed(&run(&format!("feed decode --json --protocol {protocol}"), &file).1[0]);
    assert_eq!(decoded("cqs")["fields"]["bid_price"], "0.07");
    assert_eq!(decoded("opra")["fields"]["strike_price"], "165.255");
}

#[test]
fn decode_reports_a_malformed_packet_and_goes_on() {
    let [one, two] = uqdf_packets([1_005, 1_006]);
    let file = capture(&[(None, &one), (None, &two[..30]), (None, &two)]);
    let (status, lines, errors) = run("feed decode --protocol uqdf", &file);
    assert_eq!((status, lines.len()), (1, 2));
    assert!(
        lines[1]
            .starts_with("3 2024-01-02T09:30:00.000000000-05:00 192.0.2.2:2 2 CombinedShortQuote ")
    );
    assert!(lines[1].contains(" bid_price=10.06 bid_size=100 "));
    assert!(errors.starts_with("insidequote: frame 2: shorter") && errors.ends_with(": 1\n"));
}

#[test]
fn decode_reassembles_a_stream() {
    let mut stream = Vec::new();
    for number in 1..=3 {
        let cancel =
            CancelOrder { user_ref_num: UserRefNum::new(number), quantity: Shares::new(0) };
        Packet::Unsequenced(&cancel.to_bytes(&Options::NONE)).encode(&mut stream);
    }
    let decode = |cuts: &[(usize, usize)]| {
        let segment =
            |&(from, to): &(usize, usize)| (Some((from as u32).wrapping_sub(9)), &stream[from..to]);
        let file = capture(&cuts.iter().map(segment).collect::<Vec<_>>());
        let (status, lines, _) = run("feed decode --protocol ouch5 --json", file);
        let numbers = lines.iter().map(|line| parsed(line)["fields"]["user_ref_num"].clone());
        (status, numbers.collect::<Value>())
    };
    assert_eq!(
        decode(&[(0, 1), (20, 36), (22, 30), (0, 7), (5, 25), (0, 7)]),
        (0, json!([1, 2, 3]))
    );
    assert_eq!(decode(&[(0, 15), (24, 36)]), (1, json!([1, 3])));
    assert_eq!(decode(&[(0, 15)]), (1, json!([1])));
}

#[test]
fn bad_input_is_one_line_and_status_two() {
    for (words, contents, cause) in [
        ("feed nbbo", TAQ.replace("10.06", "1e1").into_bytes(), "line 3: OFR \"1e1\""),
        ("feed nbbo --protocol opra", TAQ.into(), "not a capture"),
        ("feed decode --protocol itch", TAQ.into(), "not a pcap"),
        ("feed decode --protocol ouch5", capture(&[(None, b"x")]), "no TCP data"),
        ("scenario", b"\n\xE9".into(), "line 2: not UTF-8"),
    ] {
        let (status, _, errors) = run(words, contents);
        assert_eq!((status, errors.lines().count()), (2, 1), "{errors}");
        assert!(errors.contains(cause), "{errors}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let rows = (1..5_000).map(|size| format!("2024-01-02 09:31:00,P,11,{size},12,1,XYZ\n"));
    let (mut command, _file) = command("feed nbbo", TAQ.to_owned() + &rows.collect::<String>());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn a_scenario_passes_or_fails_by_its_expectations() {
    let text = "\u{feff}equity XYZ rules=nasdaq\r\nport fast protocol=ouch\r\nopen XYZ\r\n\
        buy one XYZ 100@11.02 port=fast\r\nexpect one rank=11.02\r\n";
    assert_eq!(run("scenario", text).0, 0);
    let (status, lines, _) = run("scenario --json", text.replace("rank=11.02", "rank=11"));
    assert_eq!((status, &parsed(&lines[0])["cases"][0]["passed"]), (1, &json!(false)));
}
