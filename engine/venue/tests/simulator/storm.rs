//! One seed's run: trading through every kind of trouble, then calm, then the reckoning.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use fastrand::Rng;
use insidequote_journal::{Position, Reader, Snapshots};
use insidequote_matching::Timestamp;
use insidequote_protocols::ouch5::Options;
use insidequote_protocols::wire::{Code, Shares};
use insidequote_venue::Counter;
use insidequote_venue::record::{Entry, Stream, entries};

use crate::ledger::{self, Verdict, order, require};
use crate::world::{MILLISECOND, World, configuration, published, with_fix};

const MEMBERS: u16 = 5;
const TICKS: u32 = 1_200;
/// Each must happen in any hundred seeds.
pub(crate) const MISHAPS: [&str; 13] = [
    "clean stops",
    "clock steps",
    "damaged snapshots",
    "failed syncs",
    "fills over FIX",
    "journal stops",
    "kills in a send",
    "kills in a start",
    "kills in a write",
    "power cuts",
    "starts from a snapshot",
    "torn writes",
    "trades",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bug {
    /// A turn's records reach the journal only after its replies have left.
    ReplyBeforeJournal,
    /// Replies do not wait for the disk, though the power fails.
    ReplyBeforeSync,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Outcome {
    /// A hash of all that everyone was told, and of the last state.
    pub(crate) trace: u64,
    pub(crate) tally: BTreeMap<&'static str, u64>,
}

struct Storm {
    world: World,
    random: Rng,
    bug: Option<Bug>,
    cuts_power: bool,
    /// Where the journal ended as the venue's last frame left.
    last_instant: Rc<Cell<Option<Position>>>,
    tally: BTreeMap<&'static str, u64>,
}

pub(crate) fn run(seed: u64, bug: Option<Bug>) -> Verdict<Outcome> {
    let mut random = Rng::with_seed(seed);
    let cuts_power = random.bool();
    let durability =
        if cuts_power && bug != Some(Bug::ReplyBeforeSync) { "disk" } else { "process" };
    let snapshots = format!("snapshot_interval = '{}ms'", random.u32(100..2_000));
    let world = World::new(&mut random, with_fix(&configuration(durability, &snapshots)));
    let last_instant = Rc::new(Cell::new(None));
    let (instant, dir) = (Rc::clone(&last_instant), world.state_dir());
    world.network.0.borrow_mut().on_death = Box::new(move || instant.set(published(&dir)));
    world.network.0.borrow_mut().trouble_percent = [0, 1, 3, 8][random.usize(..4)];
    let mut storm = Storm { world, random, bug, cuts_power, last_instant, tally: BTreeMap::new() };
    for _ in 0..TICKS {
        storm.trade();
        storm.make_trouble()?;
        storm.tick()?;
    }
    storm.calm()?;
    storm.reckon()
}

impl Storm {
    fn note(&mut self, what: &'static str, count: u64) {
        *self.tally.entry(what).or_default() += count;
    }

    fn trade(&mut self) {
        let (random, near) = (&mut self.random, 1_000);
        let trader = &mut self.world.traders[random.usize(..usize::from(MEMBERS))];
        let (side, shares) = (if random.bool() { b'B' } else { b'S' }, random.u32(1..500));
        let cents = near - 4 + random.u64(..9);
        let options = match random.u8(..12) {
            0 => {
                let (bid, offer) = (near - random.u64(1..5), near + random.u64(1..5));
                return self.world.market.quote(random.u8(b'A'..=b'C'), bid, offer);
            }
            1 | 2 => {
                let earlier = (trader.orders.len() as u32).saturating_sub(random.u32(..10));
                return trader.cancel(earlier);
            }
            3 => Options { price_type: Some(Code(b'M')), ..Options::NONE },
            4 => Options { max_floor: Some(Shares::new(100)), ..Options::NONE },
            5..9 => Options::NONE,
            _ => return,
        };
        trader.enter(|number| order(number, side, shares, cents), &options);
    }

    fn make_trouble(&mut self) -> Verdict {
        let (world, random) = (&mut self.world, &mut self.random);
        match random.u32(..2_000) {
            0..3 => world.network.0.borrow_mut().fuse = Some(random.u32(..20)),
            3..6 => world.machine.state().fuse = Some(random.u32(..12)),
            6..9 => world.machine.state().fails_next_sync = true,
            9..11 => world.machine.state().is_full = true,
            11..30 => world.machine.state().is_full = false,
            30..36 => world.stalled.push(["archiver", "history", "snapshots"][random.usize(..3)]),
            36..50 => world.stalled.clear(),
            50..70 => world.traders[random.usize(..usize::from(MEMBERS))].hang_up(random.bool()),
            70..76 => world.venue.iter().for_each(|venue| venue.snapshotter().request()),
            76..78 => {
                world.now.wall = Timestamp(world.now.wall.0 - random.u64(..3_000_000_000));
                self.note("clock steps", 1);
            }
            78 if world.venue.is_some() => return self.stop(),
            _ => {}
        }
        Ok(())
    }

    fn tick(&mut self) -> Verdict {
        if self.world.venue.is_none() && self.random.u8(..10) == 0 {
            self.start()?;
        }
        let is_planted = self.bug == Some(Bug::ReplyBeforeJournal);
        let before = is_planted.then(|| published(&self.world.state_dir())).flatten();
        self.world.tick(MILLISECOND * self.random.u32(1..4))?;
        if let Some(instant) = self.last_instant.take() {
            self.note("kills in a send", 1);
            self.crash(before.or(Some(instant)));
        } else if self.world.venue.is_some() && self.world.machine.state().is_dead {
            self.note("kills in a write", 1);
            self.crash(None);
        }
        Ok(())
    }

    fn start(&mut self) -> Verdict {
        if self.random.u8(..4) == 0 {
            self.world.machine.state().fuse = Some(self.random.u32(..12));
        }
        // A start that fails from here on may do so only for a reason.
        let failed_syncs = self.world.machine.state().failed_syncs;
        let Err(error) = self.world.start() else {
            let mut notices = self.world.shard().notices().iter();
            let had_snapshot = notices.any(|notice| notice.contains("from the snapshot"));
            self.note("starts from a snapshot", had_snapshot.into());
            return Ok(());
        };
        let state = self.world.machine.state();
        let (is_dead, has_reason) =
            (state.is_dead, state.is_full || state.failed_syncs > failed_syncs);
        drop(state);
        require!(is_dead || has_reason, "the venue does not start: {error}");
        self.note("kills in a start", is_dead.into());
        self.crash(None);
        Ok(())
    }

    fn stop(&mut self) -> Verdict {
        self.world.network.0.borrow_mut().fuse = None;
        self.note_counters();
        let is_clean = self.world.stop().is_ok();
        self.note("clean stops", is_clean.into());
        self.crash(None);
        Ok(())
    }

    fn note_counters(&mut self) {
        self.note("journal stops", self.world.count(Counter::JournalStops));
        self.note("inputs dropped", self.world.count(Counter::JournalDrops));
    }

    fn crash(&mut self, at: Option<Position>) {
        self.note_counters();
        self.world.kill(at);
        if self.cuts_power && self.random.bool() {
            self.note("power cuts", 1);
            self.world.machine.cut_power(&self.world.state_dir());
        }
        if self.random.u8(..8) == 0
            && let Ok(snapshots) = Snapshots::open(&self.world.state_dir())
            && let Some(path) = snapshots.list().unwrap().pop().map(|newest| snapshots.path(newest))
        {
            let mut bytes = std::fs::read(&path).unwrap();
            let at = self.random.usize(..bytes.len());
            bytes[at] ^= self.random.u8(1..);
            std::fs::write(path, bytes).unwrap();
            self.note("damaged snapshots", 1);
        }
    }

    fn calm(&mut self) -> Verdict {
        let world = &mut self.world;
        {
            let (mut wire, mut disk) = (world.network.0.borrow_mut(), world.machine.state());
            (wire.trouble_percent, wire.fuse) = (0, None);
            (disk.is_full, disk.fails_next_sync, disk.fuse) = (false, false, None);
        }
        world.stalled.clear();
        if world.venue.is_none() {
            world.start().map_err(|error| format!("the venue does not start: {error}"))?;
        }
        // A delayed login of a member that has since hung up would take its port from the next.
        (0..50).try_for_each(|_| world.tick(MILLISECOND))?;
        let resumed = world.wait(|world| world.shard().engine().orders_stopped().is_none())?;
        require!(resumed, "trading does not resume");
        // Twice, since one member's last orders may trade after another has had its last answer.
        for rereads in [false, true] {
            for index in 0..world.traders.len() {
                let trader = &mut world.traders[index];
                trader.hang_up(rereads);
                // For no shares, and so rejected: its answer comes after all else.
                trader.enter(|number| order(number, b'B', 0, 1_000), &Options::NONE);
            }
            let is_answered = world.wait(|world| {
                world
                    .traders
                    .iter()
                    .all(|it| it.ledger.open.contains_key(&(it.orders.len() as u32)))
            })?;
            require!(is_answered, "a member was told less than before, or is not answered");
        }
        Ok(())
    }

    fn reckon(mut self) -> Verdict<Outcome> {
        self.note_counters();
        let trades = ledger::trades(self.world.traders.iter().map(|trader| &trader.ledger))?;
        self.note("fills over FIX", self.world.traders[4].ledger.fills.len() as u64);
        self.note("trades", trades.len() as u64);
        self.world.market.check(trades)?;
        self.check_itch_against_the_journal()?;
        let digest = self.world.check_digests()?;
        for trader in &mut self.world.traders {
            let (sent, answered) = (trader.orders.len(), trader.ledger.open.len());
            require!(
                sent == answered || self.tally["inputs dropped"] > 0,
                "{answered} of {sent} answered"
            );
            let open: Vec<_> = trader.ledger.open_orders().collect();
            open.into_iter().for_each(|number| trader.cancel(number));
        }
        let all_cancelled = |world: &mut World| {
            world.traders.iter().all(|trader| trader.ledger.open_orders().next().is_none())
        };
        require!(
            self.world.wait(all_cancelled)?,
            "a member was told of an order that is not there"
        );
        let engine = self.world.shard().engine();
        let open = |port| engine.matcher().open_orders(insidequote_matching::PortId(port));
        require!(
            (0..MEMBERS).all(|port| open(port) == 0),
            "an order is open that no member knows of"
        );

        let mut trace = DefaultHasher::new();
        (digest, self.world.now.monotonic, &self.world.market.told).hash(&mut trace);
        self.world.traders.iter().for_each(|trader| trader.ledger.told.hash(&mut trace));
        let (torn, failed) = {
            let disk = self.world.machine.state();
            (disk.torn_writes, disk.failed_syncs)
        };
        self.note("torn writes", torn);
        self.note("failed syncs", failed);
        Ok(Outcome { trace: trace.finish(), tally: self.tally })
    }

    /// The subscriber has gaps, so it cannot tell by itself that all it heard still stands.
    fn check_itch_against_the_journal(&self) -> Verdict {
        let (mut reader, mut stream) = (Reader::open(&self.world.state_dir()).unwrap(), Vec::new());
        while let Some(record) = reader.next_record().unwrap() {
            for entry in entries(record.bytes) {
                if let Ok(Entry::Message { stream: Stream::Itch, message, .. }) = entry {
                    stream.push(message.0.to_vec());
                }
            }
        }
        let market = &self.world.market;
        let stands = |(&number, told): (&u64, _)| stream.get(number as usize - 1) == Some(told);
        let is_whole = market.next <= stream.len() as u64 + 1 && market.told.iter().all(stands);
        require!(is_whole, "the market was told what the journal does not have");
        Ok(())
    }
}
