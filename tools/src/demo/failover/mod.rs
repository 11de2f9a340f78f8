//! `insidequote demo --failover`: three nodes on loopback, and the leader killed mid-market.

mod process;
mod roamer;

use std::collections::BTreeMap;
use std::fmt;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, TcpListener};
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use insidequote_protocols::ouch5::{EnterOrder, Outbound, UserRefNum};
use insidequote_protocols::soup::LoginRequest;
use insidequote_protocols::wire::{Alpha, Code, Price, Shares};
use insidequote_venue::Follower;
use insidequote_venue::config::{Carrier, Config};
use serde::Serialize;

use self::process::{Process, settled_leader};
use self::roamer::Roamer;
use crate::output::{Format, Outcome, Output};

/// Before the kill, and again after it.
const ORDERS: u32 = 1_000;
/// How many orders the member keeps on their way.
const WINDOW: usize = 4;
const PATIENCE: Duration = Duration::from_mins(1);

#[derive(Serialize)]
struct Story {
    killed: usize,
    successor: usize,
    gap_ms: u128,
    orders: u32,
    trades: usize,
    /// Whether each order was answered once, and each trade told once to each side.
    exactly_once: bool,
    digests: Vec<String>,
}

impl fmt::Display for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { killed, successor, gap_ms, orders, trades, exactly_once, digests } = self;
        writeln!(f, "Three nodes on loopback, with node {killed} leading.")?;
        writeln!(f, "After {ORDERS} orders it was killed with SIGKILL, with more on their way.")?;
        writeln!(f, "Node {successor} took over. The member went {gap_ms} ms without an answer.")?;
        let verdict = if *exactly_once { "none lost or repeated" } else { "SOME LOST OR REPEATED" };
        writeln!(f, "{orders} orders and {trades} trades: {verdict}.")?;
        write!(f, "Node {killed} was started again and caught up. The nodes' states:")?;
        (1..).zip(digests).try_for_each(|(node, digest)| write!(f, "\n  {node}  {digest}"))
    }
}

struct Market {
    member: Roamer,
    random: fastrand::Rng,
    sent: u32,
    accepted: Vec<u32>,
    /// How often each match number was told.
    fills: BTreeMap<u64, u32>,
}

impl Market {
    /// Keeps orders coming until `total` are sent, and returns once `answers` are accepted.
    fn trade(&mut self, total: u32, answers: u32) -> Result<Duration> {
        let (mut last, mut longest) = (Instant::now(), Duration::ZERO);
        while self.accepted.len() < answers as usize {
            while self.sent < total && self.member.unanswered.len() < WINDOW {
                self.sent += 1;
                self.member.unanswered.push_back(order(self.sent, &mut self.random));
            }
            self.member.turn(|_, message| {
                longest = longest.max(std::mem::replace(&mut last, Instant::now()).elapsed());
                match Outbound::parse(message).map(|parsed| parsed.message) {
                    Ok(Outbound::Accepted(it)) => self.accepted.push(it.user_ref_num.get()),
                    Ok(Outbound::Executed(it)) => {
                        *self.fills.entry(it.match_number.get()).or_default() += 1;
                    }
                    _ => {}
                }
            });
            anyhow::ensure!(last.elapsed() < PATIENCE, "the cluster does not answer");
        }
        Ok(longest)
    }
}

fn order(number: u32, random: &mut fastrand::Rng) -> EnterOrder {
    // The last cannot trade, so its answer comes after every fill.
    let (side, cents) = match number == 2 * ORDERS {
        true => (b'B', 990),
        false => (b"BS"[random.usize(..2)], random.u64(998..1_003)),
    };
    EnterOrder {
        user_ref_num: UserRefNum::new(number),
        symbol: Alpha::new("XYZ").expect("it fits"),
        side: Code(side),
        price: Price::new(cents * 100),
        quantity: Shares::new(100 * random.u32(1..5)),
        cl_ord_id: Alpha::BLANK,
        capacity: Code(b'P'),
        display: Code(b'Y'),
        time_in_force: Code(b'0'),
        cross_type: Code(b'N'),
        iso: Code(b'N'),
    }
}

