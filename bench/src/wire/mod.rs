//! `insidequote-bench wire`: order to acknowledgement, beside a bare DPDK echo.
//!
//! One core serves and one is the member. The lanes take turns on them in short rounds, so that the
//! machine's moods touch all alike. A time includes the member's own stack.

mod chart;
mod echo;
mod lane;
mod latency;
mod open_loop;
mod quorum;
mod results;

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam_utils::CachePadded;
use insidequote_transport::dpdk::{Eal, Port, PortConfig};
use insidequote_transport::{Config, Stack, Subnet};
use insidequote_venue::config::Carrier;
use insidequote_venue::pin_to_core;

use self::lane::{Client, Server, Trader};
use crate::report::Report;
use crate::venue::{OUTSIDE, Plan};

const ROUND: Duration = Duration::from_millis(10);
/// The first rounds warm the caches, and do not count.
const WARM_ROUNDS: u32 = 5;
const IDLE_MEMBERS: usize = 500;
/// Messages a second. The first that the venue cannot keep up with is the last tried.
const RATES: [u64; 12] = [
    50_000, 100_000, 250_000, 500_000, 1_000_000, 1_500_000, 2_000_000, 3_000_000, 4_000_000,
    6_000_000, 8_000_000, 12_000_000,
];

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Rounds of 10 ms for each lane
    #[arg(long, default_value_t = 150, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    rounds: u32,
    /// The core that serves, and the member's
    #[arg(long, num_args = 2, default_values_t = [1, 0])]
    cores: Vec<usize>,
    /// Write latency.hlog, latency-by-percentile.svg and latency-by-load.svg into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// Tells the serving thread which lane to serve.
struct Switch {
    lane: AtomicUsize,
    stops: Vec<CachePadded<AtomicBool>>,
}

impl Switch {
    /// A lane that does not exist ends the thread.
    fn to(&self, lane: usize) {
        self.lane.store(lane, Ordering::SeqCst);
        for (index, stop) in self.stops.iter().enumerate() {
            stop.store(index != lane, Ordering::SeqCst);
        }
    }

    fn serve(&self, servers: &mut [Server]) {
        loop {
            let lane = self.lane.load(Ordering::SeqCst);
            let Some(server) = servers.get_mut(lane) else { return };
            server(&self.stops[lane]);
        }
    }
}

fn on_memif(
    eal: &'static Eal,
    plan: &Plan,
    carrier: Carrier,
) -> Result<(Server, Trader<Stack<Port>>)> {
    let (near, far) = Port::memif_pair(eal, &PortConfig::default())?;
    let outside = Config { max_connections: plan.idle_ports + 4, ..Config::new(OUTSIDE) };
    let far = Stack::new(far, &outside, &Subnet::default())?;
    lane::venue(plan, carrier, |config| Ok(Stack::new(near, config, &Subnet::default())?), far)
}

type Lane = (&'static str, Server, Box<dyn Client>);

fn lane(name: &'static str, (server, client): (Server, impl Client + 'static)) -> Lane {
    (name, server, Box::new(client))
}

/// Runs `member` on its core while `servers` take turns on theirs, and then ends them.
fn with_servers<T: Send>(
    mut servers: Vec<Server>,
    options: &Options,
    member: impl FnOnce(&Switch) -> Result<T> + Send,
) -> Result<T> {
    let stops = servers.iter().map(|_| CachePadded::default()).collect();
    let switch = &Switch { lane: AtomicUsize::new(0), stops };
    let pinned = || {
        // Before the server starts, which inherits it: a member would wait for ever on a thread
        // that could not be pinned.
        pin_to_core(options.cores[0])?;
        std::thread::scope(|scope| {
            scope.spawn(|| switch.serve(&mut servers));
            let result =
                pin_to_core(options.cores[1]).map_err(Into::into).and_then(|()| member(switch));
            switch.to(usize::MAX);
            result
        })
    };
    // On a thread of its own, so that the next venue's other threads inherit no pinning.
    std::thread::scope(|scope| scope.spawn(pinned).join()).expect("no panic")
}

fn interleave(lanes: Vec<Lane>, options: &Options) -> Result<results::Lanes> {
    let split = |(name, server, client)| (server, (name, client, latency::histogram()));
    let (servers, mut clients): (Vec<_>, Vec<(_, Box<dyn Client>, _)>) =
        lanes.into_iter().map(split).unzip();
    with_servers(servers, options, |switch| {
        for round in 0..WARM_ROUNDS + options.rounds {
            for (lane, (name, client, histogram)) in clients.iter_mut().enumerate() {
                switch.to(lane);
                client.prepare().and_then(|()| client.round_trip()).context(*name)?;
                let start = Instant::now();
                while start.elapsed() < ROUND {
                    let time = client.round_trip().context(*name)?;
                    if round >= WARM_ROUNDS {
                        latency::record(histogram, time);
                    }
                }
            }
        }
        Ok(())
    })?;
    Ok(clients.into_iter().map(|(name, _, histogram)| (name, histogram)).collect())
}

pub(crate) fn run(options: &Options, report: &mut Report) -> Result<()> {
    // The default leaves room for a port or two; here there are a dozen.
    let more_memory = |&argument| if argument == "256" { "1024" } else { argument };
    let eal = Eal::init(&Eal::DEFAULT_ARGUMENTS.iter().map(more_memory).collect::<Vec<_>>())?;
    let (near, far) = Port::memif_pair(eal, &PortConfig::default())?;
    let usual = Plan::default();
    let compared = vec![
        lane("echo", echo::echo(near, far)),
        lane("udp", on_memif(eal, &usual, Carrier::Udp)?),
        lane("tcp", on_memif(eal, &usual, Carrier::Tcp)?),
        lane(
            "tcp-500-idle",
            on_memif(eal, &Plan { idle_ports: IDLE_MEMBERS, ..usual }, Carrier::Tcp)?,
        ),
    ];
    let mut lanes = interleave(compared, options)?;

    // The rest come afterwards. Their journals' threads would lengthen the echo's tail, and so
    // flatter every ratio to it.
    let kernel = |name, carrier| anyhow::Ok(lane(name, lane::kernel_venue(carrier)?));
    lanes.extend(interleave(
        vec![kernel("kernel-udp", Carrier::Udp)?, kernel("kernel-tcp", Carrier::Tcp)?],
        options,
    )?);
    let disk = on_memif(eal, &Plan { durability: "disk", ..usual }, Carrier::Udp)?;
    lanes.extend(interleave(vec![lane("udp-disk", disk)], options)?);
    for (name, holds) in [("quorum-memory", "memory"), ("quorum-disk", "disk")] {
        lanes.push((name, quorum::run(holds, ROUND * options.rounds).context(name)?));
    }

    let (server, mut trader) = on_memif(eal, &Plan { ring_mib: 512, ..usual }, Carrier::Udp)?;
    let loads = with_servers(vec![server], options, |_| {
        trader.prepare()?;
        let mut loads = Vec::new();
        for rate in RATES {
            loads.push(open_loop::run(&mut trader, rate)?);
            if loads.last().is_some_and(|(load, _)| load.is_saturated()) {
                break;
            }
        }
        Ok(loads)
    })?;
    println!("Over memif, but for the kernel and quorum lanes. memif is not a physical NIC.");
    results::figures(&lanes, &loads, report);
    let write = |dir: &PathBuf| {
        results::write_files(dir, &lanes, &loads).with_context(|| dir.display().to_string())
    };
    options.out.iter().try_for_each(write)
}
