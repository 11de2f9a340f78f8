//! The matcher against a naive model of the rulebook, and at its limits.
//! See `docs/testing-the-rules.md`.

mod compare;
mod corners;
mod invariants;
mod limits;
mod money;
mod reference;
mod shard;
mod snapshots;
mod stream;
mod wild;

use std::collections::{BTreeSet, HashSet};
use std::io::Write;
use std::mem::discriminant;

use insidequote_matching::{Basis, Event, Reason};

const COMMANDS_PER_SEED: usize = 2_000;
const USUAL_COMMANDS: usize = 1_000_000;
const KINDS_OF_EVENT: usize = 24;

fn setting(name: &str) -> Option<usize> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

#[test]
fn the_matcher_agrees_with_the_model_and_keeps_the_invariants() {
    let commands = setting("INSIDEQUOTE_MODEL_COMMANDS").unwrap_or(USUAL_COMMANDS);
    let first = setting("INSIDEQUOTE_MODEL_SEED").unwrap_or(0);
    let seeds = first..first + commands.div_ceil(COMMANDS_PER_SEED);
    let (mut kinds, mut reasons, mut bases) = (HashSet::new(), BTreeSet::new(), BTreeSet::new());
    let (mut events, mut trades) = (0_u64, 0_u64);
    for seed in seeds.clone() {
        compare::run(seed as u64, COMMANDS_PER_SEED, |event| {
            events += 1;
            kinds.insert(discriminant(event));
            match *event {
                Event::Rejected { reason, .. } | Event::Cancelled { reason, .. } => {
                    reasons.insert(reason);
                }
                Event::SelfMatched { .. } => drop(reasons.insert(Reason::SelfMatch)),
                Event::Rested(priced) | Event::Repriced(priced) => drop(bases.insert(priced.basis)),
                Event::Trade(_) => trades += 1,
                _ => {}
            }
        });
    }
    println!("seeds {seeds:?}: {events} events, {trades} trades");
    if commands < USUAL_COMMANDS {
        // Straight to the stream, since the test harness hides `eprintln!`.
        return writeln!(
            std::io::stderr(),
            "skipped the check that every rule was reached: too few commands"
        )
        .unwrap_or_default();
    }
    assert_eq!(Vec::from_iter(reasons), Reason::ALL);
    assert_eq!(Vec::from_iter(bases), Basis::ALL);
    assert_eq!(kinds.len(), KINDS_OF_EVENT);
}
