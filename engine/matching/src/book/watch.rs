//! The index that lets a quote cost nothing for the orders it does not move.
//!
//! When the rules review an order, a [`Trail`] records the range over which each answer about
//! the market would have been the same. Orders with equal trails sleep together as a cohort, which
//! has an alarm at each end of each range. A book keeps the range in which no alarm goes off, so
//! finding that nobody must be reviewed is a comparison per signal, however many sleep.

use std::iter::successors;

use super::piece::{Flag, OrderId};
use super::slots::Slots;
use super::trail::{OwnQuotes, Signal, Trail};
use crate::arena::{Id, Ladder, Links, Ring, RungId, Rungs, Slab, filled, scatter};
use crate::units::{BySide, Reach, Side};

pub(crate) type WatchlistId = Id<Watchlist>;
type CohortId = Id<Cohort>;
/// Falls are keyed flipped, so a ladder's first alarm is always the first to go off.
type AlarmKey = (Reach, CohortId);
type AlarmId = RungId<AlarmKey, Alarm>;

const ALARMS_PER_COHORT: u32 = 3;

#[derive(Clone, Copy, Default)]
enum Trigger {
    Rise(Signal),
    Fall(Signal),
    /// Not a signal: the orders with something in their discretionary range.
    #[default]
    Eager,
}

impl Trigger {
    const COUNT: usize = Signal::ALL.len() * 2 + 1;

    fn index(self) -> usize {
        match self {
            Self::Eager => 0,
            Self::Rise(signal) => signal as usize * 2 + 1,
            Self::Fall(signal) => signal as usize * 2 + 2,
        }
    }
}

#[derive(Default)]
pub(crate) struct Alarm {
    trigger: Trigger,
    /// The same cohort's next alarm.
    sibling: Option<AlarmId>,
}

#[derive(Default)]
pub(crate) struct Sleeper {
    order: OrderId,
    cohort: CohortId,
    links: Links<Self>,
}

/// What a cohort's orders have in common.
#[derive(Default)]
pub(crate) struct Cohort {
    list: WatchlistId,
    side: Side,
    eager: bool,
    trail: Trail,
    sleepers: Ring<Sleeper>,
    alarms: Option<AlarmId>,
    next_in_bucket: Option<CohortId>,
}

/// One book's watches. A book has one only while it needs it.
#[derive(Default)]
pub(crate) struct Watchlist {
    /// The book's own prices as they were when it was last stirred.
    pub(crate) own: OwnQuotes,
    /// Where the signals can be with no alarm going off.
    pub(crate) quiet: BySide<Trail>,
    cohorts: u32,
    ladders: BySide<[Ladder<AlarmKey, Alarm>; Trigger::COUNT]>,
}

impl Watchlist {
    #[inline]
    pub(crate) fn has_eager(&self) -> bool {
        self.ladders.0.iter().any(|side| side[Trigger::Eager.index()].first().is_some())
    }
}

/// The watches of all books.
pub(crate) struct Watches {
    pub(crate) lists: Slab<Watchlist>,
    sleepers: Slab<Sleeper>,
    cohorts: Slab<Cohort>,
    /// The cohorts, by what they have in common.
    buckets: Box<[Option<CohortId>]>,
    alarms: Rungs<AlarmKey, Alarm>,
}

impl Watches {
    pub(crate) fn new(orders: u32, instruments: u32) -> Self {
        let lists = instruments.min(orders.div_ceil(16));
        let cohorts = lists + (orders / 64).max(orders.div_ceil(4).min(1 << 14));
        Self {
            lists: Slab::new(lists),
            sleepers: Slab::new((orders / 4).max(orders.min(1 << 18))),
            cohorts: Slab::new(cohorts),
            buckets: filled(cohorts as usize + 1, |_| None).into(),
            alarms: Rungs::new(cohorts * ALARMS_PER_COHORT),
        }
    }

    /// Puts an order to sleep on its trail. `None` if a pool ran out.
    #[inline]
    pub(crate) fn watch(
        &mut self,
        list: &mut Option<WatchlistId>,
        (slots, id): (&mut Slots, OrderId),
        trail: &Trail,
        eager: bool,
    ) -> Option<()> {
        if !eager && *trail == Trail::default() {
            return Some(());
        }
        if self.sleepers.vacancies() == 0 {
            return None;
        }
        if list.is_none() {
            *list = self.lists.insert(Watchlist::default());
        }
        let (list, order) = ((*list)?, &mut slots[id]);
        let (side, bucket) = (order.side(), self.bucket(list, trail));
        let mut chain = successors(self.buckets[bucket], |&id| self.cohorts[id].next_in_bucket);
        let found = chain.find(|&id| {
            let it = &self.cohorts[id];
            (it.list, it.side, it.eager) == (list, side, eager) && it.trail == *trail
        });
        let cohort = found.or_else(|| {
            self.found(Cohort { list, side, eager, trail: *trail, ..Cohort::default() })
        })?;
        let sleeper =
            self.sleepers.insert(Sleeper { order: id, cohort, links: Links::default() })?;
        let ring = &mut self.cohorts[cohort].sleepers;
        self.sleepers[sleeper].links = ring.push(&mut self.sleepers, sleeper, |it| &mut it.links);
        order.sleeper = Some(sleeper);
        Some(())
    }

    #[inline]
    fn bucket(&self, list: WatchlistId, trail: &Trail) -> usize {
        scatter(trail.digest().wrapping_add(list.index() as u64), self.buckets.len())
    }

