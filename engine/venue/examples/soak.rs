//! Long runs through one shard, over our own network stack on an in-memory link.
//!
//! `soak memory DIR MESSAGES` prints memory and disk use as the messages go by, with retention on.
//! `soak recovery DIR MESSAGES` times a start with and without snapshots.
//! Each works in a folder of its own inside `DIR`, and deletes it.

use std::error::Error;
use std::fs;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::path::Path;
use std::time::{Duration, Instant};

use insidequote_journal::Snapshots;
use insidequote_matching::Timestamp;
use insidequote_member::Member;
use insidequote_protocols::ouch5::{Inbound, Options};
use insidequote_protocols::soup::LoginRequest;
use insidequote_transport::{self as transport, MemoryLink, Stack, Subnet, Transport};
use insidequote_venue::config::Config;
use insidequote_venue::{Counter, Now, Shard};

#[path = "../tests/simulator/ledger.rs"]
#[expect(dead_code, unused_imports, reason = "only its orders are used")]
mod ledger;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const CONFIGURATION: &str = "
    [venue]\nstate_dir = 'state'\n[network]\ndriver = 'kernel'\naddress = '10.0.0.1'
    [journal]\nkeep_days = 1\nstall_timeout = '1h'\n[[equity]]\nsymbol = 'XYZ'\nrules = 'nasdaq'
    [[port]]\nname = 'soak'\nfirm = 'SOAK'\nprotocol = 'ouch5'\nlisten = 1
    username = 'SOAK'\npassword = 'soak'\nidle_timeout = '1h'";
/// Thursday 2017-06-01, at ten in New York.
const START: Timestamp = Timestamp(1_496_325_600_000_000_000);
const DAY: Duration = Duration::from_hours(24);
/// In the memory run the date moves on this often, so that retention has old days to delete.
const MESSAGES_A_DAY: u64 = 4_000_000;
/// Each order is cancelled after this many more, unless it has traded.
const LIFE: u64 = 20_000;
/// The load waits for the snapshots once they are this far behind, so that the disk holds.
const MOST_BEHIND_BYTES: u64 = 2 << 30;

struct Run {
    shard: Shard<Stack<MemoryLink>>,
    outside: Stack<MemoryLink>,
    member: Member,
    now: Now,
    sent: u64,
}

impl Run {
    fn open(config: &Config) -> Outcome<Self> {
        let ((near, far), subnet) = (MemoryLink::pair(), Subnet::default());
        let now = Now { monotonic: Duration::ZERO, wall: START };
        let shard = Shard::open(config, Stack::new(near, &config.transport(), &subnet)?, now)?;
        let address = Ipv4Addr::new(10, 0, 0, 2);
        let mut outside = Stack::new(far, &transport::Config::new(address), &subnet)?;
        let login = LoginRequest::new(config.ports().next().ok_or("no port")?.credentials());
        let venue = SocketAddrV4::new(config.address(), 1);
        let member = Member::tcp(&mut outside, venue, &login, now.monotonic)?;
        Ok(Self { shard, outside, member, now, sent: 0 })
    }

    /// Orders and cancels take turns. About one order in eight trades at once.
    fn message(&self) -> Inbound {
        let number = self.sent / 2 + 1;
        if self.sent % 2 == 1 && number > LIFE {
            return ledger::cancel((number - LIFE) as u32).into();
        }
        let random = &mut fastrand::Rng::with_seed(number);
        let (side, away) = (b"BS"[random.usize(..2)], random.u64(..50));
        let cents = if side == b'B' { 1_006 - away } else { 994 + away };
        ledger::order(number as u32, side, 100, cents).into()
    }

