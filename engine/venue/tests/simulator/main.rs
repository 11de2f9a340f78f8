//! The whole venue on a fake network, clock and disk. One seed decides everything.
//!
//! `INSIDEQUOTE_SEEDS=0..10000` chooses the seeds, and `INSIDEQUOTE_SEEDS=17` one of them.

mod fix_member;
mod full_journal;
mod ledger;
mod machine;
mod old_states;
mod parties;
mod snapshots;
mod storm;
mod wire;
mod world;

use std::ops::Range;

use storm::{Bug, Outcome};

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("INSIDEQUOTE_SEEDS") else { return 0..200 };
    let number = |text: &str| text.parse().expect("INSIDEQUOTE_SEEDS is N or N..M");
    match text.split_once("..") {
        Some((start, end)) => number(start)..number(end),
        None => number(&text)..number(&text) + 1,
    }
}

fn run(seed: u64) -> Outcome {
    let result = std::panic::catch_unwind(|| storm::run(seed, None));
    let result = result.unwrap_or_else(|_| Err("a panic, printed above".into()));
    result.unwrap_or_else(|why| panic!("INSIDEQUOTE_SEEDS={seed} fails: {why}"))
}

#[test]
fn nothing_that_was_told_is_lost_or_told_twice() {
    let mut total = Outcome::default();
    for seed in seeds() {
        for (what, count) in run(seed).tally {
            *total.tally.entry(what).or_default() += count;
        }
    }
    println!("seeds {:?}: {:#?}", seeds(), total.tally);
    if seeds().count() >= 100 {
        for what in storm::MISHAPS {
            assert!(total.tally.get(what).is_some_and(|&count| count > 0), "no {what}");
        }
    }
}

#[test]
fn a_seed_gives_the_same_run_each_time() {
    for seed in 0..6 {
        assert_eq!(run(seed), run(seed), "seed {seed}");
    }
    assert_ne!(run(0).trace, run(1).trace);
}

#[test]
fn planted_bugs_are_caught() {
    for bug in [Bug::ReplyBeforeJournal, Bug::ReplyBeforeSync] {
        let why = (0..30).find_map(|seed| storm::run(seed, Some(bug)).err());
        let why = why.unwrap_or_else(|| panic!("{bug:?} went unnoticed"));
        assert!(why.contains("was told"), "{bug:?}: {why}");
    }
}
