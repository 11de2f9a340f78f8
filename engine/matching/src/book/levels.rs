//! Price levels: sorted lists that all books draw from one pool.
//!
//! Taking a level out and finding the next are a step each. Two aids find where a price belongs,
//! and the lists are right without either:
//!
//! - Hints. Each list lays its prices, a cent apart, over one shared table. A bitmap says which
//!   places hold a level, so one word gives the level at a price or the nearest better one.
//! - Stops. Where prices are too far apart for that, a tree holds a level from each long stretch.

use std::hint::select_unpredictable;
use std::ops::{Index, IndexMut};

use super::slots::Slot;
use crate::arena::{Id, Ladder, Ring, RungId, Rungs, Table, filled};
use crate::units::{InstrumentId, Price, Reach, Side, Volume};

pub(crate) type LevelId = Id<Level>;
type StopKey = (ListId, Reach);

/// How far a list is walked before the stops are asked, and how far apart they are planted.
const STRETCH: u32 = 16;
const WORD: u32 = u64::BITS;

/// A side keeps three lists, so that a quote is never found by passing over what is not in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lane {
    /// Shown at its ranked price.
    Lit,
    /// The same, and pegged.
    LitPegged,
    /// Hidden, or shown at another price.
    Dark,
}

/// One lane of one side of one book.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ListId(u32);

impl ListId {
    const NONE: Self = Self(u32::MAX);
    /// How many books there can be.
    pub(super) const BOOKS: u32 = 1 << 29;

    #[inline]
    pub(super) fn new(instrument: InstrumentId, side: Side, lane: Lane) -> Self {
        Self(instrument.0 << 3 | (lane as u32) << 1 | side as u32)
    }

    #[inline]
    fn side(self) -> Side {
        if self.0 & 1 == 0 { Side::Buy } else { Side::Sell }
    }

    #[inline]
    pub(super) fn lane(self) -> Lane {
        match self.0 >> 1 & 3 {
            0 => Lane::Lit,
            1 => Lane::LitPegged,
            _ => Lane::Dark,
        }
    }
}

/// Best first.
#[derive(Clone, Copy, Default)]
pub(super) struct List {
    pub(super) first: Option<LevelId>,
    /// The first level's price, or [`Reach::LEAST`].
    pub(super) best: Reach,
}

#[repr(align(32))]
pub(crate) struct Level {
    pub(super) reach: Reach,
    pub(super) list: ListId,
    better: Option<LevelId>,
    /// For a vacant level, the next vacant one.
    pub(super) worse: Option<LevelId>,
    /// Its place among the hints, and [`Level::IS_STOP`].
    place: u32,
    pub(super) queue: Ring<Slot>,
    pub(super) size: Volume,
}

const _: () = assert!(size_of::<Level>() == 32);

impl Level {
    const IS_STOP: u32 = 1 << 31;

    fn vacant(next: Option<LevelId>) -> Self {
        let (reach, list, queue, size) =
            (Reach::LEAST, ListId::NONE, Ring::default(), Volume::ZERO);
        Self { reach, list, better: None, worse: next, place: 0, queue, size }
    }

    #[inline]
    pub(super) fn price(&self) -> Price {
        self.list.side().price(self.reach)
    }
}

/// A word of the bitmap, with the levels in its places. One is live while its bit is set.
struct Word {
    occupied: u64,
    levels: [Option<LevelId>; WORD as usize],
}

/// As many words as a power of two.
struct Hints(Box<[Word]>);

impl Hints {
    /// More aggressive prices have higher places.
    #[inline(always)]
    fn place(list: ListId, reach: Reach) -> u32 {
        list.0.wrapping_mul(0x9E37_79B9).wrapping_add(list.side().step(reach)) & !Level::IS_STOP
    }

    #[inline(always)]
    fn word(&mut self, place: u32) -> &mut Word {
        &mut self.0[(place / WORD) as usize & (self.0.len() - 1)]
    }