    fn send_up_to(&mut self, messages: u64) -> Outcome {
        let counters = self.shard.counters();
        while counters.get(Counter::MemberMessages) < messages {
            let step = Duration::from_micros(10);
            self.now = Now { monotonic: self.now.monotonic + step, wall: self.now.wall + step };
            let (now, limit) = (self.now.monotonic, counters.get(Counter::MemberMessages) + 128);
            while self.sent < limit.min(messages) {
                let message = self.message().to_bytes(&Options::NONE);
                if !self.member.send(&mut self.outside, now, &message) {
                    break;
                }
                self.sent += 1;
            }
            self.member.poll(&mut self.outside, now)?;
            self.outside.flush(now);
            let waits = counters.get(Counter::JournalWaits);
            self.shard.turn(self.now);
            if counters.get(Counter::JournalWaits) > waits {
                std::thread::sleep(Duration::from_millis(1));
            }
            let mut result = Ok(());
            self.outside.receive(now, |event| {
                if result.is_ok() {
                    result = self.member.receive(now, event, |_, _| ());
                }
            });
            result?;
        }
        Ok(())
    }

    /// Bytes of journal since the newest snapshot.
    fn tail_bytes(&self) -> u64 {
        let newest = self.shard.snapshotter().status().newest;
        self.shard.watermark().bytes_since(newest.unwrap_or_default())
    }

    /// Takes no input, so that the member's timers stand still.
    fn let_snapshots_come_within(&mut self, bytes: u64) {
        while self.tail_bytes() > bytes {
            std::thread::sleep(Duration::from_millis(20));
            self.shard.turn(self.now);
        }
    }
}

fn resident_mib() -> Outcome<u64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).ok_or("no VmRSS")?;
    Ok(line.trim_end_matches("kB").trim().parse::<u64>()? >> 10)
}

fn disk_mib(dir: &Path) -> Outcome<u64> {
    let sizes = fs::read_dir(dir)?.filter_map(|entry| Some(entry.ok()?.metadata().ok()?.len()));
    Ok(sizes.sum::<u64>() >> 20)
}

fn memory(config: &Config, messages: u64) -> Outcome {
    let (mut run, start) = (Run::open(config)?, Instant::now());
    println!("messages,seconds,resident_mib,disk_mib,journal_mib");
    while run.sent < messages {
        run.send_up_to((run.sent + MESSAGES_A_DAY).min(messages))?;
        run.let_snapshots_come_within(MOST_BEHIND_BYTES);
        run.now.wall = run.now.wall + DAY;
        let (resident, disk) = (resident_mib()?, disk_mib(config.state_dir())?);
        let (seconds, journal) = (start.elapsed().as_secs(), run.shard.watermark().offset() >> 20);
        println!("{},{seconds},{resident},{disk},{journal}", run.sent);
    }
    Ok(())
}

fn recovery(config: &Config, messages: u64) -> Outcome {
    let mut run = Run::open(config)?;
    run.send_up_to(messages)?;
    run.let_snapshots_come_within(256 << 20);
    println!("{messages} messages, {} MiB of journal", run.shard.watermark().offset() >> 20);
    let tail = run.tail_bytes() >> 20;
    // Dropping a shard takes no last snapshot.
    drop(run);
    let timed = |what: &str| -> Outcome<Run> {
        let start = Instant::now();
        let run = Run::open(config)?;
        println!("{what}: {:.2} s", start.elapsed().as_secs_f64());
        Ok(run)
    };
    let run = timed(&format!("after a crash, with {tail} MiB past the last snapshot"))?;
    run.shard.close(run.now)?;
    drop(timed("after a clean stop")?);
    Snapshots::open(config.state_dir())?.discard_after(Default::default())?;
    timed("with no snapshot").map(drop)
}

fn main() -> Outcome {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let (run, dir, messages): (fn(&Config, u64) -> Outcome, _, _) = match &arguments[..] {
        [what, dir, messages] if what == "memory" => (memory, dir, messages),
        [what, dir, messages] if what == "recovery" => (recovery, dir, messages),
        _ => return Err("usage: soak memory|recovery DIR MESSAGES".into()),
    };
    let dir = tempfile::tempdir_in(dir)?;
    run(&Config::parse(CONFIGURATION, &dir.path().join("venue.toml"))?, messages.parse()?)
}
