//! Real processes, really killed, and judged by what their members were told.
//!
//! `INSIDEQUOTE_KILLS=200` sets how many times.

#[path = "../../engine/venue/tests/simulator/ledger.rs"]
#[expect(unused_imports, reason = "it lends a macro to the simulator")]
mod ledger;

use std::io::{BufRead, BufReader};
use std::net::{Ipv4Addr, SocketAddrV4};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use insidequote_member::Member;
use insidequote_protocols::ouch5::{Inbound, Options};
use insidequote_protocols::soup::LoginRequest;
use insidequote_protocols::wire::Sequence;
use insidequote_transport::{self as transport, Kernel, Transport};
use insidequote_venue::config::{Carrier, Config};
use ledger::Ledger;

/// How many orders a member keeps on their way.
const WINDOW: usize = 48;
/// Only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);

fn configure(dir: &Path, durability: &str) -> Config {
    let mut text = format!(
        "[venue]\nstate_dir = 'state'\ndurability = '{durability}'\n\
         [network]\ndriver = 'kernel'\naddress = '127.0.0.1'\n\
         [journal]\nring_mib = 8\nsegment_mib = 1\nsnapshot_mib = 1\nstall_timeout = '60s'\n\
         [limits]\norders = 100000\n[[equity]]\nsymbol = 'XYZ'\nrules = 'nasdaq'\n"
    );
    for (name, carrier) in [("A", "tcp"), ("B", "tcp"), ("C", "udp")] {
        text += &format!(
            "[[port]]\nname = '{name}'\nfirm = '{name}'\nprotocol = 'ouch5'\nlisten = 0\n\
             transport = '{carrier}'\nusername = '{name}'\npassword = 'secret'\n"
        );
    }
    std::fs::write(dir.join("venue.toml"), text).unwrap();
    Config::load(&dir.join("venue.toml")).unwrap()
}

fn serve(dir: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_insidequote"));
    command.arg("serve").arg(dir.join("venue.toml"));
    command
}

/// A running venue. Dropping it is `kill -9`.
struct Venue {
    process: Child,
    /// What it printed, up to and with its `ready` line.
    said: String,
}

impl Venue {
    fn spawn(dir: &Path) -> Self {
        Self { process: serve(dir).stdout(Stdio::piped()).spawn().unwrap(), said: String::new() }
    }

    fn start(dir: &Path) -> Self {
        let mut venue = Self::spawn(dir);
        let mut output = BufReader::new(venue.process.stdout.take().unwrap());
        while !venue.said.lines().any(|line| line.starts_with("ready")) {
            assert!(output.read_line(&mut venue.said).unwrap() > 0, "no start: {}", venue.said);
        }
        venue
    }

    fn address(&self, port: &str) -> SocketAddrV4 {
        let number =
            self.said.split_whitespace().find_map(|it| it.strip_prefix(&format!("{port}=")));
        SocketAddrV4::new(Ipv4Addr::LOCALHOST, number.unwrap().parse().unwrap())
    }

    fn terminate(mut self) {
        let pid = self.process.id().to_string();
        Command::new("sh").args(["-c", "kill -TERM $0", &pid]).status().unwrap();
        assert!(self.process.wait().unwrap().success());
    }
}

impl Drop for Venue {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

#[derive(Default)]
struct Trader {
    ledger: Ledger,
    orders: Vec<Inbound>,
    /// How many of them this login has sent.
    sent: usize,
    /// The last message that this login has had.
    heard: usize,
}

/// The members' logins to one run of the venue.
struct Floor<'a> {
    traders: &'a mut [Trader],
    members: Vec<Member>,
    network: Kernel,
    start: Instant,
}

impl<'a> Floor<'a> {
    /// Each asks again for up to `overlap` messages that it has had.
    fn log_in(traders: &'a mut [Trader], venue: &Venue, config: &Config, overlap: usize) -> Self {
        let mut network = Kernel::new(&transport::Config::new(Ipv4Addr::LOCALHOST)).unwrap();
        let members = config.ports().zip(&mut *traders).map(|(port, trader)| {
            trader.heard = trader.ledger.told.len().saturating_sub(overlap);
            // Some that were answered go again too, and must be ignored.
            trader.sent = trader.ledger.open.len().saturating_sub(3);
            let sequence = Sequence::new(trader.heard as u64 + 1);
            let login = LoginRequest { sequence, ..LoginRequest::new(port.credentials()) };
            let connect = if port.transport == Carrier::Tcp { Member::tcp } else { Member::udp };
            connect(&mut network, venue.address(port.name.as_str()), &login, Duration::ZERO)
                .unwrap()
        });
        Self { members: members.collect(), traders, network, start: Instant::now() }
    }

