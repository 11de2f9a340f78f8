//! Real quotes and orders through `insidequote replay`.

use serde_json::{Value, json};

use crate::support::{Folder, Ran, needed};

fn replay(flag: &str, file: &str, more: &str) -> Option<Value> {
    let (file, folder) = (needed("INSIDEQUOTE_DATA")?.join(file), Folder::new());
    let mut command = folder.command(&format!("replay --json {more} {flag}"));
    let summary = Ran::of(command.arg(file.canonicalize().unwrap()), "").json();
    assert_eq!(
        (&summary["audit"]["violations"], &summary["itch"]["fault"]),
        (&json!({}), &json!(null))
    );
    assert_eq!(summary["rows_skipped"], 0);
    Some(summary)
}

fn at_least(summary: &Value, figure: &str, least: u64) {
    assert!(summary.pointer(figure).unwrap().as_u64().unwrap() >= least, "{figure}: {summary}");
}

/// With and without a lifetime. `floors` keep a replay from passing by doing nothing.
fn taq_day(flags: &str, floors: &[(&str, u64)]) {
    for lifetime in ["", "--quote-lifetime 5s"] {
        let flags = format!("{flags} {lifetime}");
        let Some(summary) = replay("--quotes", "taq/quotes.csv", &flags) else { return };
        assert_eq!(summary["rows"], 66_695);
        at_least(&summary, "/quotes", 60_000);
        floors.iter().for_each(|&(figure, least)| at_least(&summary, figure, least));
    }
}

const MIXED: &[(&str, u64)] =
    &[("/audit/protected_trades", 1_000), ("/reprices", 1_000), ("/itch/orders_compared", 1_000)];

#[test]
fn the_taq_day() {
    taq_day("", &[("/audit/displays", 1_000), ("/itch/orders_compared", 50)]);
}

#[test]
fn the_taq_day_with_every_order_type() {
    taq_day("--mix", MIXED);
}

#[test]
fn the_taq_day_in_group_three() {
    taq_day("--mix --pilot 3", MIXED);
}

#[test]
fn the_lobster_hour() {
    let file = "lobster/AAPL_2012-06-21_message_50.csv";
    let Some(summary) = replay("--orders", file, "") else { return };
    assert_eq!(summary["rows"], 91_997);
    let misses = json!({
        "hidden": 2201, "never-added": 12, "added-late": 9, "older-order-ahead": 22,
        "better-price-ahead": 28, "already-taken": 7,
    });
    assert_eq!(
        summary["lobster"],
        json!({ "executions": 6268, "hits": 3989, "misses": misses, "unknown_cancels": 72 })
    );
}

#[test]
fn the_captures() {
    let Some(data) = needed("INSIDEQUOTE_DATA") else { return };
    for (flag, folder, figure) in [("--quotes", "uqdf", "quotes"), ("--orders", "ouch50", "orders")]
    {
        let files = data.join("captures").join(folder).read_dir().unwrap();
        let files = files.map(|it| it.unwrap().path().canonicalize().unwrap());
        let mut total = 0;
        for file in files.filter(|it| it.extension().is_some_and(|it| it == "pcap")) {
            let folder = Folder::new();
            let ran = Ran::of(folder.command(&format!("replay --json {flag}")).arg(file), "");
            if !ran.errors.contains("there is no quote or order") {
                total += ran.json()[figure].as_u64().unwrap();
            }
        }
        assert_eq!(total, if figure == "quotes" { 2 } else { 1 });
    }
}
