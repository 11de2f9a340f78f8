//! `insidequote replay`, on small files.

use etherparse::PacketBuilder;
use insidequote_protocols::ouch5::{EnterOrder, Options, UserRefNum};
use insidequote_protocols::soup::Packet;
use insidequote_protocols::wire::{Alpha, Code, Price, Shares};
use serde_json::{Value, json};

use crate::support::{DRIVERS, Folder, uqdf_quote};

const HEADER: &str = "DT,EX,BID,BIDSIZ,OFR,OFRSIZ,SYMBOL\n";
const ORDERS: &str = "XYZ_2024-01-02_message_1.csv";

fn figures<const N: usize>(summary: &Value, names: [&str; N]) -> [u64; N] {
    names.map(|name| summary[name].as_u64().unwrap())
}

#[test]
fn quotes_and_orders_are_merged_by_time() {
    let folder = Folder::new();
    // Nasdaq offers behind P, so a bid reaches it only once P has moved or expired.
    let quotes = "2024-01-02 09:30:00,P,10.00,1,10.05,1,XYZ\n\
                  2024-01-02 09:30:04,T,9.90,1,10.07,2,XYZ\n\
                  2024-01-02 09:30:08,P,10.00,1,10.10,1,XYZ\n\
                  2024-01-02 09:30:08,P,10.00,1,10.10,1,TOOLONGNAME\n";
    folder.write("quotes.csv", [HEADER, quotes].concat());
    for (seconds, flags, trades) in [(7, "", 0), (9, "", 1), (7, "--quote-lifetime 5s", 1)] {
        folder.write(ORDERS, format!("3420{seconds},1,1,100,100700,1\n"));
        let words = format!("replay --quotes quotes.csv --orders {ORDERS} --json {flags}");
        let counts =
            figures(&folder.run(&words).json(), ["rows", "rows_skipped", "orders", "trades"]);
        assert_eq!(counts, [5, 1, 3, trades], "{words}");
    }
}

#[test]
fn a_seed_gives_the_same_bytes_on_every_driver() {
    let (folder, mut quotes) = (Folder::new(), HEADER.to_owned());
    for row in 0..1_500 {
        let (venue, bid) = (["P", "T", "Z"][row % 3], 20 + row * 7 % 11);
        let (minute, second) = (row / 60, row % 60);
        let prices = format!("10.{bid},1,10.{},2", bid + 6);
        quotes += &format!("2024-01-02 10:{minute:02}:{second:02},{venue},{prices},XYZ\n");
    }
    folder.write("quotes.csv", quotes);
    let itch = |file: &str, flags: &str| {
        folder.run(&format!("replay --quotes quotes.csv --mix --itch {file} {flags}")).done();
        folder.read(file)
    };
    let first = itch("first", "");
    assert!(first.len() > 50_000);
    for driver in DRIVERS {
        assert!(first == itch(driver, &format!("--driver {driver}")), "{driver}");
    }
    assert!(first != itch("other", "--seed 2"));
}

#[test]
fn each_lobster_miss_has_its_cause() {
    let folder = Folder::new();
    let rows = [
        "1,20,100,100000,1",
        "2,20,30,100000,1",
        "4,20,10,100000,1",
        "5,0,10,100050,1",
        "4,7,10,100000,1",
        "3,8,10,100000,1",
        "1,10,100,100000,1",
        "4,10,10,100000,1",
        "1,30,100,100000,1",
        "4,30,10,100000,1",
        "1,40,100,99900,1",
        "4,40,10,99900,1",
        "4,20,60,100000,1",
    ];
    folder.write("orders.csv", rows.map(|row| format!("34200.5,{row}\n")).concat());
    let misses = json!({
        "hidden": 1, "never-added": 1, "added-late": 1, "older-order-ahead": 1,
        "better-price-ahead": 1, "already-taken": 1,
    });
    assert_eq!(
        folder.run("replay --orders orders.csv --json").json()["lobster"],
        json!({ "executions": 7, "hits": 1, "misses": misses, "unknown_cancels": 1 })
    );
}

/// A capture of raw IP, a second between frames. One with a sequence number travels by TCP.
fn capture(frames: &[(u16, Option<u32>, &[u8])]) -> Vec<u8> {
    let mut file = [0xA1B2_C3D4, 0x0002_0004, 0, 0, 65_535, 101].map(u32::to_be_bytes).concat();
    for (time, &(port, sequence, payload)) in (1_704_205_800..).zip(frames) {
        let (ip, mut frame) = (PacketBuilder::ipv4([192, 0, 2, 7], [192, 0, 2, 8], 1), Vec::new());
        match sequence {
            Some(sequence) => ip.tcp(1, port, sequence, 1).write(&mut frame, payload).unwrap(),
            None => ip.udp(1, port).write(&mut frame, payload).unwrap(),
        }
        file.extend(
            [time, 0, frame.len() as u32, frame.len() as u32].map(u32::to_be_bytes).concat(),
        );
        file.extend(frame);
    }
    file
}

fn soup_order(side: u8) -> Vec<u8> {
    let order = EnterOrder {
        user_ref_num: UserRefNum::new(1),
        side: Code(side),
        quantity: Shares::new(100),
        symbol: Alpha::new("XYZ").unwrap(),
        price: Price::new(100_700),
        time_in_force: Code(b'0'),
        display: Code(b'Y'),
        capacity: Code(b'A'),
        iso: Code(b'N'),
        cross_type: Code(b'N'),
        cl_ord_id: Alpha::BLANK,
    };
    let (options, mut packet) =
        (Options { firm: Alpha::new("REAL").ok(), ..Options::NONE }, Vec::new());
    Packet::Unsequenced(&order.to_bytes(&options)).encode(&mut packet);
    packet
}

#[test]
fn captured_messages_are_replayed_once_each() {
    let folder = Folder::new();
    let (narrow, wide) = (uqdf_quote(1, 1000, 1005), uqdf_quote(2, 1000, 1010));
    // The second line's late copy would put the narrow quote back, and stop the trade.
    folder.write("quotes", capture(&[(1, None, &narrow), (1, None, &wide), (2, None, &narrow)]));
    let (sell, buy) = (soup_order(b'S'), soup_order(b'B'));
    let (head, tail) = (&sell[..9], &sell[9..]);
    let segments = [(1, Some(0), head), (1, Some(0), head), (1, Some(9), tail), (2, Some(0), &buy)];
    folder.write("orders", capture(&segments));
    let summary = folder.run("replay --quotes quotes --orders orders --json").json();
    assert_eq!(figures(&summary, ["rows", "quotes", "orders", "trades"]), [4, 2, 2, 1]);

    folder.write("cut", capture(&segments[..1]));
    folder.run("replay --orders cut").refused("ends inside a packet");
    folder.run("replay --quotes orders").refused("no quote or order");
}

#[test]
fn bad_input_is_named_before_anything_runs() {
    let folder = Folder::new();
    let rows = "2024-01-02 09:30:00,P,10,1,11,1,XYZ\n2024-01-02 09:30:01,P,ten,1,11,1,XYZ\n";
    folder.write("quotes.csv", [HEADER, rows].concat());
    folder.write("orders.csv", "34200,1,1,100,100000,1\n");
    folder.run("replay --quotes quotes.csv --state state").refused("quotes.csv: line 3");
    assert!(!folder.path().join("state").exists());
    folder.run("replay --quotes quotes.csv --orders orders.csv").refused("symbol and date");
    folder.run("replay --orders absent.csv").refused("absent.csv");
    folder.run("replay --orders .").refused("not a plain file");
    folder.run("replay").refused("--quotes");
}