    /// With `random`, each member keeps its window full of new orders.
    fn turn(&mut self, mut random: Option<&mut fastrand::Rng>) {
        let now = self.start.elapsed();
        assert!(now < PATIENCE, "the venue does not answer");
        for (trader, member) in self.traders.iter_mut().zip(&mut self.members) {
            while let Some(random) = &mut random
                && trader.orders.len() < trader.ledger.open.len() + WINDOW
            {
                let (number, side) = (trader.orders.len() as u32 + 1, b"BS"[random.usize(..2)]);
                let order = ledger::order(number, side, random.u32(1..500), random.u64(998..1_003));
                trader.orders.push(order.into());
            }
            let mut send = |message: Inbound| {
                member.send(&mut self.network, now, &message.to_bytes(&Options::NONE))
            };
            while trader.orders.get(trader.sent).is_some_and(|&order| send(order)) {
                trader.sent += 1;
                if trader.sent > 100 && trader.sent.is_multiple_of(3) {
                    send(ledger::cancel(trader.sent as u32 - 100).into());
                }
            }
            member.poll(&mut self.network, now).ok();
        }
        self.network.flush(now);
        let events = self.network.receive(now, |event| {
            for (trader, member) in self.traders.iter_mut().zip(&mut self.members) {
                let hear = |sequence: Sequence, message: &[u8]| {
                    trader.heard = sequence.get() as usize;
                    trader.ledger.hear(sequence, message).unwrap();
                };
                member.receive(now, event, hear).ok();
            }
        });
        if events == 0 {
            self.network.idle(Duration::from_millis(1));
        }
    }

    fn answers(&self) -> usize {
        self.traders.iter().map(|trader| trader.ledger.open.len()).sum()
    }
}

#[test]
fn kills_under_load_lose_and_repeat_nothing() {
    let kills = std::env::var("INSIDEQUOTE_KILLS").map_or(20, |text| text.parse().unwrap());
    let (dir, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::new());
    let mut traders: [Trader; 3] = Default::default();
    for kill in 0..kills {
        let config = configure(dir.path(), ["process", "disk"][kill % 2]);
        if kill % 5 == 4 {
            let _recovering = Venue::spawn(dir.path());
            std::thread::sleep(Duration::from_micros(random.u64(..60_000)));
        }
        let venue = Venue::start(dir.path());
        let mut floor = Floor::log_in(&mut traders, &venue, &config, 20);
        let enough = floor.answers() + random.usize(50..1_500);
        while floor.answers() < enough {
            floor.turn(Some(&mut random));
        }
        let fuse = Duration::from_micros(random.u64(..5_000));
        let killer = std::thread::spawn(move || {
            std::thread::sleep(fuse);
            drop(venue);
        });
        while !killer.is_finished() {
            floor.turn(Some(&mut random));
        }
        // What was already on its way counts as told.
        (0..5).for_each(|_| floor.turn(None));
    }

    // Everything is read again from the first message, and must be as it was.
    let (config, venue) = (configure(dir.path(), "process"), Venue::start(dir.path()));
    let mut floor = Floor::log_in(&mut traders, &venue, &config, usize::MAX);
    let is_done =
        |it: &Trader| it.heard == it.ledger.told.len() && it.ledger.open.len() == it.orders.len();
    while !floor.traders.iter().all(is_done)
        || ledger::trades(floor.traders.iter().map(|trader| &trader.ledger)).is_err()
    {
        floor.turn(None);
    }
    let trades = ledger::trades(traders.iter().map(|trader| &trader.ledger)).unwrap();
    let orders: usize = traders.iter().map(|trader| trader.orders.len()).sum();
    println!("{kills} kills, {orders} orders, {} trades", trades.len());
    assert!(trades.len() > orders / 4 && traders.iter().all(|it| it.ledger.rejected == 0));
    assert!(traders.iter().all(|it| it.ledger.open_orders().next().is_some()));
    venue.terminate();
}

#[test]
fn a_second_venue_is_refused_and_sigterm_leaves_nothing_to_replay() {
    let dir = tempfile::tempdir().unwrap();
    configure(dir.path(), "process");
    let first = Venue::start(dir.path());
    let second = serve(dir.path()).output().unwrap();
    let complaint = String::from_utf8_lossy(&second.stderr);
    assert!(!second.status.success() && complaint.contains("another venue"), "{complaint}");
    first.terminate();
    assert!(dir.path().join("state/journal.ring").symlink_metadata().is_err());
    let again = Venue::start(dir.path());
    assert!(again.said.contains("and 0 records"), "{}", again.said);
    again.terminate();
}
