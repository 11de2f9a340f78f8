//! The language itself: what it reads, what it refuses, and what it reports.

use insidequote_scenario::{Report, run};

/// Lines 1 to 5 of most tests.
const SETUP: &str = "equity XYZ rules=nasdaq\nport a protocol=ouch\nport m protocol=fix\n\
                     open XYZ\nquote XYZ ARCA 100@10.90 100@11.00\n";

fn report(lines: &str) -> Report {
    run("test", &format!("{SETUP}{lines}")).unwrap()
}

#[test]
fn a_wrong_expectation_fails_with_its_line() {
    for (expectation, expected, found) in [
        ("expect b status=resting rank=10.96", "rank=10.96", "rank=10.95"),
        (
            "expect b status=filled display=-",
            "status=filled display=-",
            "status=resting display=10.95",
        ),
        ("expect b open=1 filled=1", "open=1 filled=1", "open=100 filled=0"),
        ("expect b reason=lop protection=1", "reason=lop protection=1.00", "reason=- protection=-"),
        ("expect b routed=1@1", "routed=1@1.00", "routed=-"),
        ("expect-fills b 100@10.95", "100@10.95", "none"),
        ("expect-nbbo XYZ 10.90 -", "10.90 -", "10.95 11.00"),
        ("expect-book XYZ buy", "none", "100@10.95"),
        ("expect-imbalance XYZ close paired=5", "paired=5", "paired=0"),
    ] {
        let report =
            report(&format!("buy b XYZ 100@10.95 port=a\n{expectation}\nexpect b open=100"));
        let failures: Vec<_> = report.failures().map(ToString::to_string).collect();
        assert_eq!(failures, [format!("test:7: expected {expected}, found {found}")]);
        assert!(!report.passed());
        assert!(report.to_string().ends_with("test: 0 passed, 1 failed"));
    }
}

#[test]
fn bad_input_is_an_error_with_its_line() {
    let routed = "buy r XYZ 100@11.00 port=m route=yes\n";
    for (lines, message) in [
        ("bid b XYZ 100@10", "unknown statement `bid`"),
        ("buy b XYZ 100@10 port=a colour=red", "unknown key `colour`"),
        ("buy b XYZ 100@10 port=a PORT=a", "the key `port` is repeated"),
        ("buy b XYZ 100@10", "`port=` is missing"),
        ("buy b XYZ 100@10 port=z", "unknown port `z`"),
        ("buy b ABC 100@10 port=a", "unknown symbol `ABC`"),
        ("buy b XYZ -5@10 port=a", "`-5` is not a whole number"),
        ("buy b XYZ 100@1,50 port=a", "not a decimal number"),
        ("buy b XYZ 100@10 port=a tif=never", "`never` is not one of: day, ioc"),
        ("buy b XYZ 1@1 port=a\nsell b XYZ 1@2 port=a", "the order `b` is repeated"),
        ("equity XYZ rules=bx", "the symbol `XYZ` is repeated"),
        ("port a protocol=fix", "the port `a` is repeated"),
        ("option OPT protection=21", "from 0 to 20"),
        ("option OPT\nbands OPT 1 2", "`OPT` is not an equity"),
        ("cancel nobody", "unknown order `nobody`"),
        ("expect nobody open=0", "unknown order `nobody`"),
        ("buy b XYZ 1@1 port=a\nexpect b", "nothing is expected"),
        ("buy b XYZ 1@1 port=a\nexpect b reason=whim", "unknown reason `whim`"),
        ("buy b XYZ 1@1 port=a\naway-fill b 1", "`b` is not at an away venue"),
        (&format!("{routed}away-fill r 101"), "which is 100@11.00"),
        (&format!("{routed}away-fill r 100@11.01"), "which is 100@11.00"),
        ("quote XYZ P 100@10.00005 -", "finer than $0.0001"),
        ("open XYZ now", "unexpected `now`"),
        ("time 09:59:59", "only moves forward"),
        ("time 25:00:00", "not a time"),
        ("date 2017-02-30", "not a date"),
        ("repeat 20001 halt XYZ", "from 1 to 20000"),
        ("repeat 2 repeat 2 halt XYZ", "no action to repeat"),
        ("# a comment\ropen XYZ", "LF or CRLF"),
        (&"x".repeat(4_097), "longer than 4096 bytes"),
    ] {
        let error = run("test", &format!("{SETUP}{lines}")).expect_err(lines);
        assert_eq!(error.line, 5 + lines.lines().count(), "{error}");
        assert!(error.message.contains(message), "{error}");
    }
}