    #[inline(always)]
    fn at(&mut self, place: u32) -> Option<LevelId> {
        let word = self.word(place);
        if word.occupied >> (place % WORD) & 1 == 1 {
            word.levels[(place % WORD) as usize]
        } else {
            None
        }
    }

    /// Looks to the end of the word.
    #[inline(always)]
    fn at_or_above(&mut self, place: u32) -> Option<LevelId> {
        let word = self.word(place);
        let above = word.occupied >> (place % WORD);
        let nearest = word.levels[((place + above.trailing_zeros()) % WORD) as usize];
        select_unpredictable(above != 0, nearest, None)
    }

    #[inline(always)]
    fn set(&mut self, place: u32, id: LevelId) {
        let word = self.word(place);
        word.occupied |= 1 << (place % WORD);
        word.levels[(place % WORD) as usize] = Some(id);
    }

    #[inline(always)]
    fn clear(&mut self, place: u32) {
        self.word(place).occupied &= !(1 << (place % WORD));
    }
}

pub(super) struct Levels {
    table: Table<Level>,
    vacant: Option<LevelId>,
    hints: Hints,
    stops: Rungs<StopKey, LevelId>,
    /// By list, and then best first.
    all_stops: Ladder<StopKey, LevelId>,
}

impl Levels {
    pub(super) fn new(capacity: u32) -> Self {
        let (table, vacant) = Table::new(capacity, Level::vacant);
        let words = (capacity / 4 / WORD + 1).next_power_of_two() as usize;
        let hints = Hints(filled(words, |_| Word { occupied: 0, levels: [None; _] }).into());
        let stops = Rungs::new(capacity.div_ceil(4 * STRETCH));
        Self { table, vacant, hints, stops, all_stops: Ladder::default() }
    }

    /// For `None`, an empty level at [`Reach::LEAST`].
    #[inline]
    pub(super) fn or_blank(&self, id: Option<LevelId>) -> &Level {
        self.table.or_blank(id)
    }

    /// The level at `reach`, made if need be.
    #[inline(always)]
    pub(super) fn entry(&mut self, list: &mut List, name: ListId, reach: Reach) -> LevelId {
        let place = Hints::place(name, reach);
        // Whether a level exists follows no pattern, so the branch is on the first word loaded.
        if let Some(id) = self.hints.at(place)
            && (self.table[id].list, self.table[id].reach) == (name, reach)
        {
            return id;
        }
        let hinted = self.hints.at_or_above(place);
        let level = self.table.or_blank(hinted);
        let is_better = (level.list == name) & (level.reach > reach);
        let better = select_unpredictable(is_better, hinted, None);
        let worse = select_unpredictable(is_better, level.worse, list.first);
        if self.table.or_blank(worse).reach >= reach {
            return self.entry_below(list, name, reach, worse);
        }
        self.insert(list, Level { reach, list: name, better, worse, place, ..Level::vacant(None) })
    }

    /// The same where the hints fall short. `start` is at or above `reach`.
    #[cold]
    fn entry_below(
        &mut self,
        list: &mut List,
        name: ListId,
        reach: Reach,
        start: Option<LevelId>,
    ) -> LevelId {
        let found = self.last_at_or_above(start, name, reach);
        if self.table[found].reach == reach {
            return found;
        }
        let (better, worse, place) =
            (Some(found), self.table[found].worse, Hints::place(name, reach));
        self.insert(list, Level { reach, list: name, better, worse, place, ..Level::vacant(None) })
    }

    #[inline(always)]
    fn insert(&mut self, list: &mut List, new: Level) -> LevelId {
        let Level { reach, better, worse, place, .. } = new;
        let id = self.vacant.expect("each piece claimed one on entry");
        self.vacant = std::mem::replace(&mut self.table[id], new).worse;
        self.table.or_blank_mut(better).worse = Some(id);
        self.table.or_blank_mut(worse).better = Some(id);
        *list =
            select_unpredictable(better.is_none(), List { first: Some(id), best: reach }, *list);
        self.hints.set(place, id);
        id
    }

