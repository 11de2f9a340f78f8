//! Every case under `cases/`, as written and mirrored.

mod mirror;

use std::fs;
use std::path::Path;

use insidequote_scenario::{Report, Scenario};

/// The scenarios in `folder` and below.
fn scenarios(folder: &Path) -> Vec<Scenario> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    let read = |path: &Path| {
        if path.is_dir() {
            return scenarios(path);
        }
        let text = fs::read_to_string(path).unwrap();
        vec![Scenario::parse(path.to_str().unwrap(), &text).unwrap_or_else(|why| panic!("{why}"))]
    };
    paths.iter().flat_map(|path| read(path)).collect()
}

fn assert_all_pass(scenarios: impl Iterator<Item = Scenario>) {
    let reports: Vec<Report> =
        scenarios.map(|it| it.run().unwrap_or_else(|why| panic!("{why}"))).collect();
    let cases = || reports.iter().flat_map(|report| &report.cases);
    println!("{} cases", cases().count());
    assert_ne!(cases().count(), 0);
    cases().filter(|case| !case.passed).for_each(|case| println!("{case}"));
    let failures: Vec<_> =
        reports.iter().flat_map(Report::failures).map(ToString::to_string).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn every_case_passes() {
    assert_all_pass(scenarios(Path::new("cases")).into_iter());
}

#[test]
fn every_symmetric_equity_case_passes_mirrored() {
    assert_all_pass(scenarios(Path::new("cases")).iter().map(mirror::scenario));
}

#[test]
fn every_case_expects_something() {
    for scenario in scenarios(Path::new("cases")) {
        for case in scenario.cases {
            let expects = case.lines.iter().any(|line| line.text.starts_with("expect"));
            assert!(expects, "{}:{}", scenario.file, case.line);
        }
    }
}

#[test]
fn mirroring_swaps_sides_and_reflects_prices() {
    let text = "equity X rules=bx\nport p protocol=ouch\nopen X\nquote X P 100@10.00 100@10.10\n\
                buy b X 100@10.02 port=p\nsell s X 100@10.01 port=p";
    let report = mirror::scenario(&Scenario::parse("m", text).unwrap()).run().unwrap();
    assert!(report.to_string().contains("s buys 100@10.08 from b"), "{report}");
}