/// Writes the three configurations. Returns their files, and where members find each node.
fn configure(dir: &std::path::Path) -> Result<([PathBuf; 3], [SocketAddrV4; 3])> {
    let free: Vec<_> =
        (0..6).map(|_| TcpListener::bind((Ipv4Addr::LOCALHOST, 0))).collect::<Result<_, _>>()?;
    let free: Vec<SocketAddr> =
        free.iter().map(TcpListener::local_addr).collect::<Result<_, _>>()?;
    let (nodes, secret) = ([free[3], free[4], free[5]], crate::cluster::secret()?);
    let password = crate::cluster::secret()?;
    let files = [1, 2, 3].map(|node| dir.join(format!("node{node}.toml")));
    for (node, (file, port)) in (1..).zip(files.iter().zip(free.iter().map(SocketAddr::port))) {
        // The rings go with the folder, since these nodes are never stopped cleanly.
        let single = format!(
            "\n[venue]\nstate_dir = 'state{node}'\n[journal]\nring_dir = '.'\nring_mib = 8\n\
             [network]\ndriver = 'kernel'\naddress = '127.0.0.1'\n\
             [[equity]]\nsymbol = 'XYZ'\nrules = 'nasdaq'\n\
             [[port]]\nname = 'demo'\nfirm = 'DEMO'\nprotocol = 'ouch5'\nlisten = {port}\n\
             username = 'DEMO'\npassword = '{}'\n",
            &password[..10]
        );
        std::fs::write(file, crate::cluster::node(&single, node, &nodes, &secret))?;
    }
    Ok((files, [0, 1, 2].map(|node| SocketAddrV4::new(Ipv4Addr::LOCALHOST, free[node].port()))))
}

pub(super) fn run(seed: u64, format: Format) -> Result<Outcome> {
    let dir = tempfile::tempdir()?;
    let (files, addresses) = configure(dir.path())?;
    let configs: Vec<_> = files.iter().map(|file| Config::load(file)).collect::<Result<_, _>>()?;
    let serve = |node: usize| Process::serve(Command::new(std::env::current_exe()?), &files[node]);
    let mut nodes = [serve(0)?, serve(1)?, serve(2)?];
    let leader = |nodes: &[Process; 3]| {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            if let Some(leader) = settled_leader(configs[0].state_dir(), 0) {
                return Ok(leader);
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        bail!("the nodes did not come together:\n{}", nodes.each_ref().map(Process::said).concat())
    };
    let killed = leader(&nodes)?;
    let login = LoginRequest::new(configs[0].ports().next().context("no port")?.credentials());
    let mut market = Market {
        member: Roamer::new(addresses, Carrier::Tcp, login),
        random: fastrand::Rng::with_seed(seed),
        sent: 0,
        accepted: Vec::new(),
        fills: BTreeMap::new(),
    };
    market.trade(2 * ORDERS, ORDERS)?;
    nodes[killed].child.kill()?;
    let gap = market.trade(2 * ORDERS, 2 * ORDERS)?;
    nodes[killed] = serve(killed)?;
    let successor = leader(&nodes)?;

    let digest = |config: &Config| {
        let mut follower = Follower::open(config.state_dir(), None)?;
        follower.advance(None)?;
        anyhow::Ok(follower.engine().context("a journal is empty")?.digest().to_string())
    };
    let story = Story {
        killed: killed + 1,
        successor: successor + 1,
        gap_ms: gap.as_millis(),
        orders: market.sent,
        trades: market.fills.len(),
        exactly_once: market.accepted.iter().copied().eq(1..=market.sent)
            && market.fills.values().all(|&sides| sides == 2),
        digests: configs.iter().map(digest).collect::<Result<_>>()?,
    };
    let mut output = Output::new(format);
    output.print(&story)?;
    output.flush()?;
    let agree = story.digests.iter().all(|digest| *digest == story.digests[0]);
    Ok(Outcome::of_check(story.exactly_once && agree))
}