    /// Sets up a new cohort, if there is room for it and all its alarms.
    #[inline(never)]
    fn found(&mut self, cohort: Cohort) -> Option<CohortId> {
        let Cohort { list, side, eager, trail, .. } = cohort;
        if self.alarms.vacancies() < Trigger::COUNT
            && self.alarms.vacancies() < alarms(&trail, eager).count()
        {
            return None;
        }
        let (id, bucket) = (self.cohorts.insert(cohort)?, self.bucket(list, &trail));
        self.cohorts[id].next_in_bucket = self.buckets[bucket].replace(id);
        self.lists[list].cohorts += 1;
        for (trigger, key) in alarms(&trail, eager) {
            let ladder = &mut self.lists[list].ladders[side][trigger.index()];
            let alarm = self.alarms.entry(ladder, (key, id)).expect("room was checked");
            self.alarms[alarm] = Alarm { trigger, sibling: self.cohorts[id].alarms.replace(alarm) };
            self.update_quiet(list, side, trigger);
        }
        Some(id)
    }

    #[inline(never)]
    fn disband(&mut self, id: CohortId) {
        let Cohort { list, side, ref trail, mut alarms, next_in_bucket, .. } = self.cohorts[id];
        let mut link = &mut self.buckets[self.bucket(list, trail)];
        while let Some(before) = link.filter(|&at| at != id) {
            link = &mut self.cohorts[before].next_in_bucket;
        }
        *link = next_in_bucket;
        while let Some(alarm) = alarms {
            let Alarm { trigger, sibling } = self.alarms[alarm];
            self.alarms.remove(&mut self.lists[list].ladders[side][trigger.index()], alarm);
            self.update_quiet(list, side, trigger);
            alarms = sibling;
        }
        self.lists[list].cohorts -= 1;
        self.cohorts.remove(id);
    }

    fn first_alarm(&self, list: WatchlistId, side: Side, trigger: Trigger) -> Option<AlarmKey> {
        self.lists[list].ladders[side][trigger.index()].first().map(|alarm| self.alarms.key(alarm))
    }

    fn update_quiet(&mut self, list: WatchlistId, side: Side, trigger: Trigger) {
        let key = self.first_alarm(list, side, trigger).map_or(Reach::MOST, |(key, _)| key);
        let quiet = &mut self.lists[list].quiet[side];
        match trigger {
            Trigger::Rise(signal) => quiet.most[signal as usize] = key,
            Trigger::Fall(signal) => quiet.least[signal as usize] = key.flipped(),
            Trigger::Eager => {}
        }
    }

    #[inline(always)]
    pub(crate) fn unwatch(&mut self, slots: &mut Slots, id: OrderId) {
        let order = &mut slots[id];
        if let Some(sleeper) = order.sleeper.filter(|_| !order.is(Flag::Awake)) {
            order.sleeper = None;
            self.dismiss(sleeper);
        }
    }

    #[inline(never)]
    fn dismiss(&mut self, sleeper: Id<Sleeper>) {
        let Sleeper { cohort, links, .. } = self.sleepers[sleeper];
        self.sleepers.remove(sleeper);
        if self.cohorts[cohort]
            .sleepers
            .remove(&mut self.sleepers, (sleeper, links), |it| &mut it.links)
        {
            self.disband(cohort);
        }
    }

    /// Gives back a watchlist that nothing sleeps on.
    #[inline]
    pub(crate) fn release(&mut self, list: &mut Option<WatchlistId>) {
        if let Some(id) = list.take_if(|id| self.lists[*id].cohorts == 0) {
            self.lists.remove(id);
        }
    }

    /// Unwatches each order whose trail does not allow `signal` at `reach`, and calls `wake` for it.
    pub(crate) fn fire(
        &mut self,
        (list, slots): (WatchlistId, &mut Slots),
        (signal, side, reach): (Signal, Side, Reach),
        mut wake: impl FnMut(&mut Slots, OrderId),
    ) {
        for (trigger, value) in
            [(Trigger::Rise(signal), reach), (Trigger::Fall(signal), reach.flipped())]
        {
            while let Some((_, cohort)) =
                self.first_alarm(list, side, trigger).filter(|it| value > it.0)
            {
                let ring = self.cohorts[cohort].sleepers;
                let mut next = ring.first();
                while let Some(sleeper) = next {
                    let Sleeper { order, ref links, .. } = self.sleepers[sleeper];
                    next = ring.after(links);
                    self.sleepers.remove(sleeper);
                    slots[order].sleeper = None;
                    wake(slots, order);
                }
                self.disband(cohort);
            }
        }
    }

    /// The orders with something in their discretionary range, in no meaningful order.
    pub(crate) fn eager(&self, list: WatchlistId) -> impl Iterator<Item = OrderId> {
        let ladders = self.lists[list].ladders.0.iter().map(|side| &side[Trigger::Eager.index()]);
        let cohorts = ladders.flat_map(|ladder| self.alarms.iter(ladder)).map(|((_, id), _)| id);
        let sleepers = cohorts.map(|id| self.cohorts[id].sleepers).flat_map(move |ring| {
            successors(ring.first(), move |&id| ring.after(&self.sleepers[id].links))
        });
        sleepers.map(|id| self.sleepers[id].order)
    }
}

/// The alarms that a cohort needs, with their keys.
fn alarms(trail: &Trail, eager: bool) -> impl Iterator<Item = (Trigger, Reach)> {
    let ends = Signal::ALL.into_iter().flat_map(|signal| {
        let (least, most) = (trail.least[signal as usize], trail.most[signal as usize]);
        [(Trigger::Rise(signal), most), (Trigger::Fall(signal), least.flipped())]
    });
    ends.filter(|&(_, key)| key != Reach::MOST)
        .chain(eager.then_some((Trigger::Eager, Reach::LEAST)))
}
