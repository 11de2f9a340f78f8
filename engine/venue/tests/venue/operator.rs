//! The operator's socket, and what members see of each action.

use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::time::Duration;

use insidequote_matching::{MatchNumber, Side};
use insidequote_protocols::ouch5::EnterOrder;
use insidequote_protocols::soup::LoginRequest;
use insidequote_protocols::wire::{Alpha, Code, Sequence};
use insidequote_venue::MetricsPort;
use insidequote_venue::control::{self, Market, Move, NewEquity, Reply, Request, Target};

use crate::rig::*;

pub(crate) fn operated(mut rig: Rig) -> Rig {
    let port = MetricsPort::bind(&rig.config).unwrap();
    rig.shard.operate(&rig.config, port, rig.now).unwrap();
    rig
}

fn restarted(rig: Rig, text: &str) -> Rig {
    let (dir, time) = rig.stop();
    operated(Rig::open(dir, text, time).unwrap())
}

/// Logs in at the stream's end, since what came before a restart has to be fetched from the disk.
fn join(rig: &mut Rig) -> Who {
    rig.log_in_with("fast", &LoginRequest { sequence: Sequence::new(1_000), ..rig.login("fast") })
}

/// Turns the venue until it has replied.
pub(crate) fn ask(rig: &mut Rig, request: Request) -> Reply {
    let dir = rig.config.state_dir().to_owned();
    let asker = std::thread::spawn(move || control::ask(&dir, &request, Duration::from_mins(1)));
    while !asker.is_finished() {
        rig.wait(Duration::from_millis(10));
        std::thread::sleep(Duration::from_millis(1));
    }
    rig.settle();
    asker.join().unwrap().unwrap()
}

fn says(rig: &mut Rig, request: Request) -> String {
    match ask(rig, request) {
        Reply::Done(done) => done.message,
        Reply::Refused(why) => format!("refused: {why}"),
        other => panic!("{other:?}"),
    }
}

/// The status's notes, but for those on the feeds, which are quiet here.
fn notes(rig: &mut Rig) -> Vec<String> {
    let Reply::Status(status) = ask(rig, Request::Status) else { panic!("no status") };
    status.notes.into_iter().filter(|note| !note.starts_with("feed ")).collect()
}

fn xyz(to: Move) -> Request {
    Request::Move { to, target: Target::Equity("xyz".into()) }
}

fn add_equity(symbol: &str, tick: &str) -> Request {
    Request::AddEquity(NewEquity {
        symbol: symbol.into(),
        rules: Market::Bx,
        pilot: None,
        tier: None,
        round_lot: None,
        tick: tick.parse().ok(),
        prior_close: None,
    })
}

fn add_series(name: &str, new_class: bool) -> Request {
    Request::AddSeries { name: name.into(), new_class }
}

#[test]
fn halts_and_closes_say_what_they_did() {
    let rig = &mut operated(Rig::new());
    let member = rig.log_in("fast");
    assert_eq!(says(rig, xyz(Move::Halt)), "Halted XYZ.");
    assert_eq!(says(rig, xyz(Move::Halt)), "Nothing changed: XYZ was halted already.");
    assert_eq!(notes(rig), ["halted: XYZ, XYZ options"]);
    assert_eq!(
        says(rig, Request::Move { to: Move::Resume, target: Target::Options("XYZ".into()) }),
        "Nothing changed: option class XYZ was not resumed. Its underlying stock is halted."
    );
    rig.send(member, order(1, b'B', 200, "10.05"), PLAIN);
    rig.send(member, order(2, b'S', 100, "10.00"), PLAIN);
    assert_eq!(says(rig, xyz(Move::Resume)), "Resumed XYZ. Made 1 trade.");
    let all = |to| Request::Move { to, target: Target::All };
    assert_eq!(says(rig, all(Move::Close)), "Closed 2 classes. Cancelled 1 order.");
    assert_eq!(rig.replies(member).last().unwrap(), "Canceled 1 100 E");
    rig.wait(Duration::from_secs(1));
    assert_eq!(says(rig, xyz(Move::Open)), "Opened XYZ.");
    assert_eq!(notes(rig), ["closed by the operator: XYZ options"]);
    assert_eq!(rig.allocations, 0);
}

