//! `ctl` and `top`.

use serde_json::{Value, json};

use crate::venue::Venue;

const GUIDE: &str = include_str!("../../../docs/operating.md");

#[test]
fn the_guides_commands_work_and_outlast_a_kill() {
    let mut venue = Venue::new("");
    assert!(venue.start().unwrap().contains("metrics on http://127.0.0.1:"));
    // The table of commands, but for the one that needs a trade.
    let rows = GUIDE.lines().filter_map(|line| line.strip_prefix("| `ctl ")?.split('`').next());
    let rows: Vec<_> = rows.filter(|row| !row.starts_with("break")).collect();
    assert!(rows.len() > 12);
    for row in rows {
        assert_ne!(venue.succeeds(&format!("ctl venue.toml {row}")).trim(), "", "{row}");
    }
    let halt: Value = serde_json::from_str(&venue.succeeds("ctl . halt ABC --json")).unwrap();
    assert_eq!(
        halt,
        json!({"message": "Halted ABC.", "changed": true, "cancelled": 0, "trades": 0})
    );
    venue.succeeds("ctl state disable bravo");

    venue.kill();
    assert!(venue.fails("ctl . status", 1).contains("no venue is running"));
    assert!(venue.fails("top .", 1).contains("no venue is running"));
    assert!(venue.succeeds("ctl . counters").contains("\ninstruments 3\n"));
    venue.start().unwrap();
    let status: Value = serde_json::from_str(&venue.succeeds("ctl . --json status")).unwrap();
    assert_eq!(
        status["notes"],
        json!([
            "halted: ABC",
            "Limit Order Protection switched off: XYZ",
            "port bravo is disabled"
        ])
    );
}

#[test]
fn a_refusal_says_why_and_a_broken_file_locks_no_one_out() {
    let mut venue = Venue::new("");
    venue.start().unwrap();
    venue.edit("[network]", "[network");
    for (line, why) in [
        ("halt NOPE", "NOPE: it is not a stock that is listed here"),
        ("halt", "required"),
        ("cancel", "required"),
        ("cancel --all --port alpha", "cannot be used with"),
        ("disable \x1b[2J", r"\u{1b}[2J"),
        ("add series XYZ", "expected an OCC name"),
        ("break 7", "trade 7: the journal has no trade"),
    ] {
        let said = venue.fails(&format!("ctl venue.toml {line}"), 2);
        assert!(said.contains(why), "{line}: {said}");
    }
}

#[test]
fn top_prints_one_screen_without_a_terminal() {
    let mut venue = Venue::new("");
    venue.start().unwrap();
    venue.succeeds("ctl . halt XYZ");
    let screen = venue.succeeds("top . xyz");
    for part in ["market hours", "halted: XYZ", "─ halted ╮", "NBBO", "0 of 2 logged in", "p99.9"]
    {
        assert!(screen.contains(part), "no {part} in {screen}");
    }
    assert!(!screen.contains('\x1b'));
    assert!(venue.fails("top . NOPE", 2).contains("NOPE: it is not listed here"));
}
