//! Order to acknowledgement through a cluster of three, on loopback.
//!
//! Its nodes cannot pause for other lanes, so it runs after them. All three share this machine's
//! cores with the member, so it uses the kernel driver: compare it with `kernel-udp`.

use std::net::{Ipv4Addr, SocketAddrV4, TcpListener, UdpSocket};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use hdrhistogram::Histogram;
use insidequote_transport::{self as transport, Kernel, Transport};
use insidequote_venue::config::{Carrier, Config};

use super::lane::{Client, Trader, log_in};
use super::latency;
use crate::venue::{Plan, login};

const HERE: Ipv4Addr = Ipv4Addr::LOCALHOST;
const ELECTION_PATIENCE: Duration = Duration::from_secs(20);

pub(super) fn run(holds: &str, time: Duration) -> Result<Histogram<u64>> {
    let mut far = Kernel::new(&transport::Config::new(HERE))?;
    let itch = SocketAddrV4::new(HERE, far.bind(0)?.port());
    // Only the leader opens its sockets, so all three may name the same.
    let uqdf_port = UdpSocket::bind((HERE, 0))?.local_addr()?.port();
    let plan = Plan { address: HERE, itch, durability: "quorum", uqdf_port, ..Plan::default() };
    let listeners = [(); 3].map(|()| TcpListener::bind((HERE, 0)));
    let nodes = listeners.map(|listener| Ok(listener?.local_addr()?.to_string()));
    let (nodes, dir) = (nodes.into_iter().collect::<Result<Vec<_>>>()?, tempfile::tempdir()?);
    let secret: String = std::iter::repeat_with(fastrand::alphanumeric).take(32).collect();
    let config = |node: u8| {
        let cluster = format!(
            "[cluster]\nnode = {node}\nnodes = {nodes:?}\nsecret = '{secret}'\nholds = '{holds}'\n"
        );
        plan.config(&dir.path().join(node.to_string()), &cluster)
    };
    let (configs, stop) =
        ((1..=3).map(config).collect::<Result<Vec<_>>>()?, &AtomicBool::new(false));
    let (lines, heard) = mpsc::channel();
    std::thread::scope(|scope| {
        let start = |config| {
            let lines = lines.clone();
            scope.spawn(move || {
                insidequote_venue::serve(config, stop, |line| _ = lines.send(line.to_owned()))
            })
        };
        let threads: Vec<_> = configs.iter().map(start).collect();
        let measured = measure(far, &configs[0], SocketAddrV4::new(HERE, uqdf_port), &heard, time);
        stop.store(true, Ordering::Relaxed);
        threads.into_iter().try_for_each(|thread| thread.join().expect("no panic"))?;
        measured
    })
}

fn measure(
    mut far: Kernel,
    config: &Config,
    feed: SocketAddrV4,
    heard: &Receiver<String>,
    time: Duration,
) -> Result<Histogram<u64>> {
    let mut lines = std::iter::from_fn(|| heard.recv_timeout(ELECTION_PATIENCE).ok());
    let port = lines
        .find_map(|line| line.split(' ').find_map(|word| word.strip_prefix("udp=")?.parse().ok()));
    let (door, start) = (
        (SocketAddrV4::new(HERE, port.context("no node took the lead")?), login(config)?),
        Instant::now(),
    );
    let member = log_in(&mut far, door, Carrier::Udp, start, std::thread::yield_now)?;
    let (mut trader, mut histogram) =
        (Trader::new(far, member, start, feed)?, latency::histogram());
    trader.prepare()?;
    while start.elapsed() < time {
        latency::record(&mut histogram, trader.round_trip()?);
    }
    Ok(histogram)
}