#[test]
fn cancels_and_the_kill_switch_reach_only_their_orders() {
    let rig = &mut operated(Rig::new());
    let [fast, managed] = ["fast", "managed"].map(|port| rig.log_in(port));
    for member in [fast, managed] {
        rig.send(member, order(1, b'B', 100, "9.00"), PLAIN);
        rig.send(member, order(2, b'S', 100, "11.00"), PLAIN);
        rig.replies(member);
    }
    let cancel = |port: &str| Request::Cancel {
        port: Some(port.into()),
        symbol: Some("XYZ".into()),
        side: Some(Side::Buy),
    };
    assert_eq!(says(rig, cancel("fast")), "Cancelled 1 order.");
    assert_eq!(says(rig, cancel("fast")), "No order matched.");
    assert_eq!(
        says(rig, cancel("slow")),
        "refused: XYZ on port slow: there is no port of that name"
    );
    assert_eq!(
        (rig.replies(fast), rig.replies(managed)),
        (vec!["Canceled 1 100 S".into()], vec![])
    );

    let disable = Request::Disable { port: "managed".into(), cancel: true };
    assert_eq!(says(rig, disable), "Disabled port managed. Cancelled 2 orders.");
    assert_eq!(notes(rig), ["port managed is disabled"]);
    rig.send(managed, order(3, b'B', 100, "9.00"), PLAIN);
    assert_eq!(says(rig, Request::Enable { port: "managed".into() }), "Enabled port managed.");
    rig.send(managed, order(4, b'B', 100, "9.00"), PLAIN);
    let replies = rig.replies(managed);
    assert!(
        replies[2].starts_with("Rejected 3") && replies[3].starts_with("Accepted 4"),
        "{replies:?}"
    );
    assert_eq!(rig.allocations, 0);
}

#[test]
fn a_trade_is_broken_once_and_on_its_own_day() {
    let text = configuration("schedule = 'us-eastern'", "");
    let mut rig = operated(Rig::with(&text, Duration::from_hours(10)));
    let member = rig.log_in("fast");
    rig.send(member, order(1, b'B', 200, "10.00"), PLAIN);
    rig.send(member, order(2, b'S', 100, "10.00"), PLAIN);
    rig.send(member, order(3, b'S', 100, "10.00"), PLAIN);
    rig.replies(member);
    let break_trade =
        |rig: &mut Rig, number| says(rig, Request::Break { number: MatchNumber(number) });
    assert_eq!(break_trade(&mut rig, 1), "Broke trade 1: 100 XYZ at 10.00.");
    assert_eq!(rig.replies(member).iter().filter(|it| it.starts_with("Broken")).count(), 2);
    assert!(break_trade(&mut rig, 3).starts_with("refused: trade 3: the journal has no trade"));

    let rig = &mut restarted(rig, &text);
    assert_eq!(break_trade(rig, 1), "refused: trade 1: it is broken already");
    rig.jump_to(Duration::from_hours(34));
    assert!(break_trade(rig, 2).contains("an earlier trading day"));
}

