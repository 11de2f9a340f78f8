//! A venue that starts again is the same venue.

use std::time::Duration;

use insidequote_journal::{Options, Reader, Recovery};
use insidequote_venue::Error;

use crate::rig::*;

#[test]
fn books_quotes_numbers_and_streams_come_back() {
    let mut rig = Rig::new();
    let (fast, managed) = (rig.log_in("fast"), rig.log_in("managed"));
    rig.quote(b'P', "10.90", "11.00");
    rig.quote(b'Z', "10.90", "11.01");
    rig.send(managed, order(1, b'B', 100, "11.05"), PLAIN);
    rig.send(fast, order(1, b'B', 100, "10.95"), PLAIN);
    let told = rig.client(fast).heard.clone();

    let (dir, time) = rig.stop();
    let mut rig = Rig::open(dir, &configuration("", ""), time).unwrap();
    let (fast, managed) = (rig.log_in("fast"), rig.log_in("managed"));
    rig.until(|rig| rig.client(fast).heard == told && rig.client(managed).heard.len() == 3);
    rig.replies(fast);
    rig.replies(managed);
    rig.send(fast, order(1, b'B', 100, "10.95"), PLAIN);
    rig.quote(b'Z', "10.90", "11.01");
    assert_eq!(
        rig.replies(managed)[0],
        "OrderPriorityUpdate 1 11.0100 Z",
        "the offer from before the restart is forgotten"
    );
    rig.send(fast, cancel(1, 0), PLAIN);
    assert_eq!(rig.replies(fast), ["Canceled 1 100 U"], "and the resent order was ignored");
}

#[test]
fn a_changed_configuration_applies_from_now_on() {
    let mut rig = Rig::new();
    let fast = rig.log_in("fast");
    rig.quote(b'P', "10.90", "11.00");
    rig.send(fast, order(1, b'B', 100, "13.00"), PLAIN);
    let (dir, time) = rig.stop();

    let without_lop =
        configuration("", "").replace("rules = 'nasdaq'", "rules = 'nasdaq'\nlop = false");
    let mut rig = Rig::open(dir, &without_lop, time).unwrap();
    let fast = rig.log_in_with("fast", &rig.login("fast"));
    rig.send(fast, order(2, b'B', 100, "13.00"), PLAIN);
    rig.until(|rig| rig.client(fast).heard.len() == 4);
    assert_eq!(rig.replies(fast)[1..3], ["Rejected 1 6", "Accepted 2 100 11.0000 Z"]);
}

fn records(dir: &std::path::Path) -> Vec<Vec<u8>> {
    let mut reader = Reader::open(&dir.join("state")).unwrap();
    std::iter::from_fn(|| reader.next_record().unwrap().map(|record| record.bytes.to_vec()))
        .collect()
}

fn journal_of(records: &[Vec<u8>]) -> tempfile::TempDir {
    let dir = tempfile::tempdir().unwrap();
    let options = Options { ring_bytes: 8 << 20, ..Options::default() };
    let mut writer =
        Recovery::begin(&dir.path().join("state")).unwrap().into_writer(&options).unwrap();
    for record in records {
        writer.append(record).unwrap();
    }
    writer.close().unwrap();
    dir
}

/// One order that sweeps two thousand takes many records.
fn a_long_input() -> Vec<Vec<u8>> {
    let mut rig = Rig::new();
    let fast = rig.log_in("fast");
    for number in 1..=2_000 {
        rig.send(fast, order(number, b'S', 1, "10.00"), PLAIN);
    }
    rig.send(fast, order(2_001, b'B', 2_000, "10.00"), PLAIN);
    records(rig.stop().0.path())
}

#[test]
fn an_input_that_was_cut_short_is_finished() {
    let whole = a_long_input();
    let dir = journal_of(&whole[..whole.len() - 3]);
    let rig = Rig::open(dir, &configuration("", ""), MIDNIGHT + Duration::from_hours(11)).unwrap();
    assert!(records(rig.stop().0.path()).starts_with(&whole));
}

#[test]
fn a_history_that_this_release_would_decide_otherwise_is_refused() {
    let mut altered = a_long_input();
    *altered.last_mut().unwrap().last_mut().unwrap() ^= 1;
    let opened = Rig::open(journal_of(&altered), &configuration("", ""), MIDNIGHT);
    assert!(matches!(opened, Err(Error::Diverged(_))));
}

#[test]
fn no_password_is_journaled() {
    let mut rig = Rig::new();
    rig.log_in("fast");
    let journal = records(rig.stop().0.path()).concat();
    assert!(journal.windows(4).any(|bytes| bytes == b"fast"));
    assert!(!journal.windows(6).any(|bytes| bytes.eq_ignore_ascii_case(b"secret")));
}
