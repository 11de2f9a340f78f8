//! `book`: the matcher against other engines, on the same orders.

mod engine;
mod flow;
mod generated;
mod lobster;
#[cfg(feature = "peers")]
mod peers;
mod quotes;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};

use crate::report::Report;
use crate::timing::{Rounds, cpu_time};
use engine::{Engine, Ours};
use flow::Flow;

/// A peer that has taken this long on a flow is far behind, and sits out the later rounds.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Messages in each generated flow
    #[arg(long, default_value_t = 1_000_000, value_parser = clap::value_parser!(u32).range(10_000..=50_000_000))]
    messages: u32,
    /// Times that each engine runs each flow, after one to warm up
    #[arg(long, default_value_t = 15, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// A LOBSTER message file [default: the first in $INSIDEQUOTE_DATA/lobster]
    #[arg(long)]
    lobster: Option<PathBuf>,
}

pub(crate) fn run(options: &Options, report: &mut Report) -> Result<()> {
    let mut flows =
        vec![generated::cancel_heavy(options.messages)?, generated::flash_crash(options.messages)?];
    match options.lobster.clone().or_else(lobster::find) {
        Some(path) => flows.push(lobster::read(&path)?),
        None => println!("skipped the LOBSTER flow: give --lobster or set INSIDEQUOTE_DATA"),
    }
    let mut speedups = Vec::new();
    for flow in &flows {
        speedups.extend(race(flow, options.rounds, report)?);
    }
    quotes::run(options.rounds, report)?;
    match speedups.into_iter().min_by(f64::total_cmp) {
        Some(worst) => report.figure("speedup_vs_best_peer", worst),
        None => println!("skipped the other engines: build with --features peers"),
    }
    Ok(())
}

/// Runs the engines by turns. Returns our speed over the fastest peer's, if there is one.
fn race(flow: &Flow, rounds: u32, report: &mut Report) -> Result<Option<f64>> {
    let engines = [Box::new(Ours::new()?) as Box<dyn Engine>].into_iter();
    #[cfg(feature = "peers")]
    let engines = engines.chain(peers::all());
    let mut runners = Vec::from_iter(engines.map(|it| (it, Rounds::default(), Duration::ZERO)));
    for round in 0..=rounds {
        for (place, (engine, times, spent)) in runners.iter_mut().enumerate() {
            if place > 0 && round > 1 && *spent > PATIENCE {
                continue;
            }
            let mut tape = Default::default();
            let time = cpu_time(|| tape = engine.run(&flow.messages));
            ensure!(tape == flow.tape, "{} trades differently on {}", engine.name(), flow.name);
            engine.run(&flow.clearance);
            engine.tidy();
            *spent += time;
            // The first round grows each engine's tables and touches its pages.
            if round > 0 {
                times.push(time, flow.messages.len());
            }
        }
    }
    report.count(&format!("{}_messages", flow.name), flow.messages.len() as u64);
    report.count(&format!("{}_trades", flow.name), flow.tape.trades);
    for (engine, times, _) in &runners {
        report.figure(&format!("{}_{}_ns", flow.name, engine.name()), times.median_ns());
    }
    let speedups = runners[1..].iter().map(|(_, times, _)| times.ratio_to(&runners[0].1));
    let speedup = speedups.min_by(f64::total_cmp);
    Ok(speedup.inspect(|&speedup| report.figure(&format!("{}_speedup", flow.name), speedup)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_engine_trades_as_the_generated_flows_were_recorded() {
        for flow in [generated::cancel_heavy(30_000), generated::flash_crash(30_000)] {
            let flow = flow.unwrap();
            assert!(flow.tape.trades > 100, "{}", flow.name);
            race(&flow, 1, &mut Report::default()).unwrap();
        }
    }

    #[test]
    fn an_engine_that_trades_differently_is_caught() {
        let mut flow = generated::flash_crash(5_000).unwrap();
        flow.tape.trades += 1;
        assert!(race(&flow, 1, &mut Report::default()).is_err());
    }
}