#[test]
fn what_was_added_trades_and_survives_a_restart() {
    let mut rig = operated(Rig::new());
    for (request, reply) in [
        (
            add_series("NEW170616C00010000", false),
            "refused: NEW170616C00010000: there is no option class",
        ),
        (
            add_series("NEW170616C00010000", true),
            "Listed NEW170616C00010000, which order entry calls #0000004.",
        ),
        (
            add_series("XYZ170616C00010000", false),
            "refused: XYZ170616C00010000: it is listed already",
        ),
        (add_series("XYZ170531C00010000", false), "refused: XYZ170531C00010000: it has expired"),
        (add_equity("NEW", "0.03"), "refused: `tick` must be"),
        (add_equity("\x1b[2J", ""), r#"refused: "\u{1b}[2J" is not 1 to 8"#),
        (add_equity("new", "0.05"), "Listed NEW."),
        (add_equity("NEW", ""), "refused: NEW: it is listed already"),
    ] {
        let said = says(&mut rig, request);
        assert!(said.starts_with(reply), "{said}");
    }
    assert_eq!(rig.allocations, 0);

    let rig = &mut restarted(rig, &configuration("", ""));
    let member = join(rig);
    let symbol = Alpha::new("NEW").unwrap();
    for (number, price) in [(1, "10.01"), (2, "10.05")] {
        rig.send(member, EnterOrder { symbol, ..order(number, b'B', 100, price) }, PLAIN);
    }
    let replies = rig.replies(member);
    assert!(
        replies[0].starts_with("Rejected") && replies[1].starts_with("Accepted"),
        "{replies:?}"
    );
    says(rig, Request::Move { to: Move::Halt, target: Target::Equity("NEW".into()) });
    assert_eq!(notes(rig), ["halted: NEW options, NEW"]);
}

#[test]
fn a_switch_outlasts_restarts_and_edits_until_the_file_agrees() {
    let with = |keys: &str| configuration("", "").replace("'nasdaq'", &format!("'nasdaq'\n{keys}"));
    let mut number = 0;
    let mut takes = |rig: &mut Rig, price| {
        let member = join(rig);
        rig.quote(b'P', "9.90", "10.00");
        number += 1;
        let order = EnterOrder { time_in_force: Code(b'3'), ..order(number, b'B', 100, price) };
        rig.send(member, order, PLAIN);
        rig.replies(member)[0].starts_with("Accepted")
    };
    let mut rig = operated(Rig::new());
    assert!(!takes(&mut rig, "12.00"));
    let off = Request::Lop { symbol: "XYZ".into(), on: false };
    assert_eq!(says(&mut rig, off), "Limit Order Protection is now off for XYZ.");
    assert!(takes(&mut rig, "12.00"));

    rig = restarted(rig, &with(""));
    assert!(takes(&mut rig, "12.01"));
    rig = restarted(rig, &with("tick = 0.05"));
    assert!(takes(&mut rig, "12.00") && !takes(&mut rig, "12.01"), "both the switch and the edit");
    assert_eq!(notes(&mut rig), ["Limit Order Protection switched off: XYZ"]);
    rig = restarted(rig, &with("lop = false"));
    assert_eq!(notes(&mut rig), NOTHING);
    rig = restarted(rig, &with("lop = true"));
    assert!(!takes(&mut rig, "12.00"));
}

#[test]
fn a_book_shows_ranked_against_displayed_prices() {
    let rig = &mut operated(Rig::new());
    let member = rig.log_in("fast");
    rig.quote(b'P', "9.90", "10.00");
    rig.send(member, order(1, b'B', 100, "10.02"), PLAIN);
    let Reply::Book(book) = ask(rig, Request::Book { symbol: None, step: 0 }) else { panic!() };
    let [locking, inside] = ["10.00", "9.99"].map(|price| price.parse().unwrap());
    assert_eq!((book.bids[0].ranked, book.bids[0].displayed), (locking, Some(inside)));
    assert_eq!(
        [book.national_bid, book.national_offer].map(|it| it.unwrap().away),
        [None, Some('P')]
    );
    let Reply::Book(last) = ask(rig, Request::Book { symbol: None, step: -1 }) else { panic!() };
    assert_eq!(last.symbol, "XYZ170616P00010000");
}

#[test]
fn the_socket_is_private_and_takes_a_long_path_a_stale_file_and_nonsense() {
    let rig = Rig::new();
    let folder = rig.config.state_dir().join("control");
    std::fs::create_dir(&folder).unwrap();
    drop(UnixListener::bind(folder.join("socket")).unwrap());
    let rig = &mut operated(rig);
    let mode = |name| folder.join(name).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!([mode("."), mode("socket")], [0o700, 0o600]);
    let (mut stream, mut reply) =
        (UnixStream::connect(folder.join("socket")).unwrap(), String::new());
    stream.write_all(b"halt \xff\n").unwrap();
    stream.read_to_string(&mut reply).unwrap();
    assert!(reply.starts_with(r#"{"refused":"the request cannot be read"#), "{reply}");
    assert_eq!(notes(rig), NOTHING);

    let deep = configuration("", "").replace("'state'", &format!("'{}'", "deep/".repeat(40)));
    assert_eq!(
        says(&mut operated(Rig::with(&deep, Duration::ZERO)), xyz(Move::Halt)),
        "Halted XYZ."
    );
}