    /// Walks down from `start`, which is at or above `reach`, or from some level that is nearer.
    fn last_at_or_above(&mut self, start: Option<LevelId>, list: ListId, reach: Reach) -> LevelId {
        let (mut at, mut steps) = (start.expect("no price is at the least reach"), 0);
        let nearer = |table: &Table<Level>, at: LevelId, other: Option<LevelId>| {
            let level = table.or_blank(other);
            let is_between = level.list == list && (reach..table[at].reach).contains(&level.reach);
            other.filter(|_| is_between).unwrap_or(at)
        };
        let next_word = (Hints::place(list, reach) / WORD + 1) * WORD;
        at = nearer(&self.table, at, self.hints.at_or_above(next_word));
        while let Some(next) = self.table[at].worse.filter(|&id| self.table[id].reach >= reach) {
            (at, steps) = (next, steps + 1);
            if steps == STRETCH {
                let stop = self.stops.floor(&self.all_stops, (list, reach.flipped()));
                at = nearer(&self.table, at, stop.map(|stop| self.stops[stop]));
            } else if steps % STRETCH == 0
                && let Some(stop) = self.stop(list, self.table[at].reach)
            {
                self.stops[stop] = at;
                self.table[at].place |= Level::IS_STOP;
            }
        }
        self.hints.set(self.table[at].place, at);
        at
    }

    /// The stop at a price, made if need be and there is room.
    fn stop(&mut self, list: ListId, reach: Reach) -> Option<RungId<StopKey, LevelId>> {
        self.stops.entry(&mut self.all_stops, (list, reach.flipped()))
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, list: &mut List, id: LevelId) {
        let level = &mut self.table[id];
        let Level { better, worse, place, .. } = *level;
        level.worse = self.vacant.replace(id);
        self.table.or_blank_mut(better).worse = worse;
        let next = self.table.or_blank_mut(worse);
        next.better = better;
        *list =
            select_unpredictable(better.is_none(), List { first: worse, best: next.reach }, *list);
        // This may clear another level's hint, which comes back when that is next looked for.
        self.hints.clear(place);
        if place & Level::IS_STOP != 0 {
            self.remove_stop(id);
        }
    }

    #[cold]
    fn remove_stop(&mut self, id: LevelId) {
        if let Some(stop) = self.stop(self.table[id].list, self.table[id].reach) {
            self.stops.remove(&mut self.all_stops, stop);
        }
    }
}

impl Index<LevelId> for Levels {
    type Output = Level;

    #[inline]
    fn index(&self, id: LevelId) -> &Level {
        &self.table[id]
    }
}

impl IndexMut<LevelId> for Levels {
    #[inline]
    fn index_mut(&mut self, id: LevelId) -> &mut Level {
        &mut self.table[id]
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::iter::successors;

    use super::*;

    #[test]
    fn lists_agree_with_btrees_when_prices_are_close_or_far_apart() {
        let mut random = fastrand::Rng::with_seed(1);
        for gap in [2, 200, 20_000, 2_000_000] {
            let mut levels = Levels::new(2_000);
            let mut sides = Side::BOTH.map(|side| (side, List::default(), BTreeMap::new()));
            for _ in 0..10_000 {
                let (side, list, model) = &mut sides[random.usize(..2)];
                let reach = side.reach(Price(gap * random.u32(1..=600)));
                if random.u8(..3) > 0 {
                    let id =
                        levels.entry(list, ListId::new(InstrumentId(0), *side, Lane::Lit), reach);
                    assert!(*model.entry(reach).or_insert(id) == id);
                } else if let Some(id) = model.remove(&reach) {
                    levels.remove(list, id);
                }
                let ids = successors(list.first, |&id| levels[id].worse);
                assert!(ids.map(|id| levels[id].reach).eq(model.keys().rev().copied()));
                assert_eq!(list.best, model.keys().last().copied().unwrap_or(Reach::LEAST));
            }
        }
    }
}