#[test]
fn keywords_take_any_case_and_lines_may_end_in_crlf() {
    let text = "EQUITY Xyz Rules=BX\r\n\tPort a PROTOCOL=Ouch # note\r\nOpen Xyz\r\nCASE one\r\n\
                BUY b Xyz 100@10.5 PORT=a Type=Non-Displayed\r\nEXPECT b Status=RESTING rank=10.500\r\n";
    let report = run("test", text).unwrap();
    assert!(report.passed());
    assert_eq!((report.cases[0].title.as_str(), report.cases[0].steps.len()), ("one", 5));
}

#[test]
fn users_text_is_escaped() {
    let told = report("case \u{1b}[2J\nbuy \u{7}\u{202e} XYZ 100@10 port=a").to_string();
    let error = run("\u{1b}", "\u{1b}[2J").unwrap_err().to_string();
    assert!(told.contains(r"\u{7}\u{202e} is accepted"), "{told}");
    assert_eq!(error, r"\u{1b}:1: unknown statement `\u{1b}[2j`");
    assert!(!told.contains(['\u{1b}', '\u{7}', '\u{202e}']));
}

#[test]
fn the_report_gives_each_event_its_reason_and_rule() {
    let report = report("buy b XYZ 100@13.00 port=a\nbuy r XYZ 100@11.00 port=m route=yes");
    let told = report.to_string();
    assert!(told.contains("b is rejected (lop). Its limit is too far"), "{told}");
    assert!(told.contains("r routes 100@11.00 to ARCA"), "{told}");
    let json = serde_json::to_value(&report).unwrap();
    let event = &json["cases"][0]["steps"][5]["events"][0];
    assert_eq!([&event["reason"], &event["rule"]], ["lop", "Nasdaq Rule 4757(c)"]);
}

#[test]
fn symbols_share_one_calendar() {
    let report =
        report("equity ABC rules=bx\npreopen XYZ\npreopen ABC\npreopen ABC\ntime 04:00:01");
    let told = report.to_string();
    for day in ["XYZ is in pre-market on 2017-06-02", "ABC is in pre-market on 2017-06-02", "06-03"]
    {
        assert!(told.contains(day), "{told}");
    }
}

/// Real cases with words swapped, dropped and corrupted, so that most lines are nearly right.
#[test]
fn garbage_never_panics() {
    let sources = [
        include_str!("../cases/pegs.scenario"),
        include_str!("../cases/equities/crosses.scenario"),
        include_str!("../cases/equities/time-in-force.scenario"),
        include_str!("../cases/options/classes.scenario"),
    ];
    let odd = ["", "-", "@", "=", ";", "\0", "é", "\n", "99999999999999999999999999999999", "."];
    let words: Vec<_> = sources.iter().flat_map(|text| text.split_whitespace()).collect();
    let (mut ran, mut refused) = (0, 0);
    for seed in 0..3_000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text: Vec<String> =
            random.choice(sources).unwrap().split(' ').map(Into::into).collect();
        for _ in 0..random.usize(1..3) {
            let at = random.usize(..text.len());
            let cut = text[at].floor_char_boundary(random.usize(..12));
            match random.u8(..3) {
                0 => text[at] = (*random.choice(&words).unwrap()).into(),
                1 => text[at].insert_str(cut, random.choice(odd).unwrap()),
                _ => text[at].insert(cut, random.char(..)),
            }
        }
        let text = text.join(" ");
        match std::panic::catch_unwind(|| run("garbage", &text)) {
            Ok(Ok(_)) => ran += 1,
            Ok(Err(_)) => refused += 1,
            Err(_) => panic!("seed {seed}"),
        }
    }
    assert!(ran > 100 && refused > 100, "{ran} ran and {refused} were refused");
}
