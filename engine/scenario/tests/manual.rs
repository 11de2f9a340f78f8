//! The manual's examples run, and its tables of words are whole.

use std::fs;
use std::path::{Path, PathBuf};

use insidequote_matching::{Basis, Reason};

const RULES: &str = "../../docs/rules";

/// A page's `scenario` blocks as one file, with every other line blank to keep the numbering.
fn examples(page: &Path) -> String {
    let mut inside = false;
    let keep = |line: &str| {
        let was_inside = inside;
        inside = if inside { line != "```" } else { line == "```scenario" };
        format!("{}\n", if inside && was_inside { line } else { "" })
    };
    fs::read_to_string(page).unwrap().lines().map(keep).collect()
}

fn rule_pages() -> Vec<PathBuf> {
    let paths = fs::read_dir(RULES).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| !path.ends_with("README.md") && !path.ends_with("reasons.md")).collect()
}

#[test]
fn every_example_passes() {
    for page in rule_pages().into_iter().chain(["../../docs/scenarios.md".into()]) {
        let report = insidequote_scenario::run(page.to_str().unwrap(), &examples(&page))
            .unwrap_or_else(|why| panic!("{why}"));
        assert!(report.passed() && !report.cases.is_empty(), "{report}");
    }
}

#[test]
fn every_rule_has_a_mark_and_an_example_and_is_in_the_index() {
    let index = fs::read_to_string(format!("{RULES}/README.md")).unwrap();
    for page in rule_pages() {
        assert!(index.contains(page.file_name().unwrap().to_str().unwrap()), "{page:?}");
        for rule in fs::read_to_string(&page).unwrap().split("\n## ").skip(1) {
            let is_marked = ["Filed", "Published", "Assumed"].iter().any(|it| rule.contains(it));
            assert!(is_marked && rule.contains("\nexpect"), "{page:?}: {rule}");
        }
    }
}

#[test]
fn the_tables_give_every_word_and_its_rule() {
    let page = fs::read_to_string(format!("{RULES}/reasons.md")).unwrap().replace('†', "");
    let rows = page.lines().filter(|line| line.starts_with("| `")).map(|line| {
        let cells: Vec<_> = line.split('|').map(str::trim).collect();
        (cells[1].trim_matches('`'), cells[3])
    });
    let reasons = Reason::ALL.iter().map(|it| (it.word(), it.rule()));
    let bases = Basis::ALL.iter().map(|it| (it.word(), it.rule()));
    assert_eq!(rows.collect::<Vec<_>>(), reasons.chain(bases).collect::<Vec<_>>());
}
