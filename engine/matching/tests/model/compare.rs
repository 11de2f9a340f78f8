//! Runs a stream through the matcher, the model and the invariants, and tells a failure's story.

use std::fmt::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use insidequote_matching::{Basis, Capacity, Command, Event, Events, Matcher, Terms, Timestamp};

use crate::invariants::Invariants;
use crate::reference::Model;
use crate::stream::Stream;

/// Keeps a command's events, and stops one that would never end.
#[derive(Default)]
pub(crate) struct Bounded(pub(crate) Vec<Event>);

impl Events for Bounded {
    fn emit(&mut self, event: Event) {
        assert!(self.0.len() < 200_000, "the command does not end");
        self.0.push(event);
    }
}

struct Bench {
    matcher: Matcher,
    model: Model,
    invariants: Invariants,
    events: Bounded,
}

/// What kind of thing went wrong, and what the model expected.
type Failure = (&'static str, Vec<Event>);

impl Bench {
    fn new(capacity: Capacity) -> Self {
        let (matcher, model) = (Matcher::new(capacity), Model::new(capacity));
        Self { matcher, model, invariants: Invariants::default(), events: Bounded::default() }
    }

    fn step(&mut self, now: Timestamp, command: &Command) -> Result<(), Failure> {
        self.events.0.clear();
        let apply = AssertUnwindSafe(|| self.matcher.apply(now, command, &mut self.events));
        let result = catch_unwind(apply).map_err(|_| ("the matcher panicked", Vec::new()))?;
        let checked = self.invariants.check(command, &self.events.0, &self.matcher);
        checked.map_err(|broken| (broken, Vec::new()))?;
        let (expected_result, expected) = self.model.apply(now, command);
        if result == expected_result && self.events.0.iter().map(without_basis).eq(expected.clone())
        {
            Ok(())
        } else {
            Err(("the model differs", expected))
        }
    }
}

fn without_basis(event: &Event) -> Event {
    let mut event = *event;
    if let Event::Rested(priced) | Event::Repriced(priced) = &mut event {
        priced.basis = Basis::Limit;
    }
    event
}

/// Runs `length` commands of a seed's stream, showing each event to `see`.
pub(crate) fn run(seed: u64, length: usize, mut see: impl FnMut(&Event)) {
    let mut stream = Stream::new(seed);
    let (mut bench, mut story) = (Bench::new(stream.capacity), Vec::new());
    for _ in 0..length {
        let (now, command) = stream.next(&bench.matcher);
        story.push((now, command));
        if let Err((what, _)) = bench.step(now, &command) {
            let story = shorten(stream.capacity, story, what);
            panic!("seed {seed}: {what}\n{}", tell(stream.capacity, &story));
        }
        stream.hear(&bench.events.0, &bench.matcher);
        bench.events.0.iter().for_each(&mut see);
    }
}

type Story = Vec<(Timestamp, Command)>;

fn is_setup(command: &Command) -> bool {
    matches!(
        command,
        Command::DefinePort { .. } | Command::DefineClass { .. } | Command::List { .. }
    )
}

/// Drops commands for as long as the story still fails in the same way.
fn shorten(capacity: Capacity, mut story: Story, what: &str) -> Story {
    let setup = story.iter().rposition(|it| matches!(it.1, Command::List { .. })).unwrap_or(0) + 1;
    for span in [512, 128, 32, 8, 2, 1, 1, 1] {
        let mut at = setup;
        while at + span < story.len() {
            let mut shorter = [&story[..at], &story[at + span..]].concat();
            let mut bench = Bench::new(capacity);
            let mut steps = shorter.iter().map(|(now, command)| bench.step(*now, command));
            match steps.by_ref().enumerate().find_map(|(at, step)| Some((at, step.err()?.0))) {
                Some((last, failure)) if failure == what => {
                    shorter.truncate(last + 1);
                    story = shorter;
                }
                _ => at += span,
            }
        }
    }
    story
}

fn tell(capacity: Capacity, story: &Story) -> String {
    let (mut bench, mut text) = (Bench::new(capacity), format!("{capacity:?}\n"));
    let plain = format!("{:?}", Terms::default());
    for (now, command) in story {
        let step = bench.step(*now, command);
        // Terms that are at their defaults say nothing.
        let defaults = plain.trim_end_matches(" }").split(", ").skip(3);
        let line =
            defaults.fold(format!("{command:?}"), |line, it| line.replace(&format!(", {it}"), ""));
        let time = if is_setup(command) {
            String::new()
        } else {
            format!("{}s ", now.0 / 1_000_000_000 % 86_400)
        };
        writeln!(text, "{time}{line}").unwrap();
        for event in bench.events.0.iter().take(40) {
            writeln!(text, "    {event:?}").unwrap();
        }
        for event in step.err().into_iter().flat_map(|failure| failure.1) {
            writeln!(text, "    model: {event:?}").unwrap();
        }
    }
    text
}
