//! `journal` and `explain`, on what a real venue wrote.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{Folder, LOOPBACK, Venue, configuration};

const ORDERS: &str = "\
sell offer XYZ 100@10.00
buy bid XYZ 100@9.98
buy slip XYZ 100@11.01
buy middle XYZ 300 peg=midpoint
sell +SUM(A1) XYZ 100@9.99 tif=ioc
replace bid 100@12.00
buy stray NOPE 100@1.00
";

fn traded() -> Folder {
    let folder = Folder::new();
    Venue::start(&folder, &configuration(LOOPBACK, "")).client("alpha", "", ORDERS).done();
    folder
}

fn sentences(folder: &Folder, order: &str) -> Vec<String> {
    let story = folder.run(&format!("explain state {order} --json")).json();
    let steps = story["steps"].as_array().unwrap().iter();
    steps.map(|step| step["text"].as_str().unwrap().into()).collect()
}

#[test]
fn explain_gives_the_arithmetic_and_the_rule() {
    let folder = traded();
    assert_eq!(
        sentences(&folder, "alpha:slip"),
        [
            "Received: buy 100 at 11.01, Price to Comply, for the day.",
            "Rejected: 11.01 is above 11.00, the offer of 10.00 plus 10% (Nasdaq Rule 4757(c)).",
        ]
    );
    assert_eq!(
        sentences(&folder, "middle")[2..],
        [
            "Rests, hidden at 9.99: the midpoint of 9.98 and 10.00, 9.99, is its peg (Nasdaq Rule 4703(d)).",
            "Bought 100 at 9.99, resting at its ranked price (match 1). That leaves 200.",
            "Cancelled 200: there is no price to peg to (Nasdaq Rule 4703(d)). Nothing is left.",
        ]
    );
    assert!(sentences(&folder, "stray")[1].starts_with("Refused by its port"));
    assert!(folder.run("explain state slip").done().contains("NBBO 9.98 (ours) by 10.00 (ours)"));
}

#[test]
fn explain_finds_an_order_by_any_of_its_ids() {
    let folder = traded();
    let by_reference = sentences(&folder, "2");
    assert_eq!(
        by_reference[3],
        "Received a replace: buy 100 at 12.00, Price to Comply, for the day."
    );
    for id in ["alpha:2", "alpha:6", "alpha:bid", "bid"] {
        assert_eq!(sentences(&folder, id), by_reference, "{id}");
    }
    folder.run("explain state bravo:2").refused("no order");
    folder.run("explain nowhere 2").refused("nowhere");
}

#[test]
fn an_export_keeps_a_members_text_from_being_a_formula() {
    let folder = traded();
    let trades = folder.run("journal export state").done();
    let (_, row) = trades.lines().nth(1).unwrap().split_once(',').unwrap();
    assert_eq!(
        row,
        "XYZ,1,9.99,100,seller-took,ALFA,alpha:4,middle,false,ALFA,alpha:5,\"'+SUM(A1)\",false"
    );
    let lines = folder.run("journal export state --json").done();
    assert!(lines.lines().next().unwrap().contains(r#""sell_member_id":"+SUM(A1)""#), "{lines}");
    let orders = folder.run("journal export state --rows orders").done();
    assert!(
        orders.contains(",XYZ,ALFA,alpha:3,slip,rejected,buy,11.01,100,,,,,,lop\n"),
        "{orders}"
    );
}

#[test]
fn dump_names_things_and_tail_follows_a_running_venue() {
    let folder = Folder::new();
    let venue = Venue::start(&folder, &configuration(LOOPBACK, ""));
    let mut command = folder.command("journal tail state --from-start --only event");
    let mut tail = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(tail.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("session class=XYZ session=market-hours")));
    venue.client("alpha", "", ORDERS).done();
    assert!(lines.any(|line| line.ends_with("event rejected order=alpha:3 reason=lop")));
    tail.kill().unwrap();
    tail.wait().unwrap();
    let dump = folder.run("journal dump state").done();
    assert!(dump.contains("input member port=alpha EnterOrder user_ref_num=1 side=S"));
    assert!(dump.contains("message itch") && !dump.contains("secret"));
}

#[test]
fn verify_audits_a_sound_journal_and_finds_damage() {
    let folder = traded();
    assert!(folder.run("journal verify state").done().contains("Audit: passed"));
    let files = std::fs::read_dir(folder.path().join("state")).unwrap();
    let mut paths = files.map(|file| file.unwrap().path());
    let segment = paths.find(|path| path.extension().is_some_and(|it| it == "journal")).unwrap();
    let mut bytes = std::fs::read(&segment).unwrap();
    let at = bytes.windows(4).position(|bytes| bytes == b"slip").unwrap();
    bytes[at] ^= 1;
    std::fs::write(&segment, bytes).unwrap();
    let ran = folder.run("journal verify state");
    assert!(ran.status == 1 && ran.output.contains("damaged"), "{ran:?}");
}
