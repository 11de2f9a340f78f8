//! `insidequote demo`.

mod failover;
mod market;

use std::fmt;

use anyhow::Result;
use serde::Serialize;

use self::market::Market;
use crate::output::Outcome;
use crate::sandbox::{self, Latency, Mix, Plan, Sandbox};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// How long the market runs. Each step is an order, and often a quote
    #[arg(long, value_name = "N", default_value_t = 100_000)]
    steps: u32,
    /// Run three nodes on loopback instead, and kill the leader mid-market
    #[arg(long, conflicts_with_all = ["steps", "driver", "state", "itch"])]
    failover: bool,
    #[command(flatten)]
    sandbox: sandbox::Arguments,
}

#[derive(Serialize)]
struct Timing {
    /// The venue's and the members'.
    cores: Option<[usize; 2]>,
    latency: Latency,
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nRound trips, one order at a time, ", self.latency)?;
        match self.cores {
            Some([venue, members]) => {
                write!(f, "from core {members} to the venue on core {venue}.")?
            }
            None => write!(f, "with the members and the venue sharing one core.")?,
        }
        f.write_str(if cfg!(debug_assertions) { " This is not a release build." } else { "" })
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<Outcome> {
    if arguments.failover {
        return failover::run(arguments.sandbox.seed, arguments.sandbox.format);
    }
    let (mut plan, seed) = (Plan::default(), arguments.sandbox.seed);
    let mut market = Market::new(&mut plan, seed)?;
    let mut mix = Mix::new(&mut plan, !seed);
    let mut sandbox = Sandbox::threaded(&arguments.sandbox, &plan)?;
    market.open(&mut sandbox)?;
    for step in 0..arguments.steps {
        let target = market.step(&mut sandbox, step)?;
        mix.step(&mut sandbox, &target)?;
    }
    let timing = Timing { cores: sandbox.cores(), latency: sandbox.latency() };
    let summary = sandbox.close()?;
    let heading = format!("A generated market, seed {seed}, over {}", summary.driver);
    summary.print(arguments.sandbox.format, &heading, timing)
}
